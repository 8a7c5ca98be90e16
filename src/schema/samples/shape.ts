import { getOrInsert } from '../../collections/maps.ts';
import { asObject, asString, isObject, type Json, type JsonObject, type JsonType } from '../../model/json.ts';
import { HASHED_FORMATS } from './formats.ts';

/** How the objects at one place are read. */
export interface Layout {
  /** The field that decides their shape. */
  tag?: string | undefined;
  /** Which keys are fields, given what the sample alone suggests. The other keys are data. */
  isField?: (key: string, suggested: boolean) => boolean;
}

/** What was seen at one place in a set of samples. What is stored of it is counts, field names and tags. */
export interface SampleShape {
  /** How many values of each JSON type were seen. */
  types: Map<JsonType, number>;
  /** How many of the values had each recognised format. */
  formats: Map<string, number>;
  fields: Map<string, SampleShape>;
  items?: SampleShape | undefined;
  /** The shape of the values whose keys are data. */
  entries?: SampleShape | undefined;
  /** Where a tag decides the objects' shape: a shape for each of its values, in place of `fields` and `entries`. */
  tag?: { field: string; variants: Map<string, SampleShape> } | undefined;
  /** Never stored: what `maps` says of this place. */
  isStatedDictionary?: boolean | undefined;
  /** Never stored: learns the shape again from the same values, so that both sides of a comparison share one layout. */
  relearn?: ((layout: Layout) => SampleShape) | undefined;
}

/** The variant of the records whose tag is missing, or is not a word that a baseline may hold. */
export const UNTAGGED = '';

/** Version 1 has no tags, and counts only the `HASHED_FORMATS`. */
const VERSION = 2;
const TYPES: readonly JsonType[] = ['string', 'number', 'boolean', 'object', 'array', 'null'];

export const emptyShape = (): SampleShape => ({ types: new Map(), formats: new Map(), fields: new Map() });
export const countOf = (shape: SampleShape, type: JsonType): number => shape.types.get(type) ?? 0;
export const countOfFormat = (shape: SampleShape, format: string): number => shape.formats.get(format) ?? 0;
export const timesSeen = (shape: SampleShape): number => TYPES.reduce((sum, type) => sum + countOf(shape, type), 0);
export const valueTypesOf = (shape: SampleShape): JsonType[] =>
  TYPES.filter((type) => type !== 'null' && shape.types.has(type));

export function increase<K>(counts: Map<K, number>, key: K, by = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + by);
}

/** The counts of several shapes added up, without what their objects and lists hold. */
export function pooled(shapes: readonly SampleShape[]): SampleShape {
  const sum = emptyShape();
  for (const { types, formats } of shapes) {
    for (const [type, count] of types) increase(sum.types, type, count);
    for (const [format, count] of formats) increase(sum.formats, format, count);
  }
  return sum;
}

function mergedByKey(maps: readonly ReadonlyMap<string, SampleShape>[]): Map<string, SampleShape> {
  const lists = new Map<string, SampleShape[]>();
  for (const map of maps) for (const [key, shape] of map) getOrInsert(lists, key, () => []).push(shape);
  return new Map([...lists].map(([key, shapes]) => [key, merged(shapes)]));
}

function mergedIfAny(shapes: readonly (SampleShape | undefined)[]): SampleShape | undefined {
  const present = shapes.filter((shape) => shape !== undefined);
  return present.length > 0 ? merged(present) : undefined;
}

/** The one shape of all that several shapes saw. It has tags only if all their objects have the same tag field. */
export function merged(shapes: readonly SampleShape[]): SampleShape {
  if (shapes.length === 1 && shapes[0]) return shapes[0];
  const sum = { ...pooled(shapes), items: mergedIfAny(shapes.map(({ items }) => items)) };
  const holders = shapes.filter((shape) => shape.types.has('object'));
  const field = holders[0]?.tag?.field;
  if (field !== undefined && holders.every(({ tag }) => tag?.field === field))
    return { ...sum, tag: { field, variants: mergedByKey(holders.flatMap(({ tag }) => tag?.variants ?? [])) } };
  const plain = holders.map(untagged);
  return {
    ...sum,
    fields: mergedByKey(plain.map(({ fields }) => fields)),
    entries: mergedIfAny(plain.map(({ entries }) => entries)),
  };
}

