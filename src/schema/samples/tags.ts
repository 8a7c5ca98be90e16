import { groupBy } from '../../collections/maps.ts';
import { isObject, type Json, type JsonObject, own } from '../../model/json.ts';
import { wordsOf } from '../../text/similarity.ts';
import { looksLikeId } from './keys.ts';
import { increase, UNTAGGED } from './shape.ts';
import { chanceOfOneSided, SUGGESTIVE } from './statistics.ts';

// A tag is a field whose value decides what else a record holds (Klessinger and others, "Extracting JSON Schemas with
// Tagged Unions"). Its values are the only ones that a baseline holds, so they must be the vendor's words, not a user's.

/** The last words of the names that APIs give to tags, the likeliest first. */
const TAG_NAMES = ['typename', 'type', 'kind', 'object', 'event'];
/** A field with one of these words in its name may say who or where. */
const PERSONAL_NAMES = new Set(
  'name login user username author owner assignee by id key code token secret password city country region gender sex team org company tenant account customer project host'.split(
    ' ',
  ),
);
const MOST_TAGS = 100;
const MOST_UNNAMED_TAGS = 12;
const LONGEST_TAG = 48;

/** Up to three words of letters, as in `PushEvent`, `invoice.paid` and `http in`, but not a person's name. */
const isWord = (value: Json | undefined): value is string =>
  typeof value === 'string' &&
  value.length <= LONGEST_TAG &&
  /^[A-Za-z][\w.:#/-]*(?: [a-z]+){0,2}$/.test(value) &&
  !/\d{3}/.test(value) &&
  !looksLikeId(value);

function variantOf(object: JsonObject, field: string): string {
  const value = own(object, field);
  return isWord(value) ? value : UNTAGGED;
}

/** The objects by their tag. */
export function variantsOf(objects: readonly JsonObject[], field: string): [string, JsonObject[]][] {
  const words = new Map<Json | undefined, string>();
  const tagIn = (object: JsonObject) => {
    const value = own(object, field);
    const tag = words.get(value) ?? variantOf(object, field);
    words.set(value, tag);
    return tag;
  };
  return groupBy(objects, tagIn).map((same) => [tagIn(same[0] ?? {}), same]);
}

/** Whether some key, of the records or of an object in them, is in all records of one tag and in none of the others. */
function decidesShape(variants: readonly [string, JsonObject[]][], total: number): boolean {
  const all = new Map<string, number>();
  const counted = variants.map(([, objects]) => {
    const counts = new Map<string, number>();
    for (const [name, value] of objects.flatMap((object) => Object.entries(object))) {
      increase(counts, name);
      if (isObject(value)) for (const inner of Object.keys(value)) increase(counts, `${name}.${inner}`);
    }
    for (const [path, count] of counts) increase(all, path, count);
    return { size: objects.length, counts };
  });
  return counted.some(
    ({ size, counts }) =>
      chanceOfOneSided(size, size, total - size) < SUGGESTIVE &&
      [...counts].some(([path, count]) => count === size && all.get(path) === size),
  );
}

/**
 * The tag of some records. One with a usual name is taken even where all their shapes are the same, since the next
 * sample may bring another kind of record. Any other field must be shown to decide the shape.
 */
export function tagOf(
  objects: readonly JsonObject[],
  byKey: ReadonlyMap<string, readonly Json[]>,
  isRedacted: (field: string) => boolean,
): string | undefined {
  const candidates = [...byKey].flatMap(([field, values]) => {
    if (values.length < objects.length || typeof values[0] !== 'string') return [];
    const distinct = new Set(values);
    const words = wordsOf(field);
    const rank = TAG_NAMES.indexOf(words.at(-1) ?? '');
    const isNamed = rank >= 0 && distinct.size <= MOST_TAGS && [...distinct].some(isWord);
    const isPlausible = () =>
      distinct.size > 1 &&
      distinct.size <= MOST_UNNAMED_TAGS &&
      !words.some((word) => PERSONAL_NAMES.has(word)) &&
      [...distinct].every((value) => isWord(value) && !/^[A-Z][a-z]+$/.test(value));
    if (!(isNamed || isPlausible()) || isRedacted(field)) return [];
    const decides = distinct.size > 1 && decidesShape(variantsOf(objects, field), objects.length);
    if (!isNamed && !decides) return [];
    return { field, order: [Number(!decides), Number(!isNamed), Number(distinct.size === 1), words.length, rank] };
  });
  const byOrder = (a: { order: number[] }, b: { order: number[] }) =>
    a.order.reduce((first, value, index) => first || value - (b.order[index] ?? 0), 0);
  return candidates.sort(byOrder)[0]?.field;
}
