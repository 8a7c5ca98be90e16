import { isObject, type Json, type JsonObject, own } from '../../../src/model/json.ts';
import { jsonText } from '../api/client.ts';

const PHRASES: Record<string, string> = {
  const: 'exactly',
  enum: 'one of',
  required: 'requires',
  minimum: 'at least',
  maximum: 'at most',
  exclusiveMinimum: 'above',
  exclusiveMaximum: 'below',
  minLength: 'length at least',
  maxLength: 'length at most',
  pattern: 'matching',
  items: 'each item',
  anyOf: 'any of',
  oneOf: 'exactly one of',
  allOf: 'all of',
  additionalProperties: 'other fields',
};

/** Keywords whose values are data, which may look like schemas and are not. */
const DATA = new Set(['const', 'enum', 'default', 'example', 'examples']);

export const valuesText = (value: Json): string =>
  Array.isArray(value) && value.length > 0 ? value.map((each) => jsonText(each)).join(', ') : jsonText(value);

const holdsObjects = (value: Json) => [value].flat().some((each) => isObject(each));

function labelled(label: string, [first = '', ...rest]: string[]): string[] {
  return [`${label}: ${first}`.trimEnd(), ...rest.map((line) => `  ${line}`)];
}

function objectLines(schema: JsonObject): string[] {
  const { type, format, $ref, properties, required, ...others } = schema;
  const fields = isObject(properties) ? properties : {};
  const names = [required ?? []].flat();
  const unlisted = names.filter((name) => typeof name !== 'string' || !Object.hasOwn(fields, name));
  const head = [
    typeof $ref === 'string' ? $ref.replace(/.*\//, '') : '',
    [type ?? []]
      .flat()
      .map((each) => (typeof each === 'string' ? each : jsonText(each)))
      .join(' or '),
    typeof format === 'string' ? `(${format})` : '',
  ];
  const words = [head.filter(Boolean).join(' ')];
  const below = Object.entries(fields).flatMap(([name, field]) =>
    labelled(names.includes(name) ? `${name} (required)` : name, linesOf(field)),
  );
  for (const [keyword, value] of Object.entries({ ...others, ...(unlisted.length > 0 && { required: unlisted }) })) {
    const phrase = own(PHRASES, keyword) ?? keyword;
    if (keyword === 'additionalProperties' || (holdsObjects(value) && !DATA.has(keyword)))
      below.push(...labelled(phrase, linesOf(value)));
    else words.push(`${phrase} ${keyword === 'enum' || keyword === 'required' ? valuesText(value) : jsonText(value)}`);
  }
  return [words.filter(Boolean).join(', ') || (below.length > 0 ? '' : 'anything'), ...below];
}

/** The first line is about the value as a whole, and may be empty. The others are about its parts. */
function linesOf(schema: Json): string[] {
  if (typeof schema === 'boolean') return [schema ? 'anything' : 'not allowed'];
  if (isObject(schema)) return objectLines(schema);
  if (!Array.isArray(schema) || !holdsObjects(schema)) return [valuesText(schema)];
  return ['', ...schema.flatMap((each, position) => labelled(`${position + 1}`, linesOf(each)))];
}

/** A JSON Schema, or a part of one, in words, with a line for each field. */
export const schemaWords = (schema: Json): string => linesOf(schema).join('\n').trimStart();