/** The shape with the fields of all its variants. */
export function untagged(shape: SampleShape): SampleShape {
  if (!shape.tag) return shape;
  const { fields, entries } = merged([...shape.tag.variants.values()]);
  return { ...shape, fields, entries, tag: undefined };
}

/** The shape of all that an object holds, whatever the key. */
export function entriesOf(shape: SampleShape): SampleShape {
  const { fields, entries } = untagged(shape);
  return merged([...fields.values(), ...(entries ? [entries] : [])]);
}

export const isDictionary = ({ fields, entries }: SampleShape): boolean => entries !== undefined && fields.size === 0;

const toJsonByKey = (shapes: ReadonlyMap<string, SampleShape>) =>
  Object.fromEntries([...shapes].map(([key, shape]) => [key, toJson(shape)]));

function toJson({ types, formats, fields, items, entries, tag }: SampleShape): JsonObject {
  return {
    types: Object.fromEntries(types),
    ...(formats.size > 0 && { formats: Object.fromEntries(formats) }),
    ...(fields.size > 0 && { fields: toJsonByKey(fields) }),
    ...(items && { items: toJson(items) }),
    ...(entries && { entries: toJson(entries) }),
    ...(tag && { tag: tag.field, variants: toJsonByKey(tag.variants) }),
  };
}

const fromJsonByKey = (stored: Json | undefined) =>
  new Map(Object.entries(asObject(stored)).map(([key, shape]) => [key, fromJson(shape)]));

function fromJson(stored: Json | undefined): SampleShape {
  const { types, formats, fields, items, entries, tag, variants } = asObject(stored);
  const counts = (value: Json | undefined) =>
    new Map(Object.entries(asObject(value)).map(([key, count]) => [key, Number(count)]));
  const typeCounts = counts(types);
  const field = asString(tag);
  return {
    types: new Map(TYPES.flatMap((type) => (typeCounts.has(type) ? [[type, typeCounts.get(type) ?? 0]] : []))),
    formats: counts(formats),
    fields: fromJsonByKey(fields),
    items: isObject(items) ? fromJson(items) : undefined,
    entries: isObject(entries) ? fromJson(entries) : undefined,
    tag: field === undefined ? undefined : { field, variants: fromJsonByKey(variants) },
  };
}

/** The shapes that were learnt in this thread. They are kept apart from a contract's content, so that no value can be stored with it. */
const learnt = new WeakMap<JsonObject, SampleShape>();

export function shapeToJson(shape: SampleShape): JsonObject {
  const stored = { version: VERSION, ...toJson(shape) };
  learnt.set(stored, shape);
  return stored;
}

export const shapeFromJson = (stored: Json | undefined): SampleShape =>
  learnt.get(asObject(stored)) ?? fromJson(stored);

export const isFirstVersion = (stored: Json | undefined): boolean => asObject(stored).version === undefined;

/** Whether a reader of version 1 would lose fields: those of variants, and those beside entries. */
export function needsSecondVersion(stored: Json | undefined): boolean {
  const { tag, fields, items, entries } = asObject(stored);
  if (tag !== undefined || (fields !== undefined && entries !== undefined)) return true;
  return [items, entries, ...Object.values(asObject(fields))].some(
    (inner) => isObject(inner) && needsSecondVersion(inner),
  );
}

/** What a hash covers: whether each field was always there, and the formats that all its values had. */
export function withoutCounts(shape: SampleShape): JsonObject {
  const { types, formats, fields, items, entries } = untagged(shape);
  const whole = [countOf(shape, 'string'), countOf(shape, 'number')];
  const describeField = (field: SampleShape) => [timesSeen(field) === countOf(shape, 'object'), withoutCounts(field)];
  return {
    types: [...types.keys()].sort(),
    formats: [...formats]
      .flatMap(([format, count]) => (HASHED_FORMATS.has(format) && whole.includes(count) ? format : []))
      .sort(),
    fields: Object.fromEntries([...fields].map(([name, field]) => [name, describeField(field)])),
    items: items ? withoutCounts(items) : null,
    entries: entries ? withoutCounts(entries) : null,
  };
}
