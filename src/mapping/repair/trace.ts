import { isObject, type Json, jsonEqual } from '../../model/json.ts';
import type { Break } from '../../model/mend.ts';
import type { Read } from '../impact/read.ts';
import { NONE } from '../search/conversions.ts';
import { fateOfLeaf } from '../search/fate.ts';
import { leavesOf } from '../search/successor.ts';
import {
  entriesOf,
  type Field,
  isContainer,
  isWithin,
  lineage,
  NO_PICKS,
  pathOf,
  ROOT,
  wayBetween,
} from '../shape/field.ts';
import { type Outcome, outcomesOn } from '../verifier/run.ts';
import type { Plan } from './plan.ts';

/** A trace runs the mapping many times, so it takes only so many bodies, and elements of each list. */
const MOST_TRACED = 50;
/** One object that leaves a contract can take a thousand fields with it, and naming each takes a search and several runs. */
const MOST_NAMED_IN_CONTRACT = 10;

function without(value: Json, field: Field | undefined, dropped: ReadonlySet<Field>): Json {
  if (Array.isArray(value)) return value.slice(0, MOST_TRACED).map((element) => without(element, field, dropped));
  if (!field || !isObject(value)) return value;
  const entries = Object.entries(value).flatMap(([name, held]) => {
    const child = entriesOf(field) ?? field.children.get(name);
    return child && dropped.has(child) ? [] : [[name, without(held, child, dropped)] as const];
  });
  return Object.fromEntries(entries);
}

const isSame = (one: Outcome, other: Outcome | undefined) =>
  'error' in one ? other && 'error' in other : other && 'output' in other && jsonEqual(one.output, other.output);

/**
 * Tells whether the output depends on any of some fields, by running the mapping without them. Unlike a record of
 * accesses, that leaves out what `**` or `$sift` only looks at.
 */
async function tracer(source: string, bodies: readonly Json[], root: Field) {
  const run = (fields: readonly Field[]) =>
    outcomesOn(
      source,
      bodies.slice(0, MOST_TRACED).map((body) => without(body, root, new Set(fields))),
    );
  const intact = await run([]);
  return async (fields: readonly Field[]) =>
    fields.length > 0 && !(await run(fields)).every((outcome, index) => isSame(outcome, intact[index]));
}

async function* bisect(
  fields: readonly Field[],
  matters: (some: readonly Field[]) => Promise<boolean>,
): AsyncGenerator<Field> {
  if (!(await matters(fields))) return;
  if (fields.length === 1) return yield* fields;
  const half = fields.length >> 1;
  yield* bisect(fields.slice(0, half), matters);
  yield* bisect(fields.slice(half), matters);
}

function stepsBetween(from: Field, to: Field): string {
  const { up, down } = wayBetween(from, to);
  return JSON.stringify([up.length, down.filter(({ name }) => name !== ROOT).map(({ name }) => name)]);
}

/** What happened to a field, as seen from an object that the mapping names: edits reach that far and no further. */
function changeOf(field: Field, holder: Field, plan: Plan): string | undefined {
  const place = { start: 0, end: 0, base: undefined, climbs: false, several: false, focused: false, choice: undefined };
  const read: Read = {
    ...place,
    from: holder,
    field,
    picks: NO_PICKS,
    filters: [],
    isInFilter: false,
    use: { as: 'value' },
    output: '',
  };
  const { successor, change } = fateOfLeaf(read, plan.layout);
  if (!successor) return change;
  const context = plan.contextOf(holder);
  if (context && stepsBetween(holder, field) !== stepsBetween(context, successor.field))
    return `it is now ${pathOf(successor.field)}`;
  return successor.conversion !== NONE || successor.none || successor.picks.size > 0 ? change : undefined;
}

/** The changed fields that reach the output although no path in the mapping names them there. */
export async function tracedBreaks(
  source: string,
  bodies: readonly Json[],
  whole: readonly Field[],
  plan: Plan,
): Promise<Break[]> {
  const { layout } = plan;
  const { top, root } = layout.before;
  const keysIn = ({ picks }: Read) => [...picks.values()].flatMap((pick) => (typeof pick === 'number' ? [] : pick.key));
  const named = new Set(plan.reads.flatMap((read) => [read.field, ...keysIn(read)]));
  const leaves = leavesOf(top);
  const passed = leaves.filter((field) => whole.some((holder) => isWithin(field, holder)));
  const unread = leaves.filter((field) => !named.has(field));
  const matters = await tracer(source, bodies, root);
  const suspects = new Set([...passed.filter((field) => named.has(field)), ...((await matters(unread)) ? unread : [])]);
  const holderOf = (field: Field) =>
    lineage(field).find((each) => whole.includes(each)) ??
    lineage(field).findLast((each) => named.has(each) && isContainer(each)) ??
    top;
  // Where a field has left the contract, its successor is looked for only once the output is known to depend on it.
  const mayHaveChanged = (field: Field) =>
    (field.declared && !layout.counterpartOf(field)) || changeOf(field, holderOf(field), plan);
  const breaks: Break[] = [];
  for await (const field of bisect([...suspects].filter(mayHaveChanged), matters)) {
    const holder = holderOf(field);
    const change = changeOf(field, holder, plan);
    if (!change) continue;
    const last = breaks[MOST_NAMED_IN_CONTRACT - 1];
    if (last && field.declared) return breaks.with(-1, { ...last, reason: `${last.reason}. More fields changed too` });
    const outputs = plan.reads.filter((read) => read.field === holder).map(({ output }) => output || '$');
    breaks.push({
      path: pathOf(field),
      change,
      outputs: outputs.length > 0 ? [...new Set(outputs)] : ['$'],
      repaired: false,
      reason: 'the output depends on it, but not through a path that could be edited',
    });
  }
  return breaks;
}
