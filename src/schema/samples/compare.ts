import { ENTRY, ITEM } from '../../model/change.ts';
import type { Json } from '../../model/json.ts';
import type { Trail } from '../trail.ts';
import { compareFields } from './compare-fields.ts';
import { compareValues } from './compare-values.ts';
import { byVariant, withoutTags, withSameKeys } from './layouts.ts';
import { type Pair, type Place, placeAt } from './place.ts';
import {
  countOf,
  isFirstVersion,
  merged,
  pooled,
  type SampleShape,
  shapeFromJson,
  timesSeen,
  UNTAGGED,
} from './shape.ts';
import { chanceOfOneSided, SETTLED } from './statistics.ts';

const EMPTY_NOW = 'is empty now, so its records were not compared';
const MOST_NAMED_TAGS = 5;

/** The notes that say that a capture could not have shown a change in some records. */
export const emptyListNotes = (notes: readonly string[]): string[] => notes.filter((note) => note.endsWith(EMPTY_NOW));

const bothHave = (type: 'array' | 'object') => (pair: Pair) =>
  pair.before.types.has(type) && pair.after.types.has(type);

const inner = (pairs: readonly Pair[], part: 'items' | 'entries'): Pair[] =>
  pairs.flatMap(({ before: { [part]: before }, after: { [part]: after }, variant }) =>
    before && after ? { before, after, variant } : [],
  );

function compareLists(place: Place, lists: readonly Pair[]): void {
  const items = inner(lists, 'items');
  if (items.length > 0) return compareAt(placeAt(place, ITEM), items);
  const { notes, path } = place.trail;
  const hasRecords = (side: 'before' | 'after') => lists.some((pair) => pair[side].items?.types.has('object'));
  if (hasRecords('before')) notes.push(`${path || 'the list'} ${EMPTY_NOW}`);
  if (hasRecords('after'))
    notes.push(
      `${path || 'the list'} was empty in the old sample, so its records are not compared; approve again to watch them`,
    );
}

function compareRecords(place: Place, pairs: readonly Pair[]): void {
  const aligned = pairs.map((pair) => withSameKeys(pair, place.step));
  for (const [name, below] of compareFields(place, aligned)) compareAt(placeAt(place, name), below);
  compareAt(placeAt(place, ENTRY), inner(aligned, 'entries'));
}

/** The records of all tags, with nothing but the tag: records that lose it belong to no variant. */
function tagsAlone(pair: Pair, field: string): Pair {
  const keep = (shape: SampleShape) => {
    const held = [...(shape.tag?.variants.values() ?? [shape])].flatMap(({ fields }) => fields.get(field) ?? []);
    return { ...pooled([shape]), fields: new Map(held.length > 0 ? [[field, merged(held)]] : []) };
  };
  return { before: keep(pair.before), after: keep(pair.after) };
}

function compareObjects(place: Place, pairs: readonly Pair[]): void {
  const comparable: Pair[] = [];
  const ofOtherTags: Pair[] = [];
  const unknown = new Set<string>();
  for (const pair of pairs) {
    const variants = byVariant(pair);
    const { tag } = pair.before;
    if (!variants || !tag) {
      comparable.push(withoutTags(pair));
      continue;
    }
    for (const value of variants.unknown) unknown.add(`${tag.field} "${value}"`);
    comparable.push(...variants.pairs);
    const [oldCount, newCount] = [countOf(pair.before, 'object'), countOf(pair.after, 'object')];
    const areSeveral = tag.variants.size > 1 && !tag.variants.has(UNTAGGED);
    if (variants.pairs.length > 0) comparable.push(tagsAlone(pair, tag.field));
    else if (areSeveral || chanceOfOneSided(newCount, newCount, oldCount) < SETTLED)
      ofOtherTags.push(withoutTags(pair));
  }
  if (comparable.length > 0) compareRecords(place, comparable);
  else compareRecords({ ...place, hasOtherTags: true }, ofOtherTags);
  if (unknown.size > 0) {
    const named =
      [...unknown].sort().slice(0, MOST_NAMED_TAGS).join(', ') + (unknown.size > MOST_NAMED_TAGS ? ' and more' : '');
    place.trail.notes.push(
      `${place.trail.path} has records with ${named}, which the old sample lacks, so they are not compared; approve again to watch them`,
    );
  }
}

/** In XML an element that stands alone is a list of one, if the other side has a list there. */
function withSameLists(pair: Pair): Pair {
  const asList = (shape: SampleShape): SampleShape =>
    shape.types.has('array') ? shape : { ...pooled([]), types: new Map([['array', timesSeen(shape)]]), items: shape };
  const hasList = pair.before.types.has('array') || pair.after.types.has('array');
  return hasList ? { ...pair, before: asList(pair.before), after: asList(pair.after) } : pair;
}

function compareAt(outer: Place, given: readonly Pair[]): void {
  const seen = given.filter(({ before, after }) => timesSeen(before) > 0 && timesSeen(after) > 0);
  if (seen.length === 0) return;
  const pairs = outer.isXml ? seen.map(withSameLists) : seen;
  const records = pairs.reduce((sum, { before }) => sum + timesSeen(before), 0);
  const place = records > outer.records ? { ...outer, records } : outer;
  compareValues(place, pairs);
  compareLists(place, pairs.filter(bothHave('array')));
  const objects = pairs.filter(bothHave('object'));
  if (objects.length > 0) compareObjects(place, objects);
}

/** Compares two stored shapes. What either side never saw is unknown, and gives no finding. */
export function compareSampleShapes(
  trail: Trail,
  before: Json | undefined,
  after: Json | undefined,
  isXml = false,
): void {
  const place = { trail, inCollection: false, records: 0, isFirstVersion: isFirstVersion(before), isXml };
  compareAt(place, [{ before: shapeFromJson(before), after: shapeFromJson(after) }]);
}
