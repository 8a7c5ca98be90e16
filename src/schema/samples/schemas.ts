import type { Json, JsonObject } from '../../model/json.ts';
import { wordsOf } from '../../text/similarity.ts';
import type { Schema } from '../schema.ts';
import { standalone } from '../standalone.ts';
import { soleFormat } from './compare-values.ts';
import { EPOCHS, TEXT_FORMATS } from './formats.ts';
import { withoutTags, withSameKeys } from './layouts.ts';
import {
  countOf,
  entriesOf,
  isDictionary,
  type SampleShape,
  shapeFromJson,
  timesSeen,
  untagged,
  valueTypesOf,
} from './shape.ts';

/** Laxer than the test for a finding: a needless review costs less than a mapping that silently reads nothing. */
const CHANCE = 0.05;

/** The old fields that the new samples may lack by chance. */
function unseenFields(before: SampleShape, after: SampleShape): [string, SampleShape][] {
  const respelt = new Set([...after.fields.keys()].map((name) => wordsOf(name).join('')));
  const mayBeAbsent = (field: SampleShape) =>
    (1 - timesSeen(field) / countOf(before, 'object')) ** countOf(after, 'object') >= CHANCE;
  return [...before.fields].filter(([name, field]) => !respelt.has(wordsOf(name).join('')) && mayBeAbsent(field));
}

/** Where the samples show nothing, as in an empty list or a null, it is taken to be as it was `earlier`. */
function schemaOf(seen: SampleShape | undefined, seenEarlier?: SampleShape): JsonObject {
  if (!seen || valueTypesOf(seen).length === 0) return seenEarlier ? schemaOf(seenEarlier) : {};
  const sides =
    seenEarlier?.types.has('object') && seen.types.has('object')
      ? withSameKeys(withoutTags({ before: seenEarlier, after: seen }), undefined)
      : undefined;
  const [shape, earlier] = [sides?.after ?? untagged(seen), sides?.before ?? seenEarlier];
  const format = soleFormat(shape, TEXT_FORMATS) ?? soleFormat(shape, EPOCHS);
  const schema: JsonObject = { type: [...shape.types.keys()], ...(format && { format }) };
  if (shape.types.has('array')) schema.items = schemaOf(shape.items, earlier?.items);
  if (!shape.types.has('object')) return schema;
  if (isDictionary(shape))
    return { ...schema, additionalProperties: schemaOf(entriesOf(shape), earlier && entriesOf(earlier)) };
  const fields = [...shape.fields, ...(earlier ? unseenFields(earlier, shape) : [])];
  const properties = fields.map(([name, field]) => [name, schemaOf(field, earlier?.fields.get(name))] as const);
  const required = [...shape.fields].filter(([, field]) => timesSeen(field) === countOf(shape, 'object'));
  return {
    ...schema,
    properties: Object.fromEntries(properties),
    required: required.map(([name]) => name),
    ...(shape.entries && { additionalProperties: schemaOf(shape.entries, earlier?.entries) }),
  };
}

/** A stored shape of samples as a plain JSON Schema. */
export const jsonSchemaOfSamples = (shape: Json): JsonObject => schemaOf(shapeFromJson(shape));

/** Two stored shapes of samples as schemas; none for a side that has no shape. */
export function schemasOfSamples(
  before: Json | undefined,
  after: Json | undefined,
): { before: Schema[]; after: Schema[] } {
  const old = shapeFromJson(before);
  return {
    before: before === undefined ? [] : [standalone(schemaOf(old))],
    after: after === undefined ? [] : [standalone(schemaOf(shapeFromJson(after), old))],
  };
}
