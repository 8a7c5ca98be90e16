import { ITEM, type Step } from '../../model/change.ts';
import { isObject, type Json, typeOf } from '../../model/json.ts';
import { wordsOf } from '../../text/similarity.ts';
import { isGenerated, isNumbered, isValue } from './keys.ts';
import { countOf, type SampleShape, timesSeen, untagged, valueTypesOf } from './shape.ts';

// A record's keys are fields, which the vendor chose. A dictionary's keys are data. To take a record for a dictionary
// hides a removed field, so that needs good evidence. Where there is none either way, the keys are read as fields, and
// `mayBeDictionary` keeps the loss of one from counting as more than a warning.

/** The objects at one place. */
export interface Objects {
  count: number;
  /** The values that each key has. */
  byKey: ReadonlyMap<string, readonly Json[]>;
  /** The step that leads to them; none for a whole body. */
  step: Step | undefined;
}

/** The last words of names that APIs give to dictionaries. */
const DICTIONARY_NAMES = new Set(
  'labels annotations tags dependencies versions headers cookies env vars variables map dict dictionary'.split(' '),
);
/** The same for names that they give to records as well. */
const OPEN_NAMES = new Set('metadata meta extra extras fields properties params parameters scripts'.split(' '));

/** Ids of letters and digits now and then come out as a plain word, so most of the keys decide. */
const MOST_KEYS = 0.6;
const FEWEST_OBJECTS = 3;
/** A key that so many objects all have is a field, although all their values are alike. */
const CONVINCING_OBJECTS = 8;
/** Records with so many fields that are all alike are rare: with values that are objects, and with plain ones. */
const MANY_KEYS = { structured: 8, plain: 100 };
const FEWEST_OF_ONE_PATTERN = 3;
const FEWEST_VARYING_KEYS = 4;

/** Currencies, countries and locales. */
const CODE = /^(?:[A-Z]{2,3}|[a-z]{2}[-_][A-Z]{2})$/;
/** A path, a scoped name, or a name that is marked as reserved because the other keys are the user's. */
const SIGN_OF_FREE_KEYS = /^\/|^(?:@|[\w-]+\.)[\w.-]+\/\S+$|^__\w+__$/;

const wordsAt = (step: Step | undefined) => (typeof step === 'string' ? wordsOf(step) : []);

function isNamedAsDictionary(step: Step | undefined): boolean {
  const words = wordsAt(step);
  const by = words.findIndex((word) => word === 'by' || word === 'per');
  // `countsByState` is a dictionary, and `created_by_user` is not.
  const isKeyedBy = by >= 0 && by < words.length - 1 && !words[by - 1]?.endsWith('ed');
  return isKeyedBy || DICTIONARY_NAMES.has(words.at(-1) ?? '');
}

/** Whether objects, given by their keys, mostly have the same ones. */
function shareKeys(keyLists: readonly (readonly string[])[]): boolean {
  const keys = keyLists.flat().filter((key) => !isValue(key) && !isGenerated(key));
  return keys.length >= MOST_KEYS * keyLists.length * new Set(keys).size;
}

/** If the values all have one shape: how many fields that has, which is none for plain values. */
function sizeIfAlike(values: readonly Json[]): number | undefined {
  const present = values.filter((value) => value !== null);
  if (new Set(present.map(typeOf)).size !== 1) return undefined;
  const keyLists = present.flat().filter(isObject).map(Object.keys);
  return shareKeys(keyLists) ? new Set(keyLists.flat()).size : undefined;
}

const repeatsKey = (key: string, value: Json) => isObject(value) && Object.values(value).includes(key);
const shareOf = <T>(all: readonly T[], holds: (each: T) => boolean) => all.filter(holds).length / all.length;

/** Whether all the keys are data, although they read as names. */
function isKeyedByNames({ count, byKey, step }: Objects, recurs: (key: string) => boolean): boolean {
  const keys = [...byKey.keys()];
  const isNamed = isNamedAsDictionary(step);
  const areCodes = keys.length >= FEWEST_OF_ONE_PATTERN && keys.every((key) => CODE.test(key));
  const hasFreeKeys = keys.some((key) => SIGN_OF_FREE_KEYS.test(key));
  if (!isNamed && !areCodes && (keys.every(recurs) || (keys.length === 1 && !hasFreeKeys))) return false;
  const values = [...byKey.values()].flat();
  const size = sizeIfAlike(values);
  if (isNamed) return size !== undefined || values.every((value) => typeof value !== 'object');
  if (areCodes) return size !== undefined;
  const repeated = [...byKey].flatMap(([key, held]) => held.map((value) => repeatsKey(key, value)));
  if (keys.length > 1 && shareOf(repeated, Boolean) >= 0.8) return true;
  if (size === undefined) return false;
  if (hasFreeKeys) return true;
  const differBetweenObjects =
    keys.length >= FEWEST_VARYING_KEYS &&
    values.length * 2 <= count * keys.length &&
    (!keys.some(recurs) || shareOf([...byKey.values()], ({ length }) => length === 1) >= MOST_KEYS);
  const areMany = keys.length >= (size > 1 ? MANY_KEYS.structured : MANY_KEYS.plain) && shareOf(keys, recurs) < 0.5;
  return differBetweenObjects || areMany;
}

/** The keys that are data and not fields. An object can have both, as `{ "count": 2, "7041": …, "7042": … }` has. */
export function dataKeysOf(objects: Objects): Set<string> {
  const { count, byKey, step } = objects;
  const keys = [...byKey.keys()];
  const recurs = (key: string) => count >= FEWEST_OBJECTS && (byKey.get(key)?.length ?? 0) >= 0.9 * count;
  const suspects = keys.filter((key) => /[\d@:]/.test(key));
  const ids = new Set(suspects.filter((key) => isValue(key) || (isGenerated(key) && !recurs(key))));
  const numbered = suspects.filter((key) => !ids.has(key) && isNumbered(key) && (/^\d/.test(key) || !recurs(key)));
  if (ids.size + numbered.length >= MOST_KEYS * keys.length) {
    const typesOf = (key: string) => (byKey.get(key) ?? []).map(typeOf);
    const types = new Set([...ids, ...numbered].flatMap(typesOf)).add('null');
    return new Set(keys.filter((key) => typesOf(key).every((type) => types.has(type))));
  }
  // The elements of a list are records, unless their keys are ids.
  return step !== ITEM && isKeyedByNames(objects, recurs) ? new Set(keys) : ids;
}

/** Whether objects that were read as records could as well be dictionaries, with `key` as one of their entries. */
export function mayBeDictionary(shape: SampleShape, step: Step | undefined, key?: string): boolean {
  const fields = [...shape.fields.values()];
  if (step === ITEM || (step === undefined && fields.length < 2)) return false;
  const types = new Set(fields.flatMap(valueTypesOf));
  const isPlain = !types.has('object') && !types.has('array');
  const isOpen = isNamedAsDictionary(step) || OPEN_NAMES.has(wordsAt(step).at(-1) ?? '');
  if (isOpen && isPlain) return true;
  const count = countOf(shape, 'object');
  const asked = key === undefined ? fields : [shape.fields.get(key) ?? shape];
  if (count >= CONVINCING_OBJECTS && asked.some((field) => timesSeen(field) === count)) return false;
  return types.size <= 1 && shareKeys(fields.map((field) => [...untagged(field.items ?? field).fields.keys()]));
}
