import { Ajv2020, type ErrorObject } from 'ajv/dist/2020.js';
import type { Direction } from '../../model/finding.ts';
import { asArray, asObject, asStrings, isObject, type Json, type JsonObject, own, setOwn } from '../../model/json.ts';
import { testPattern } from '../../text/regex.ts';
import { referencedBy } from '../alternatives.ts';
import { isUnderstood } from '../keywords.ts';
import type { Part } from '../part.ts';
import { Schema } from '../schema.ts';
import { TYPE_NAMES } from '../types.ts';

const COPIED = ['const', 'enum', 'pattern', 'multipleOf', 'uniqueItems', 'dependentRequired'].concat(
  ['Length', 'Items', 'Contains', 'Properties'].flatMap((count) => [`min${count}`, `max${count}`]),
);
const MOST_NODES = 20_000;

/** The patterns that were too slow in the validation that is under way. They let every text pass. */
let skipped = new Set<string>();

function patternFor(source: string) {
  const test = (text: string) => {
    const [matches] = skipped.has(source) ? [] : (testPattern(source, [text]) ?? []);
    if (matches === undefined) skipped.add(source);
    return matches ?? true;
  };
  // Ajv tells patterns apart by their text.
  return { test, toString: () => source };
}

const regExp = Object.assign(patternFor, { code: 'new RegExp' });
const ajv = new Ajv2020({
  strict: false,
  allErrors: true,
  validateSchema: false,
  validateFormats: false,
  ownProperties: true,
  addUsedSchema: false,
  logger: false,
  code: { regExp, optimize: false },
});

/** Ajv knows only doubles. */
const rounded = (value: Json): Json =>
  JSON.parse(JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? Number(item) : item)));

/**
 * Rewrites a schema of any dialect as draft 2020-12, keyword by keyword and apart from the engine's normal form, so
 * that Ajv is a second opinion. It goes only as deep as the given values do, which makes a cyclic schema finite.
 */
class Translation {
  readonly #direction: Direction;
  #nodes = 0;

  constructor(direction: Direction) {
    this.#direction = direction;
  }

  of(part: Part, values: readonly Json[], open: readonly Part[] = []): Json {
    if (typeof part.raw === 'boolean') return part.raw;
    if (values.length === 0 || open.includes(part)) return true;
    this.#nodes += 1;
    if (this.#nodes > MOST_NODES) throw new RangeError('the schema is too large');
    const { keywords } = part;
    const inPlace = (inner: Part) => this.of(inner, values, [...open, part]);
    const schema: JsonObject = {
      ...scalarKeywords(keywords),
      ...this.#arrayKeywords(part, values),
      ...this.#objectKeywords(part, values),
    };
    const members = [...part.list('allOf'), referencedBy(part) ?? []].flat();
    if (members.length > 0) schema.allOf = members.map(inPlace);
    for (const union of ['anyOf', 'oneOf']) {
      // A discriminator chooses the branch, so overlap is no fault.
      const name = keywords.discriminator === undefined ? union : 'anyOf';
      if (part.list(union).length > 0) schema[name] = part.list(union).map(inPlace);
    }
    for (const keyword of ['not', 'if', 'then', 'else'])
      if (keywords[keyword] !== undefined) schema[keyword] = inPlace(part.child(keyword));
    for (const keyword of ['dependencies', 'dependentSchemas']) {
      if (!isObject(keywords[keyword])) continue;
      const entries = Object.entries(asObject(keywords[keyword]));
      schema[keyword] = Object.fromEntries(
        entries.map(([name, raw]) => [name, Array.isArray(raw) ? raw : inPlace(part.child(keyword, name))]),
      );
    }
    const isNullable = [part, ...part.list('allOf')].some(
      (each) => (each.keywords.nullable ?? each.keywords['x-nullable']) === true,
    );
    return isNullable ? { if: { not: { type: 'null' } }, then: schema } : schema;
  }

  #arrayKeywords(part: Part, values: readonly Json[]): JsonObject {
    const items = values.flatMap(asArray);
    const isOldTuple = Array.isArray(part.keywords.items);
    const tuple = part.list(isOldTuple ? 'items' : 'prefixItems').map((item) => this.of(item, items));
    const schema: JsonObject = tuple.length > 0 ? { prefixItems: tuple } : {};
    const names = {
      items: isOldTuple ? 'additionalItems' : 'items',
      contains: 'contains',
      unevaluatedItems: 'unevaluatedItems',
    };
    for (const [name, keyword] of Object.entries(names)) {
      if (part.keywords[keyword] !== undefined) schema[name] = this.of(part.child(keyword), items);
    }
    return schema;
  }

  #objectKeywords(part: Part, values: readonly Json[]): JsonObject {
    const { keywords } = part;
    const objects = values.filter(isObject);
    const schema: JsonObject = {};
    if (objects.length === 0) return schema;
    const properties: JsonObject = {};
    for (const name of Object.keys(asObject(keywords.properties))) {
      const held = objects.map((object) => own(object, name)).filter((value) => value !== undefined);
      if (held.length > 0) setOwn(properties, name, this.of(part.child('properties', name), held));
    }
    schema.properties = properties;
    const hidden = this.#direction === 'input' ? 'readOnly' : 'writeOnly';
    schema.required = asStrings(keywords.required).filter(
      (name) => Schema.of([part.child('properties', name)]).annotation(hidden) !== true,
    );
    const entries = objects.flatMap((object) => Object.values(object));
    for (const keyword of ['additionalProperties', 'unevaluatedProperties']) {
      if (keywords[keyword] !== undefined) schema[keyword] = this.of(part.child(keyword), entries);
    }
    const patterns = Object.keys(asObject(keywords.patternProperties));
    schema.patternProperties = Object.fromEntries(
      patterns.map((key) => [key, this.of(part.child('patternProperties', key), entries)]),
    );
    if (keywords.propertyNames !== undefined)
      schema.propertyNames = this.of(
        part.child('propertyNames'),
        objects.flatMap((object) => Object.keys(object)),
      );
    return schema;
  }
}

function scalarKeywords(keywords: JsonObject): JsonObject {
  const schema: JsonObject = {};
  for (const keyword of COPIED) {
    const value = keywords[keyword];
    if (value !== undefined && isUnderstood(keyword, value)) schema[keyword] = rounded(value);
  }
  const types = [keywords.type === undefined ? [] : keywords.type]
    .flat()
    .map((name) => (name === 'file' ? 'string' : (name ?? 'null')));
  if (types.length > 0 && types.every((name) => typeof name === 'string' && TYPE_NAMES.has(name))) schema.type = types;
  for (const [inclusive, exclusive] of [
    ['minimum', 'exclusiveMinimum'],
    ['maximum', 'exclusiveMaximum'],
  ] as const) {
    const [bound, flag] = [rounded(keywords[inclusive] ?? null), keywords[exclusive]];
    if (typeof flag === 'number') schema[exclusive] = flag;
    if (typeof bound === 'number') schema[flag === true ? exclusive : inclusive] = bound;
  }
  return schema;
}

/** Ajv's faults for each of the values; an empty list for one that passes. Throws where the schema cannot be compiled. */
export function faultsOf(
  schema: Schema,
  values: readonly Json[],
  direction: Direction,
  skippedPatterns = new Set<string>(),
): ErrorObject[][] {
  skipped = skippedPatterns;
  const translation = new Translation(direction);
  const translated = { allOf: [true, ...schema.parts.map((part) => translation.of(part, values))] };
  const validate = ajv.compile(translated);
  ajv.removeSchema(translated);
  return values.map((value) => (validate(rounded(value)) ? [] : (validate.errors ?? [])));
}
