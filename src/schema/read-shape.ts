import { getOrInsert } from '../collections/maps.ts';
import { asObject, asString, asStrings, isObject, type Json, type JsonObject } from '../model/json.ts';
import { canonicalJson } from '../text/stringify.ts';
import { CONSTRAINTS } from './keywords.ts';
import { Part } from './part.ts';
import {
  ANYTHING,
  type Bound,
  type Condition,
  type Conjunction,
  type NamedSchemas,
  NO_PARTS,
  type Shape,
  stricter,
} from './shape.ts';
import { ANY, ARRAY, FRACTION, OBJECT, STRING, TYPE_NAMES, type TypeSet, typeOfValue } from './types.ts';

const MATCHES_EVERYTHING = new Set(['', '.*', '^.*', '.*$', '^[\\s\\S]*$']);
const INT32_LIMIT = 2 ** 31;

const numberOf = (value: Json | undefined): number | undefined =>
  typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;

/** Generators write the edge of an integer type where they mean no limit. */
function upperCount(value: Json | undefined): number {
  const count = numberOf(value) ?? Infinity;
  return count >= INT32_LIMIT - 1 ? Infinity : count;
}

function readBound(keywords: JsonObject, name: string, exclusiveName: string, sign: 1 | -1): Bound | undefined {
  const edge = keywords.format === 'int32' ? INT32_LIMIT - (sign === 1 ? 0 : 1) : Number.MAX_SAFE_INTEGER;
  const bound = (written: Json | undefined, exclusive: boolean) => {
    const value = numberOf(written);
    return value === undefined || -sign * value >= edge ? undefined : { value, exclusive };
  };
  return stricter(bound(keywords[name], keywords[exclusiveName] === true), bound(keywords[exclusiveName], true), sign);
}

function readTypes(part: Part, conditions: Condition[]): TypeSet {
  const { type } = part.keywords;
  if (typeof type !== 'string' && !Array.isArray(type)) return ANY;
  let types = 0;
  for (const name of Array.isArray(type) ? type : [type]) {
    // An unquoted `null` in YAML is the value, not the name.
    const bits = TYPE_NAMES.get(name === null ? 'null' : (asString(name) ?? ''));
    if (bits === undefined) {
      part.document.skipped.add(`the type ${canonicalJson(name)} is not a JSON Schema type`);
      conditions.push({ keyword: 'type', appliesTo: ANY, owner: part, data: name, schemas: NO_PARTS });
    }
    types |= bits ?? ANY;
  }
  return types;
}

function readValues(part: Part, types: TypeSet): Shape['values'] {
  const { enum: listed, const: constant } = part.keywords;
  let values = Array.isArray(listed) ? listed : undefined;
  if (constant !== undefined) {
    const key = canonicalJson(constant);
    values = values ? values.filter((value) => canonicalJson(value) === key) : [constant];
  }
  if (!values) return undefined;
  if (part.document.dialect.lenient) {
    if (types & STRING) {
      // `type: string, enum: [1, 2]` is YAML that lost its quotes.
      values = values.map((value) => (types & typeOfValue(value) || typeof value === 'object' ? value : String(value)));
    }
    // A list that fits the type nowhere is a slip.
    if (!values.some((value) => types & typeOfValue(value))) {
      if (values.length > 0 && types !== ARRAY)
        part.document.skipped.add(`an enum at ${part.name} has no value of its own type`);
      return undefined;
    }
  }
  return new Map(values.map((value) => [canonicalJson(value), value]));
}

const itemEnums = new WeakMap<Part, Part>();

/** Authors often write the values of a list's items on the list. */
function itemValuesOn(part: Part, types: TypeSet): Conjunction {
  const { enum: values } = part.keywords;
  if (
    types !== ARRAY ||
    !part.document.dialect.lenient ||
    !Array.isArray(values) ||
    values.length === 0 ||
    values.some(Array.isArray)
  )
    return NO_PARTS;
  return [getOrInsert(itemEnums, part, () => new Part(part.document, { enum: values }, 'enum', part))];
}

/** OpenAPI 3.1 spells `format: byte` and `format: binary` with the content keywords. */
function readFormats({ format, type, contentEncoding, contentMediaType }: JsonObject): string[] {
  const formats = new Set<string>();
  if (typeof format === 'string' && format !== '') formats.add(format === 'base64' ? 'byte' : format);
  if (contentEncoding === 'base64') formats.add('byte');
  else if (type === 'file' || contentEncoding === 'binary' || contentMediaType === 'application/octet-stream') {
    formats.add('binary');
  }
  return [...formats];
}

const isTrivial = (raw: Json | undefined) =>
  raw === undefined || raw === true || (isObject(raw) && Object.keys(raw).length === 0);

const SCHEMA_CONDITIONS = [
  ['not', ANY],
  ['propertyNames', OBJECT],
  ['unevaluatedProperties', OBJECT],
  ['unevaluatedItems', ARRAY],
  ['contentSchema', STRING],
] as const;

const CONDITION_KEYWORDS = new Set([
  ...SCHEMA_CONDITIONS.map(([keyword]) => keyword),
  'if',
  'then',
  'else',
  'dependentSchemas',
  'dependencies',
  'contentEncoding',
  'contentMediaType',
]);

function hasAny(keywords: JsonObject, wanted: { has(keyword: string): boolean }): boolean {
  for (const keyword in keywords) if (wanted.has(keyword)) return true;
  return false;
}

