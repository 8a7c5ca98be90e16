import { getOrInsert } from '../../collections/maps.ts';
import { type Change, type ChangeNode, type Edge, ENTRY, type Root, type Rule, type Step } from '../../model/change.ts';
import type { Direction } from '../../model/finding.ts';
import { type CodePlace, type FieldUse, fragmentOn, type SubjectUse, type Usage } from '../../model/usage.ts';
import { DIRECTED, SINGLE } from '../../schema/rules.ts';
import { matchesName, namesIn } from '../../text/field-path.ts';
import { subjectIndex } from './policy.ts';
import { type Reach, type Start, startOf } from './reach.ts';

/** The used fields of one subject and one direction, as a tree of names. */
interface UsedField {
  /** By name in lower case. */
  children: Map<string, UsedField>;
  /** The names among those that have a `*`. */
  patterns: string[];
  /** Set where everything in the field is used too. */
  wholeAt?: CodePlace[];
  /** Where the field, or something in it, is used. */
  at: CodePlace[];
  /** Where values of its enum are named. Undefined once any use of it cannot tell. */
  valuesAt: CodePlace[] | undefined;
}

/** A node of the change graph that a used path leads to. */
interface Position<R> extends Start<R> {
  side: Direction | undefined;
  /** Both directions are followed, as a GraphQL result has fields that take arguments. */
  fields: Record<Direction, UsedField[]>;
}

/** One way in which the team's usage meets a change. */
export interface Touch<R> extends Start<R> {
  /** Whether the change is at `node` itself. Otherwise it is anywhere below, and `steps` is only the start of the path. */
  isExact: boolean;
  at: readonly CodePlace[];
}

/** These break a call even when the caller has never heard of the field. */
const NEW_REQUIREMENTS: readonly Rule[] = [
  SINGLE.requiredAdded,
  SINGLE.requiredWithDefault,
  DIRECTED.becameRequired.input,
];

const newField = (): UsedField => ({ children: new Map(), patterns: [], at: [], valuesAt: [] });

function treeOf(uses: readonly FieldUse[], calledAt: readonly CodePlace[]): UsedField {
  const top: UsedField = { ...newField(), at: [...calledAt], valuesAt: undefined };
  // A field's own places come before those of the fields in it.
  for (const { names, isWhole, at, valuesAt } of uses.toSorted((a, b) => a.names.length - b.names.length)) {
    let field = top;
    for (const name of names) {
      if (field.at.length === 0) field.at.push(...at);
      const key = name.toLowerCase();
      if (key.includes('*') && !field.children.has(key)) field.patterns.push(key);
      field = getOrInsert(field.children, key, newField);
    }
    field.at.push(...at);
    field.valuesAt = valuesAt && field.valuesAt?.concat(valuesAt);
    if (isWhole) field.wholeAt = [...(field.wholeAt ?? []), ...at];
  }
  return top;
}

function childrenNamed(field: UsedField, name: string): UsedField[] {
  if (field.wholeAt) return [field];
  const keys = [name.toLowerCase(), ...field.patterns.filter((pattern) => matchesName(pattern, name))];
  return keys.flatMap((key) => field.children.get(key) ?? []);
}

