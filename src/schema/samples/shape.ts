import { asObject, isObject, type Json, type JsonObject, type JsonType } from '../../model/json.ts';

/** What was seen at one place in a set of samples. It holds counts and names, and never a value. */
export interface SampleShape {
  /** How many values of each JSON type were seen. */
  types: Map<JsonType, number>;
  /** How many of the strings and numbers had each recognised format. */
  formats: Map<string, number>;
  fields: Map<string, SampleShape>;
  items?: SampleShape;
  /** The shape of the values, where the object is a map. */
  entries?: SampleShape;
}

const TYPES: readonly JsonType[] = ['string', 'number', 'boolean', 'object', 'array', 'null'];

export const emptyShape = (): SampleShape => ({ types: new Map(), formats: new Map(), fields: new Map() });
export const countOf = (shape: SampleShape, type: JsonType): number => shape.types.get(type) ?? 0;
export const timesSeen = (shape: SampleShape): number => TYPES.reduce((sum, type) => sum + countOf(shape, type), 0);
export const valueTypesOf = (shape: SampleShape): JsonType[] =>
  TYPES.filter((type) => type !== 'null' && shape.types.has(type));

export function increase<K>(counts: Map<K, number>, key: K, by = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + by);
}

export function mergeInto(into: SampleShape, from: SampleShape): SampleShape {
  for (const [type, count] of from.types) increase(into.types, type, count);
  for (const [format, count] of from.formats) increase(into.formats, format, count);
  for (const [name, field] of from.fields)
    into.fields.set(name, mergeInto(into.fields.get(name) ?? emptyShape(), field));
  if (from.items) into.items = mergeInto(into.items ?? emptyShape(), from.items);
  if (from.entries) into.entries = mergeInto(into.entries ?? emptyShape(), from.entries);
  return into;
}

export function shapeToJson({ types, formats, fields, items, entries }: SampleShape): JsonObject {
  return {
    types: Object.fromEntries(types),
    ...(formats.size > 0 && { formats: Object.fromEntries(formats) }),
    ...(fields.size > 0 && {
      fields: Object.fromEntries([...fields].map(([name, field]) => [name, shapeToJson(field)])),
    }),
    ...(items && { items: shapeToJson(items) }),
    ...(entries && { entries: shapeToJson(entries) }),
  };
}

export function shapeFromJson(stored: Json | undefined): SampleShape {
  const { types, formats, fields, items, entries } = asObject(stored);
  const counts = (value: Json | undefined) =>
    new Map(Object.entries(asObject(value)).map(([key, count]) => [key, Number(count)]));
  const typeCounts = counts(types);
  return {
    types: new Map(TYPES.flatMap((type) => (typeCounts.has(type) ? [[type, typeCounts.get(type) ?? 0]] : []))),
    formats: counts(formats),
    fields: new Map(Object.entries(asObject(fields)).map(([name, field]) => [name, shapeFromJson(field)])),
    items: isObject(items) ? shapeFromJson(items) : undefined,
    entries: isObject(entries) ? shapeFromJson(entries) : undefined,
  };
}

/** The shape without its counts: whether a field was always there, and the formats that all its values had. */
export function withoutCounts(shape: SampleShape): JsonObject {
  const { types, formats, fields, items, entries } = shape;
  const whole = [countOf(shape, 'string'), countOf(shape, 'number')];
  const describeField = (field: SampleShape) => [timesSeen(field) === countOf(shape, 'object'), withoutCounts(field)];
  return {
    types: [...types.keys()].sort(),
    formats: [...formats].flatMap(([format, count]) => (whole.includes(count) ? format : [])).sort(),
    fields: Object.fromEntries([...fields].map(([name, field]) => [name, describeField(field)])),
    items: items ? withoutCounts(items) : null,
    entries: entries ? withoutCounts(entries) : null,
  };
}
