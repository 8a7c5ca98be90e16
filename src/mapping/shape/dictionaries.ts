import { ITEM } from '../../model/change.ts';
import { asObject, isObject, type Json, typeOf } from '../../model/json.ts';
import { dataKeysOf } from '../../schema/samples/dictionaries.ts';
import { valuesByKey } from '../../schema/samples/infer.ts';
import { countShared, wordsOf } from '../../text/similarity.ts';
import type { Reads } from '../impact/read.ts';
import { readsOf } from '../impact/reads.ts';
import { descendants, entriesOf, type Field, keysOf, lineage, type Shape, shapeOf } from './field.ts';

// Which objects are dictionaries is decided as it is for baselines, unless the mapping shows how it reads them.

/** How many dictionaries deep a mapping is followed. */
export const MOST_LEVELS = 6;

const placeOf = (field: Field) => JSON.stringify(lineage(field).map(({ name }) => name));
const byKeyOf = ({ items }: Field) => valuesByKey(items.map(({ value }) => value));

export function looksLikeDictionary(field: Field, byKey = byKeyOf(field)): boolean {
  const step = field.list && !field.wildcard ? ITEM : field.name || undefined;
  return byKey.size > 0 && dataKeysOf({ count: field.items.length, byKey, step }).size === byKey.size;
}

/** An object of mixed values that a mapping runs through is a record all the same, whose fields can be renamed. */
function holdsLikeValues({ items }: Field): boolean {
  const values = items.flatMap(({ value }) => Object.values(value)).filter((value) => value !== null);
  return new Set(values.map(typeOf)).size <= 1 || values.filter(isObject).length * 2 > values.length;
}

/** The shape of the old bodies. What the mapping runs through is a dictionary, and what it takes a key from is not. */
export function shapeAsRead(source: string, bodies: readonly Json[]): Shape {
  const stated = new Map<string, boolean>();
  for (let level = 0; ; level += 1) {
    const shape = shapeOf(bodies, (field) => stated.get(placeOf(field)) ?? looksLikeDictionary(field));
    const { reads, iterated } = readsOf(source, shape);
    const size = stated.size;
    for (const field of reads.flatMap((read) => lineage(read.field))) {
      const holder = field.wildcard ? undefined : field.parent;
      const isNamedKey = holder?.items.some(({ value }) => Object.hasOwn(value, field.name));
      if (holder && isNamedKey && (entriesOf(holder) || iterated.includes(holder))) stated.set(placeOf(holder), false);
    }
    for (const field of iterated)
      if (!stated.has(placeOf(field)) && field.items.length > 0 && holdsLikeValues(field))
        stated.set(placeOf(field), true);
    if (stated.size === size || level === MOST_LEVELS) return shape;
  }
}

/** Whether an object has a good part of the fields that some old records have. */
function isLikeRecord(value: Json, { children }: Field): boolean {
  const keys = Object.keys(isObject(value) ? value : {});
  return keys.filter((key) => children.has(key)).length >= Math.max(2, keys.length / 3);
}

/** The keys of an object, or the values that the elements of a list may have been kept under. */
const possibleKeys = (held: Json): Json[] =>
  Array.isArray(held) ? held.flatMap((element) => Object.values(asObject(element))) : Object.keys(asObject(held));

/** The shape of the new bodies, whose dictionaries are the old ones, wherever those have gone. */
export function shapeBeside(old: Shape, { reads }: Pick<Reads, 'reads'>, bodies: readonly Json[]): Shape {
  const spelling = (name: string) => wordsOf(name).join('');
  const olds = descendants(old.top).filter(({ items }) => items.length > 0);
  const byPlace = new Map(olds.map((field) => [placeOf(field), field]));
  const read = [...new Set(reads.flatMap(({ field }) => lineage(field)))].filter(({ present }) => present > 0);
  const names = new Set(read.map(({ name }) => spelling(name)).filter(Boolean));
  const dictionaries = read
    .filter(entriesOf)
    .map((field) => ({ name: spelling(field.name), keys: new Set(keysOf(field)?.scalars) }));
  const fieldNames = new Set(descendants(old.top).map(({ name }) => spelling(name)));
  const readRecords = read.filter(({ items }) => items.length > bodies.length);
  const readValues = read.map(({ scalars }) => new Set(scalars));
  return shapeOf(bodies, (field) => {
    const byKey = byKeyOf(field);
    const keys = new Set<Json>(byKey.keys());
    const hasFieldNames = [...byKey.keys()].filter((key) => fieldNames.has(spelling(key))).length * 2 > keys.size;
    const same = byPlace.get(placeOf(field));
    // An envelope can take the place of a dictionary, and is known by holding all of it under one key.
    const isEnvelope = dictionaries.some(
      (each) =>
        keys.size <= 3 &&
        countShared(keys, each.keys) === 0 &&
        countShared(new Set([...byKey.values()].flat().flatMap(possibleKeys)), each.keys) * 2 > each.keys.size,
    );
    if (same && entriesOf(same) && !isEnvelope) return holdsLikeValues(field) || !holdsLikeValues(same);
    if (same && (hasFieldNames || isEnvelope)) return false;
    const continuesOne = dictionaries.some(
      (each) =>
        (each.name !== '' && each.name === spelling(field.name) && !field.list) ||
        (!hasFieldNames && countShared(keys, each.keys) * 2 > keys.size),
    );
    const hasValuesAsKeys =
      !hasFieldNames && keys.size > 1 && readValues.some((values) => countShared(keys, values) * 2 > keys.size);
    const holdsOldRecords =
      !hasFieldNames &&
      keys.size > 2 &&
      readRecords.some((records) => [...byKey.values()].flat().every((held) => isLikeRecord(held, records)));
    if ((continuesOne || hasValuesAsKeys || holdsOldRecords) && holdsLikeValues(field)) return true;
    return ![...byKey.keys()].some((key) => names.has(spelling(key))) && looksLikeDictionary(field, byKey);
  });
}
