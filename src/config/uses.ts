import { type Document, isMap, isScalar, isSeq, type YAMLMap } from 'yaml';
import { matchesSubject } from '../contracts/findings/policy.ts';
import type { UsesEntry } from '../model/usage.ts';
import { escapeVariables } from '../workspace/variables.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { editList } from './edit.ts';
import type { ResolvedInstance } from './instance.ts';

type FullEntry = Exclude<UsesEntry, string>;

const SIDES = ['reads', 'sends'] as const;

const inFull = (entry: UsesEntry): FullEntry => (typeof entry === 'string' ? { subject: entry } : entry);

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

/**
 * Adds entries to an instance's `uses`, and takes nothing out. A list replaces the one that it inherits, so an instance's
 * first list starts as a copy of that. Gives the path of the file.
 */
export function addUses(
  workspace: Workspace,
  { id, settings }: ResolvedInstance,
  entries: readonly UsesEntry[],
): Promise<string> {
  const listed = (settings.uses ?? []).map(inFull);
  const isUsedWhole = ({ subject }: FullEntry) =>
    listed.some((entry) => !entry.reads && !entry.sends && matchesSubject(entry.subject, subject));
  return editList(workspace, id, 'uses', (document, path) => {
    const list = document.getIn(path, true);
    if (!isSeq(list)) return;
    if (list.items.length === 0) list.items = listed.map((entry) => nodeOf(document, entry));
    for (const entry of entries.map(inFull).filter((each) => !isUsedWhole(each))) {
      const existing = list.items.find((item) => isMap(item) && item.get('subject') === entry.subject);
      if (isMap(existing)) widen(document, existing, entry);
      else list.add(nodeOf(document, entry));
    }
  });
}
