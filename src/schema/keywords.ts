import { isObject, type Json } from '../model/json.ts';

type Check = (value: Json) => boolean;

const anything: Check = () => true;
const text: Check = (value) => typeof value === 'string';
const flag: Check = (value) => typeof value === 'boolean';
const number: Check = (value) => typeof value === 'number' || typeof value === 'bigint';
const list: Check = (value) => Array.isArray(value);
const record: Check = isObject;
const schema: Check = (value) => flag(value) || record(value);
const either =
  (a: Check, b: Check): Check =>
  (value) =>
    a(value) || b(value);

const all = (check: Check, ...names: string[]) => names.map((name) => [name, check] as const);

/** Keywords that constrain a value by themselves, each with the form that it must have. */
export const CONSTRAINTS = new Map([
  ...all(either(text, list), 'type'),
  ...all(anything, 'const'),
  ...all(list, 'enum', 'required', 'prefixItems'),
  ...all(number, 'minimum', 'maximum', 'multipleOf', 'minLength', 'maxLength', 'minItems', 'maxItems'),
  ...all(number, 'minContains', 'maxContains', 'minProperties', 'maxProperties'),
  ...all(either(number, flag), 'exclusiveMinimum', 'exclusiveMaximum'),
  ...all(text, 'pattern', 'format', 'contentMediaType', 'contentEncoding'),
  ...all(flag, 'uniqueItems'),
  ...all(either(schema, list), 'items'),
  ...all(record, 'properties', 'patternProperties', 'dependencies', 'dependentRequired', 'dependentSchemas'),
  ...all(schema, 'additionalItems', 'additionalProperties', 'contains', 'propertyNames', 'contentSchema'),
  ...all(schema, 'not', 'if', 'then', 'else', 'unevaluatedItems', 'unevaluatedProperties'),
  ...all(either(text, record), 'discriminator'),
]);

const OTHERS = new Map([
  ...all(list, 'allOf', 'anyOf', 'oneOf'),
  ...all(text, '$ref', '$dynamicRef', '$recursiveRef'),
  ...all(flag, 'nullable', 'x-nullable', 'readOnly', 'writeOnly', 'deprecated'),
  ...all(anything, 'default', '$schema', '$id', 'id', '$anchor', '$dynamicAnchor', '$recursiveAnchor', '$vocabulary'),
  ...all(anything, '$defs', 'definitions'),
]);

/** Keywords that only people and models read. */
export const PROSE = new Set(['description', 'title', 'summary', '$comment', 'example', 'examples', 'externalDocs']);

export function isUnderstood(keyword: string, value: Json): boolean {
  return (CONSTRAINTS.get(keyword) ?? OTHERS.get(keyword))?.(value) ?? false;
}

/** Marks a branch of a union whose fields a query can ask for, so that they are lost to a reader when the branch goes. */
export const ASKED_FOR_BY_NAME = 'x-driftmend-named-branch';
