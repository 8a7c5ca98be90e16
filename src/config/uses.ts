import { type Document, isMap, isScalar, isSeq, type YAMLMap, type YAMLSeq } from 'yaml';
import { matchesSubject } from '../contracts/findings/policy.ts';
import { InputError, NotFoundError } from '../model/errors.ts';
import type { UsesEntry } from '../model/usage.ts';
import { escapeVariables } from '../workspace/variables.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { editList } from './edit.ts';
import type { ResolvedInstance } from './instance.ts';

type FullEntry = Exclude<UsesEntry, string>;

const SIDES = ['reads', 'sends'] as const;

export const inFull = (entry: UsesEntry): FullEntry => (typeof entry === 'string' ? { subject: entry } : entry);

function nodeOf(document: Document, { subject, reads, sends }: FullEntry) {
  if (!reads && !sends) return document.createNode(escapeVariables(subject));
  const node = document.createNode(escapeVariables({ subject, ...(reads && { reads }), ...(sends && { sends }) }));
  for (const { value } of isMap(node) ? node.items : []) if (isSeq(value)) value.flow = true;
  return node;
}

/** A missing list stands for everything, so it absorbs any other. */
function widen(document: Document, node: YAMLMap, entry: FullEntry): void {
  for (const side of SIDES) {
    const list = node.get(side, true);
    const paths = entry[side];
    if (!paths) node.delete(side);
    if (!paths || !isSeq(list)) continue;
    const known = list.items.map((item) => (isScalar(item) ? item.value : item));
    for (const path of paths.map(escapeVariables)) if (!known.includes(path)) list.add(document.createNode(path));
  }
}

const subjectOfNode = (node: unknown): unknown => (isMap(node) ? node.get('subject') : isScalar(node) && node.value);

function addTo(document: Document, list: YAMLSeq, entry: FullEntry): void {
  const isUsedWhole = list.items.some((item) => {
    const pattern = subjectOfNode(item);
    const hasLists = isMap(item) && SIDES.some((side) => item.has(side));
    return !hasLists && typeof pattern === 'string' && matchesSubject(pattern, entry.subject);
  });
  if (isUsedWhole) return;
  const existing = list.items.find((item) => isMap(item) && subjectOfNode(item) === escapeVariables(entry.subject));
  if (isMap(existing)) widen(document, existing, entry);
  else list.add(nodeOf(document, entry));
}

/** Takes out the paths that an entry lists, or with no lists, the subject. */
function removeFrom(list: YAMLSeq, entry: FullEntry): void {
  const { subject, reads, sends } = entry;
  const own = list.items.filter((item) => subjectOfNode(item) === escapeVariables(subject));
  if (own.length === 0) throw new NotFoundError(`"uses" has no entry that is written as ${subject}`);
  if (!reads && !sends) list.items = list.items.filter((item) => !own.includes(item));
  for (const side of SIDES) {
    const lists = own.map((item) => isMap(item) && item.get(side, true)).filter((node) => isSeq(node));
    for (const path of new Set(entry[side])) {
      const isPath = (item: unknown) => isScalar(item) && item.value === escapeVariables(path);
      if (!lists.some(({ items }) => items.some(isPath)))
        throw new NotFoundError(`"uses" does not list ${path} under "${side}" of ${subject}`);
      for (const paths of lists) paths.items = paths.items.filter((item) => !isPath(item));
    }
  }
}

/**
 * Takes entries out of an instance's `uses`, and then adds others. Adding never narrows an entry. A list replaces the one
 * that it inherits, so an instance's first list starts as a copy of that. Gives the path of the file.
 */
export function editUses(
  workspace: Workspace,
  { id, settings }: ResolvedInstance,
  { add, remove }: Record<'add' | 'remove', readonly UsesEntry[]>,
): Promise<string> {
  return editList(workspace, id, 'uses', (document, path) => {
    const list = document.getIn(path, true);
    if (!isSeq(list)) return;
    const inherited = list.items.length === 0 ? (settings.uses ?? []) : [];
    for (const entry of inherited) list.add(nodeOf(document, inFull(entry)));
    for (const entry of remove) removeFrom(list, inFull(entry));
    for (const entry of add) addTo(document, list, inFull(entry));
    if (list.items.length > 0) return;
    if (inherited.length > 0)
      throw new InputError(
        `${id} inherits its "uses", and cannot have an empty list. Change "uses" at the level that it inherits from`,
      );
    document.deleteIn(path);
  });
}

export const addUses = (workspace: Workspace, instance: ResolvedInstance, add: readonly UsesEntry[]): Promise<string> =>
  editUses(workspace, instance, { add, remove: [] });
