import { getOrInsert } from '../collections/maps.ts';
import { type Json, type JsonType, typeOf } from '../model/json.ts';

/** A set of JSON types, as bits. A number is an integer or a fraction. */
export type TypeSet = number;

export const NULL = 1;
export const BOOLEAN = 2;
const INTEGER = 4;
export const FRACTION = 8;
export const STRING = 16;
export const ARRAY = 32;
export const OBJECT = 64;
export const NUMBER = INTEGER | FRACTION;
export const ANY = 127;

const BY_JSON_TYPE: Record<JsonType, TypeSet> = {
  string: STRING,
  number: NUMBER,
  boolean: BOOLEAN,
  object: OBJECT,
  array: ARRAY,
  null: NULL,
};

/** `file` is how OpenAPI 2.0 spells a binary string. */
export const TYPE_NAMES = new Map([...Object.entries(BY_JSON_TYPE), ['integer', INTEGER], ['file', STRING]]);

export function typeOfValue(value: Json): TypeSet {
  if (typeof value === 'number') return Number.isInteger(value) ? INTEGER : FRACTION;
  return typeof value === 'bigint' ? INTEGER : BY_JSON_TYPE[typeOf(value)];
}

/** Counts integers and fractions as the one JSON type that they are. */
export const jsonTypes = (types: TypeSet): TypeSet => (types & NUMBER ? types | NUMBER : types);

function nameTypes(types: TypeSet): string {
  const names = Object.entries(BY_JSON_TYPE)
    .filter(([, bits]) => types & bits)
    .map(([name]) => (name === 'number' && !(types & FRACTION) ? 'integer' : name));
  return names.join(' or ') || 'nothing';
}

const descriptions = new Map([[ANY, 'any']]);

export const describeTypes = (types: TypeSet): string => getOrInsert(descriptions, types, () => nameTypes(types));
