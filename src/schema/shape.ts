import type { Json, JsonObject } from '../model/json.ts';
import type { Part } from './part.ts';
import { ANY, OBJECT, type TypeSet } from './types.ts';

/** Several schemas that all apply to one value. With none, any value passes. */
export type Conjunction = readonly Part[];

export type NamedSchemas = Pick<ReadonlyMap<string, Conjunction>, 'get' | 'has' | 'size'> & {
  keys(): Iterable<string>;
  /** The schemas as they are written, where they all come from one `properties`. */
  written?: JsonObject;
};

export interface Bound {
  value: number;
  exclusive: boolean;
}

/** A keyword that the engine can tell apart from another, but cannot order as wider or narrower. */
export interface Condition {
  keyword: string;
  appliesTo: TypeSet;
  owner: Part;
  /** Its plain data, and its schemas. Two conditions are equal when both are. */
  data: Json;
  schemas: Conjunction;
}

export interface Containment {
  schema: Part;
  least: number;
  most: number;
}

/** One alternative of a schema, with `$ref`, `allOf` and the unions worked out of it. */
export interface Shape {
  /** The schemas whose keywords went into it. */
  parts: readonly Part[];
  types: TypeSet;
  /** The type that the keywords suggest where none is stated. */
  impliedTypes: TypeSet;
  /** `enum` and `const`, by canonical text. */
  values?: ReadonlyMap<string, Json>;
  minimum?: Bound;
  maximum?: Bound;
  multiples: readonly number[];
  minLength: number;
  maxLength: number;
  patterns: readonly string[];
  formats: readonly string[];
  tuple: readonly Conjunction[];
  items: Conjunction;
  minItems: number;
  maxItems: number;
  uniqueItems: boolean;
  contains: readonly Containment[];
  /** Absent in a map; empty in an object that declares that it has no fields. */
  properties?: NamedSchemas;
  required: ReadonlySet<string>;
  patternProperties: NamedSchemas;
  additional: Conjunction;
  minProperties: number;
  maxProperties: number;
  /** Each `[if present, then required]`. */
  dependencies: readonly (readonly [string, string])[];
  conditions: readonly Condition[];
  /** The field that a discriminator reads, and the values that select this alternative. */
  tag?: { field: string; values: readonly string[] };
  /** A reference that leads nowhere. */
  unresolved?: string;
}

export const NO_PARTS: Conjunction = [];

export const ANYTHING: Shape = {
  parts: NO_PARTS,
  types: ANY,
  impliedTypes: 0,
  values: undefined,
  minimum: undefined,
  maximum: undefined,
  multiples: [],
  minLength: 0,
  maxLength: Infinity,
  patterns: [],
  formats: [],
  tuple: [],
  items: NO_PARTS,
  minItems: 0,
  maxItems: Infinity,
  uniqueItems: false,
  contains: [],
  properties: undefined,
  required: new Set(),
  patternProperties: new Map(),
  additional: NO_PARTS,
  minProperties: 0,
  maxProperties: Infinity,
  dependencies: [],
  conditions: [],
  tag: undefined,
  unresolved: undefined,
};

function joined<T>(a: readonly T[], b: readonly T[]): readonly T[] {
  if (a.length === 0 || b.length === 0) return a.length === 0 ? b : a;
  return [...new Set([...a, ...b])];
}

/** Positive when `a` is the stricter bound. `sign` is 1 for lower bounds and -1 for upper ones. */
export function strictness(a: Bound | undefined, b: Bound | undefined, sign: 1 | -1): number {
  if (!a || !b) return Number(Boolean(a)) - Number(Boolean(b));
  return a.value === b.value ? Number(a.exclusive) - Number(b.exclusive) : sign * (a.value - b.value);
}

export const stricter = (a: Bound | undefined, b: Bound | undefined, sign: 1 | -1): Bound | undefined =>
  strictness(a, b, sign) >= 0 ? a : b;

/** What a shape says of a field that only its sibling in an `allOf` declares. */
function undeclared(shape: Shape): Conjunction {
  if (shape.patternProperties.size > 0) return NO_PARTS;
  return shape.additional.filter((part) => !(part.raw === false && part.document.dialect.lenient));
}

function joinedByKey(
  a: NamedSchemas | undefined,
  b: NamedSchemas | undefined,
  restOfA: Conjunction,
  restOfB: Conjunction,
): NamedSchemas {
  if (a && !b?.size && restOfB.length === 0) return a;
  if (b && !a?.size && restOfA.length === 0) return b;
  const all = new Map<string, Conjunction>();
  for (const key of a?.keys() ?? []) all.set(key, joined(a?.get(key) ?? NO_PARTS, b?.get(key) ?? restOfB));
  for (const key of b?.keys() ?? []) if (!all.has(key)) all.set(key, joined(b?.get(key) ?? NO_PARTS, restOfA));
  return all;
}

/** The values that pass both shapes. */
export function intersect(a: Shape, b: Shape): Shape {
  if (a === ANYTHING || b === ANYTHING) return a === ANYTHING ? b : a;
  const [aValues, bValues] = [a.values, b.values];
  return {
    parts: joined(a.parts, b.parts),
    types: a.types & b.types,
    impliedTypes: a.impliedTypes | b.impliedTypes,
    values: aValues && bValues ? new Map([...aValues].filter(([key]) => bValues.has(key))) : (aValues ?? bValues),
    minimum: stricter(a.minimum, b.minimum, 1),
    maximum: stricter(a.maximum, b.maximum, -1),
    multiples: joined(a.multiples, b.multiples),
    minLength: Math.max(a.minLength, b.minLength),
    maxLength: Math.min(a.maxLength, b.maxLength),
    patterns: joined(a.patterns, b.patterns),
    formats: joined(a.formats, b.formats),
    tuple: Array.from({ length: Math.max(a.tuple.length, b.tuple.length) }, (_, index) =>
      joined(a.tuple[index] ?? a.items, b.tuple[index] ?? b.items),
    ),
    items: joined(a.items, b.items),
    minItems: Math.max(a.minItems, b.minItems),
    maxItems: Math.min(a.maxItems, b.maxItems),
    uniqueItems: a.uniqueItems || b.uniqueItems,
    contains: joined(a.contains, b.contains),
    properties: (a.properties ?? b.properties) && joinedByKey(a.properties, b.properties, undeclared(a), undeclared(b)),
    required: new Set([...a.required, ...b.required]),
    patternProperties: joinedByKey(a.patternProperties, b.patternProperties, NO_PARTS, NO_PARTS),
    additional: joined(a.additional, b.additional),
    minProperties: Math.max(a.minProperties, b.minProperties),
    maxProperties: Math.min(a.maxProperties, b.maxProperties),
    dependencies: joined(a.dependencies, b.dependencies),
    conditions: joined(a.conditions, b.conditions),
    tag: b.tag?.values.length ? b.tag : (a.tag ?? b.tag),
    unresolved: a.unresolved ?? b.unresolved,
  };
}

export function fieldNames(shape: Shape): string[] {
  if (!(shape.types & OBJECT)) return [];
  const names = [...(shape.properties?.keys() ?? [])];
  for (const name of shape.required) if (!shape.properties?.has(name)) names.push(name);
  return names;
}

export const isEmpty = (shape: Shape): boolean => shape.types === 0 || shape.values?.size === 0;
