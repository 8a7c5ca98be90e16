import { ENTRY, formatPath, ITEM, type Step } from '../../model/change.ts';
import type { Json } from '../../model/json.ts';
import { plural } from '../../text/visible.ts';
import { isFirstVersion, type SampleShape, shapeFromJson, timesSeen, untagged } from './shape.ts';
import { FEWEST_RECORDS } from './statistics.ts';

const MOST_THIN_LISTS = 3;

function* thinLists(shape: SampleShape, steps: readonly Step[]): Generator<string> {
  const count = shape.items ? timesSeen(shape.items) : 0;
  const path = formatPath(steps) || 'the list';
  // An empty list among a record's fields is ordinary. One that is all of the answer leaves nothing to compare.
  if (shape.items?.types.has('object') && count < FEWEST_RECORDS)
    yield `${path} has only ${plural(count, 'record')}, too few to tell a removed field from an optional one`;
  const fields = [...untagged(shape).fields];
  const lists = fields.filter(([, field]) => field.types.has('array'));
  if (steps.length === 0 && shape.types.has('array') && count === 0) yield `${path} is empty, so no record is watched`;
  if (lists.length > 0 && lists.every(([, { items }]) => !items) && lists.length * 4 >= fields.length)
    yield `${formatPath([...steps, lists[0]?.[0] ?? ''])} is empty, so no record is watched`;
  for (const [name, field] of fields)
    if (!field.types.has('array') || field.items) yield* thinLists(field, [...steps, name]);
}

/** What a person should know before relying on a stored shape as a baseline. */
export const thinSampleNotes = (stored: Json | undefined): string[] =>
  [...thinLists(shapeFromJson(stored), [])]
    .slice(0, MOST_THIN_LISTS)
    .map((note) => `${note}. Approve again when there are ${FEWEST_RECORDS} or more`);

function* tagsIn(shape: SampleShape | undefined, steps: readonly Step[]): Generator<string> {
  if (!shape) return;
  for (const [value, variant] of shape.tag?.variants ?? []) {
    yield `${formatPath(steps)} ${value}`;
    yield* tagsIn(variant, steps);
  }
  for (const [name, field] of shape.fields) yield* tagsIn(field, [...steps, name]);
  yield* tagsIn(shape.items, [...steps, ITEM]);
  yield* tagsIn(shape.entries, [...steps, ENTRY]);
}

/** Whether a new shape would make a better baseline than an old one that has the same hash. */
export function showsMore(before: Json | undefined, after: Json | undefined): boolean {
  if (after === undefined) return false;
  if (isFirstVersion(before) || thinSampleNotes(after).length < thinSampleNotes(before).length) return true;
  const known = new Set(tagsIn(shapeFromJson(before), []));
  return [...tagsIn(shapeFromJson(after), [])].some((tag) => !known.has(tag));
}
