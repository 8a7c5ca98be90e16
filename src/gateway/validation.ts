import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { getOrInsert } from '../collections/maps.ts';
import { asString, isObject, type Json, type JsonObject, omit } from '../model/json.ts';
import { stringifyJson } from '../text/stringify.ts';

/** Formats only annotate, as in JSON Schema itself. */
const OPTIONS = {
  strict: false,
  validateFormats: false,
  validateSchema: false,
  logger: false,
  ownProperties: true,
} as const;

const validators = new WeakMap<JsonObject, ValidateFunction | Error>();

function compile(schema: JsonObject): ValidateFunction | Error {
  // MCP's default is 2020-12.
  const Dialect = /draft-0\d|2019/.test(asString(schema.$schema) ?? '') ? Ajv : Ajv2020;
  const plain: object = JSON.parse(stringifyJson(omit(schema, ['$schema', '$async'])));
  let failure = new Error('it cannot be compiled');
  // Many patterns are valid only without JavaScript's `u` flag.
  for (const unicodeRegExp of [true, false]) {
    try {
      return new Dialect({ ...OPTIONS, unicodeRegExp }).compile(plain);
    } catch (error) {
      if (error instanceof Error) failure = error;
    }
  }
  return failure;
}

function describe({ instancePath, message = '', params }: ErrorObject, what: string): string {
  const { additionalProperty, allowedValues }: { additionalProperty?: string; allowedValues?: unknown } = params;
  const detail = additionalProperty ?? allowedValues;
  return `${instancePath ? instancePath.slice(1).replaceAll('/', '.') : what} ${message}${detail === undefined ? '' : `: ${JSON.stringify(detail)}`}`;
}

/** Ajv knows no `bigint`. */
const withDoubles = (value: Json): unknown => {
  if (typeof value === 'bigint') return Number(value);
  if (Array.isArray(value)) return value.map(withDoubles);
  return isObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, held]) => [key, withDoubles(held)]))
    : value;
};

/** Why a schema cannot be used to validate, if it cannot. */
export function flawOf(schema: Json | undefined): string | undefined {
  const validator = isObject(schema) ? getOrInsert(validators, schema, () => compile(schema)) : undefined;
  return validator instanceof Error ? validator.message : undefined;
}

/** The first way in which a value does not fit. A schema with a flaw refuses nothing. */
export function misfitOf(schema: Json | undefined, value: Json, what: string): string | undefined {
  const validator = isObject(schema) ? getOrInsert(validators, schema, () => compile(schema)) : undefined;
  if (!validator || validator instanceof Error || validator(withDoubles(value))) return undefined;
  const last = validator.errors?.at(-1);
  return last ? describe(last, what) : `${what} does not fit`;
}