function readConditions(part: Part, conditions: Condition[]): void {
  const { keywords } = part;
  // Few schemas have any, and their own few keys are quicker to go through than all of these.
  if (!hasAny(keywords, CONDITION_KEYWORDS)) return;
  const add = (keyword: string, appliesTo: TypeSet, data: Json, schemas: Conjunction) =>
    conditions.push({ keyword, appliesTo, owner: part, data, schemas });
  for (const [keyword, appliesTo] of SCHEMA_CONDITIONS) {
    const raw = keywords[keyword];
    // Every key is a string, so generators that say so add nothing.
    const saysKeysAreStrings = keyword === 'propertyNames' && canonicalJson(raw) === '{"type":"string"}';
    if (!isTrivial(raw) && !saysKeysAreStrings) add(keyword, appliesTo, null, [part.child(keyword)]);
  }
  if (keywords.if !== undefined || keywords.then !== undefined || keywords.else !== undefined) {
    add('if', ANY, null, [part.child('if'), part.child('then'), part.child('else')]);
  }
  for (const keyword of ['dependentSchemas', 'dependencies']) {
    for (const [name, raw] of Object.entries(asObject(keywords[keyword]))) {
      if (!Array.isArray(raw)) add('dependentSchemas', OBJECT, name, [part.child(keyword, name)]);
    }
  }
  for (const keyword of ['contentEncoding', 'contentMediaType']) {
    const value = asString(keywords[keyword]);
    const isFormat = value === 'base64' || value === 'binary' || value === 'application/octet-stream';
    if (value !== undefined && !isFormat) add(keyword, STRING, value, NO_PARTS);
  }
}

/** An object can have hundreds of fields, of which a comparison looks at a few, so each is read when asked for. */
function readNamed(part: Part, keyword: string): NamedSchemas | undefined {
  const written = part.keywords[keyword];
  if (!isObject(written)) return undefined;
  const names = Object.keys(written);
  const has = (name: string) => Object.hasOwn(written, name);
  return {
    written,
    size: names.length,
    has,
    keys: () => names,
    get: (name) => (has(name) ? [part.child(keyword, name)] : undefined),
  };
}

function readDependencies({ dependencies, dependentRequired }: JsonObject): Shape['dependencies'] {
  if (dependencies === undefined && dependentRequired === undefined) return ANYTHING.dependencies;
  return [...Object.entries(asObject(dependencies)), ...Object.entries(asObject(dependentRequired))].flatMap(
    ([trigger, needed]) => asStrings(needed).map((name) => [trigger, name] as const),
  );
}

/** The constraints that a schema states itself, apart from its references and combinators. */
export function readShape(part: Part): Shape {
  const { keywords } = part;
  if (part.raw === false || (keywords.not !== undefined && isTrivial(keywords.not))) return { ...ANYTHING, types: 0 };
  if (!hasAny(keywords, CONSTRAINTS)) return ANYTHING;
  const sub = (keyword: string) => (keywords[keyword] === undefined ? NO_PARTS : [part.child(keyword)]);
  const conditions: Condition[] = [];
  const types = readTypes(part, conditions);
  readConditions(part, conditions);
  const multiple = numberOf(keywords.multipleOf) ?? 0;
  const pattern = asString(keywords.pattern) ?? '';
  const isOldTuple = Array.isArray(keywords.items);
  const formats = readFormats(keywords);
  const discriminator = asString(keywords.discriminator) ?? asString(asObject(keywords.discriminator).propertyName);
  const isObjectLike = keywords.properties ?? keywords.additionalProperties ?? keywords.patternProperties;
  return {
    parts: [part],
    types: multiple > 0 && Number.isInteger(multiple) ? types & ~FRACTION : types,
    impliedTypes:
      (isObjectLike !== undefined || Array.isArray(keywords.required) ? OBJECT : 0) |
      ((keywords.items ?? keywords.prefixItems) !== undefined ? ARRAY : 0) |
      (formats.includes('binary') ? STRING : 0),
    values: readValues(part, types),
    minimum: readBound(keywords, 'minimum', 'exclusiveMinimum', 1),
    maximum: readBound(keywords, 'maximum', 'exclusiveMaximum', -1),
    multiples: multiple > 0 && multiple !== 1 ? [multiple] : ANYTHING.multiples,
    minLength: numberOf(keywords.minLength) ?? 0,
    maxLength: upperCount(keywords.maxLength),
    patterns: MATCHES_EVERYTHING.has(pattern) ? ANYTHING.patterns : [pattern],
    formats,
    tuple: part.list(isOldTuple ? 'items' : 'prefixItems').map((item) => [item]),
    items: [...sub(isOldTuple ? 'additionalItems' : 'items'), ...itemValuesOn(part, types)],
    minItems: numberOf(keywords.minItems) ?? 0,
    maxItems: upperCount(keywords.maxItems),
    uniqueItems: keywords.uniqueItems === true,
    contains: sub('contains').map((schema) => ({
      schema,
      least: numberOf(keywords.minContains) ?? 1,
      most: upperCount(keywords.maxContains),
    })),
    properties: readNamed(part, 'properties'),
    required: keywords.required === undefined ? ANYTHING.required : new Set(asStrings(keywords.required)),
    patternProperties: readNamed(part, 'patternProperties') ?? ANYTHING.patternProperties,
    additional: sub('additionalProperties'),
    minProperties: numberOf(keywords.minProperties) ?? 0,
    maxProperties: upperCount(keywords.maxProperties),
    dependencies: readDependencies(keywords),
    conditions,
    tag: discriminator === undefined ? undefined : { field: discriminator, values: [] },
    unresolved: undefined,
  };
}
