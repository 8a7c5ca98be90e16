import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { getOrInsert } from '../collections/maps.ts';
import { runBounded, TOO_SLOW } from '../concurrency/bounded-run.ts';
import { messageOf } from '../model/errors.ts';
import { asString, isObject, type Json, type JsonObject, omit } from '../model/json.ts';
import { compilePattern } from '../text/regex.ts';
import { stringifyJson } from '../text/stringify.ts';

/** Formats only annotate, as in JSON Schema itself. */
const OPTIONS = {
  strict: false,
  validateFormats: false,
  validateSchema: false,
  logger: false,
  ownProperties: true,
} as const;

/** Validation blocks every other request, so one that may be slow gets this long. */
const DEADLINE_MS = 250;
/** After it has run out, the schema is left alone for this long, so that callers cannot keep the daemon busy. */
const PAUSE_MS = 60_000;
/** References can double the work at each level, and `uniqueItems` compares each element with every other. */
const MAY_BE_SLOW = /"(?:\$ref|\$dynamicRef|\$recursiveRef|uniqueItems)":/;

interface Validator {
  validate: ValidateFunction;
  isLinear: boolean;
  pausedUntil: number;
}

const validators = new WeakMap<JsonObject, Validator | Error>();

function compile(schema: JsonObject): Validator | Error {
  // MCP's default is 2020-12.
  const Dialect = /draft-0\d|2019/.test(asString(schema.$schema) ?? '') ? Ajv : Ajv2020;
  const text = stringifyJson(omit(schema, ['$schema', '$async']));
  let isLinear = !MAY_BE_SLOW.test(text);
  const patternFor = (source: string) => {
    const pattern = compilePattern(source);
    if (!pattern) throw new Error(`the pattern ${source} is not valid`);
    isLinear &&= pattern.isLinear;
    // Ajv tells patterns apart by their text.
    return { test: (value: string) => pattern.test(value), toString: () => source };
  };
  try {
    const regExp = Object.assign(patternFor, { code: 'new RegExp' });
    const plain: object = JSON.parse(text);
    const validate = new Dialect({ ...OPTIONS, code: { regExp } }).compile(plain);
    return { validate, isLinear, pausedUntil: 0 };
  } catch (error) {
    return new Error(messageOf(error));
  }
}

const validatorOf = (schema: Json | undefined) =>
  isObject(schema) ? getOrInsert(validators, schema, () => compile(schema)) : undefined;

export function describeFault({ instancePath, message = '', params }: ErrorObject, what: string): string {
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
  const validator = validatorOf(schema);
  if (validator instanceof Error) return validator.message;
  return validator && validator.pausedUntil > Date.now()
    ? `it took over ${DEADLINE_MS} ms to validate a value`
    : undefined;
}

/** How a value does not fit: the last is the fault itself, and any others are those of a union's branches. A schema with a flaw refuses nothing. */
export function faultsOf(schema: Json | undefined, value: Json): ErrorObject[] {
  const validator = validatorOf(schema);
  if (!validator || validator instanceof Error || validator.pausedUntil > Date.now()) return [];
  const [{ validate, isLinear }, data] = [validator, withDoubles(value)];
  const fits = isLinear ? validate(data) : runBounded(() => validate(data), DEADLINE_MS);
  if (fits === TOO_SLOW) validator.pausedUntil = Date.now() + PAUSE_MS;
  return fits === false ? (validate.errors ?? []) : [];
}

export function misfitOf(schema: Json | undefined, value: Json, what: string): string | undefined {
  const fault = faultsOf(schema, value).at(-1);
  return fault && describeFault(fault, what);
}