/** The used fields that one more step leads to. A field that is used whole stands for all that is in it. */
function follow(fields: readonly UsedField[], step: Step | undefined): UsedField[] {
  if (step === ENTRY) return fields.flatMap((field) => (field.wholeAt ? field : [...field.children.values()]));
  if (typeof step !== 'string') return [...fields];
  const below = (from: readonly UsedField[], name: string) => from.flatMap((field) => childrenNamed(field, name));
  // A parameter such as `filter[status]` is one step here, and may be written as two names.
  const parts = /[.[]/.test(step) ? namesIn(step).reduce(below, fields) : [];
  return [...new Set([...below(fields, step), ...parts])];
}

function followEdge<R>(from: Position<R>, { step, node, side, variant }: Edge): Position<R> {
  const onward = (fields: readonly UsedField[]) =>
    variant === undefined ? follow(fields, step) : [...new Set([...fields, ...follow(fields, fragmentOn(variant))])];
  return {
    root: from.root,
    node,
    steps: step === undefined ? from.steps : [...from.steps, step],
    depth: from.depth + 1,
    side: side ?? from.side,
    fields: { input: onward(from.fields.input), output: onward(from.fields.output) },
  };
}

/**
 * Where a team's usage leads in the change graph. It follows only the used paths, so its work depends on how many of those
 * there are, and not on the endless paths of a cyclic schema.
 */
export class UsedPlaces<R extends Root> {
  readonly #positions = new Map<ChangeNode, Position<R>[]>();
  /** Every change below these is used. */
  readonly #whole: Touch<R>[] = [];
  /** Where the inputs of called subjects start. Every new requirement below these counts. */
  readonly #inputs: Touch<R>[] = [];

  constructor(roots: readonly R[], { uses }: Usage) {
    const usesOf = subjectIndex(uses);
    const trees = new Map<SubjectUse, Position<R>['fields']>();
    for (const root of roots) {
      const start = startOf(root);
      // A change to the contract as a whole concerns every caller.
      if (root.subject === undefined) this.#whole.push({ ...start, isExact: false, at: [] });
      for (const use of root.subject === undefined ? [] : usesOf(root.subject)) {
        const call = { ...start, isExact: false, at: use.at };
        if (use.isCalled && root.side === 'input') this.#inputs.push(call);
        if (root.side === undefined) {
          if (use.isCalled) this.#whole.push(call);
          continue;
        }
        const { input, output } = getOrInsert(trees, use, () => ({
          input: [treeOf(use.sends, use.at)],
          output: [treeOf(use.reads, use.at)],
        }));
        const fields = { input: follow(input, root.step), output: follow(output, root.step) };
        const isResult = root.side === 'output' && root.role !== 'error';
        if (use.isCalled || isResult) this.#walk({ ...start, side: root.side, fields });
      }
    }
  }

  /** The uses that meet one change, which was found at the given nodes. */
  touching(changes: ReadonlyMap<ChangeNode, Change>, rule: Rule, reach: Reach<R>): Touch<R>[] {
    const starts = NEW_REQUIREMENTS.includes(rule) ? [...this.#whole, ...this.#inputs] : this.#whole;
    const exact = [...changes].flatMap(([node, change]) =>
      (this.#positions.get(node) ?? []).flatMap((position) => touchOf(position, change) ?? []),
    );
    return [...exact, ...starts.filter((start) => reach.leadsHere(start))];
  }

  #walk(first: Position<R>): void {
    const pending = [first];
    // Edges without a name, such as those into a list's items, can form a cycle.
    const visited = new Map<UsedField, Set<ChangeNode>>();
    const isNew = (field: UsedField, node: ChangeNode) => {
      const nodes = getOrInsert(visited, field, () => new Set());
      return nodes.size < nodes.add(node).size;
    };
    for (const position of pending) {
      const { root, node, steps, depth, side = 'output' } = position;
      const fields = position.fields[side].filter((field) => isNew(field, node));
      const whole = fields.flatMap(({ wholeAt }) => (wholeAt ? [wholeAt] : []));
      if (whole.length > 0) this.#whole.push({ root, node, steps, depth, isExact: false, at: whole.flat() });
      if (whole.length > 0 || fields.length === 0) continue;

      getOrInsert(this.#positions, node, () => []).push(position);
      for (const edge of node.edges) {
        const next = followEdge(position, edge);
        if (edge.side === 'input') this.#inputs.push({ ...next, isExact: false, at: fields.flatMap(({ at }) => at) });
        if (next.fields[next.side ?? 'output'].length > 0) pending.push(next);
      }
    }
  }
}

function touchOf<R>(
  { root, node, steps, depth, side = 'output', fields }: Position<R>,
  change: Change,
): Touch<R> | undefined {
  const { step, variant, rule } = change;
  const changed = follow(fields[side], variant === undefined ? step : fragmentOn(variant));
  // A new value matters only to code that tells the old ones apart.
  const isNewValue = rule === DIRECTED.valuesAdded.output;
  const used = changed.filter(({ valuesAt }) => !isNewValue || valuesAt?.length !== 0);
  if (used.length === 0) return undefined;
  const at = used.flatMap((field) => (isNewValue && field.valuesAt) || field.at);
  return { root, node, steps: step === undefined ? steps : [...steps, step], depth, isExact: true, at };
}
