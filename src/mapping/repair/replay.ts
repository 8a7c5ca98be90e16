import { groupBy } from '../../collections/maps.ts';
import { InputError } from '../../model/errors.ts';
import { isObject, type Json, jsonEqual, mapValues, own } from '../../model/json.ts';
import { evaluate } from '../evaluate.ts';
import { survivingRecord } from '../match/fate.ts';
import { enclosing, entriesOf, type Field, isContainer, lineage, ROOT, recordOf } from '../shape/field.ts';
import type { Plan } from './plan.ts';

export type Outcome = { output: Json | undefined } | { error: string };

const UNSTEADY = /\$(now|millis|random|shuffle)\b/;
const STEADY = [
  '$millis := function() { 1700000000000 }',
  '$now := function($picture, $zone) { $fromMillis($millis(), $picture, $zone) }',
  '$random := function() { 0.5 }',
  '$shuffle := function($list) { $list }',
].join('; ');

/** Runs a mapping with the clock and the dice held still, so that two runs can be compared. */
export async function outcomeOf(source: string, body: Json): Promise<Outcome> {
  try {
    return { output: await evaluate(UNSTEADY.test(source) ? `(${STEADY}; ${source})` : source, body) };
  } catch (error) {
    if (error instanceof InputError) return { error: error.message };
    throw error;
  }
}

export async function outcomesOn(source: string, bodies: readonly Json[]): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const body of bodies) outcomes.push(await outcomeOf(source, body));
  return outcomes;
}

/** A body whose lists hold only the ranked records, in their order. */
function narrowed(
  value: Json,
  field: Field | undefined,
  lists: ReadonlySet<Field>,
  ranks: ReadonlyMap<Json, number>,
): Json {
  if (!field) return value;
  const ranked = <T>(elements: T[], valueOf: (element: T) => Json) =>
    elements
      .filter((element) => ranks.has(valueOf(element)))
      .toSorted((a, b) => (ranks.get(valueOf(a)) ?? 0) - (ranks.get(valueOf(b)) ?? 0));
  if (Array.isArray(value)) {
    const elements = lists.has(field) ? ranked(value, (element) => element) : value;
    return elements.map((element) => narrowed(element, field, lists, ranks));
  }
  if (!isObject(value)) return value;
  const entries = entriesOf(field);
  const kept =
    entries && lists.has(entries) ? Object.fromEntries(ranked(Object.entries(value), ([, held]) => held)) : value;
  return mapValues(kept, (held, name) => narrowed(held, entries ?? field.children.get(name), lists, ranks));
}

/** Pairs of bodies that hold the same records, without those that are on one side only or have changed since. */
export function replayBodies(plan: Plan): { before: Json; after: Json }[] {
  const { layout, pairing } = plan.evidence;
  const leaves = plan.reads.filter(({ field }) => !isContainer(field) && field.present > 0);
  const records = new Set(
    (leaves.length > 0 ? leaves : plan.reads).flatMap((read) =>
      lineage(survivingRecord(read, layout)).filter(
        (field) => recordOf(field, read.picks) === field && layout.counterpartOf(field),
      ),
    ),
  );
  const outdated = new Set(plan.reads.flatMap((read) => plan.fateOf(read).outdated ?? []));
  const oldLists = new Set([...records].filter(({ parent }) => parent));
  const newLists = new Set([...oldLists].map((list) => recordOf(layout.counterpartOf(list) ?? layout.after.top)));
  const order = new Map([...records].flatMap(({ items }) => items.map((item, index) => [item, index] as const)));
  const readsTop = oldLists.size === 0 || leaves.some((read) => !survivingRecord(read, layout).parent);
  const pairs = [...(readsTop ? [layout.before.top] : []), ...oldLists]
    .flatMap((record) => pairing.pairsOf(record))
    .filter(([before]) => !outdated.has(before));
  return groupBy(pairs, ([before]) => enclosing(before, layout.before.top))
    .flatMap((ofBody) => groupBy(ofBody, ([, after]) => enclosing(after, layout.after.top)))
    .filter((shared) => !readsTop || shared.some(([before]) => !before.parent))
    .map((shared) => {
      const body = (side: 0 | 1, top: Field, lists: ReadonlySet<Field>) => {
        const ranks = new Map(shared.map((pair) => [pair[side].value, order.get(pair[0]) ?? 0]));
        const whole = shared[0] && enclosing(shared[0][side], top);
        return narrowed(own(whole?.value ?? {}, ROOT) ?? null, top.children.get(ROOT), lists, ranks);
      };
      return { before: body(0, layout.before.top, oldLists), after: body(1, layout.after.top, newLists) };
    });
}

/** Whether the new mapping gives on the new bodies what the old one gave on the old; undefined where none gave anything. */
export async function replays(
  old: string,
  repaired: string,
  bodies: readonly { before: Json; after: Json }[],
): Promise<boolean | undefined> {
  let verdict: boolean | undefined;
  for (const { before, after } of bodies) {
    const [then, now] = [await outcomeOf(old, before), await outcomeOf(repaired, after)];
    if ('error' in then) continue;
    if ('error' in now || !jsonEqual(then.output, now.output)) return false;
    if (then.output !== undefined) verdict = true;
  }
  return verdict;
}
