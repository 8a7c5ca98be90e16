import { getOrInsert } from '../collections/maps.ts';
import { asObject, isObject, type Json, type JsonObject, mapValues, own, setOwn } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { parseIfJson } from '../text/parse.ts';
import { describeFault, faultsOf, flawOf } from './validation.ts';

// A tool's arguments are validated as leniently as servers do it, so that no call is refused that the server would take.

/** Each coercion costs another validation. Past this much time, the server is left to judge. */
const COERCING_MS = 50;

const forArguments = new WeakMap<JsonObject, Json>();

function withDefaultsOptional(schema: Json): Json {
  if (Array.isArray(schema)) return schema.map(withDefaultsOptional);
  if (!isObject(schema)) return schema;
  const { properties, required } = schema;
  const hasDefault = (name: Json) =>
    typeof name === 'string' && asObject(own(asObject(properties), name)).default !== undefined;
  return {
    ...mapValues(schema, withDefaultsOptional),
    ...(Array.isArray(required) && { required: required.filter((name) => !hasDefault(name)) }),
  };
}

/** Generated schemas list an argument as required although it has a default, and their servers fill that in. */
const asServersRead = (inputSchema: Json | undefined): Json | undefined =>
  isObject(inputSchema) ? getOrInsert(forArguments, inputSchema, () => withDefaultsOptional(inputSchema)) : inputSchema;

function jsonIn(text: string): Json | undefined {
  try {
    return parseIfJson(text, 'an argument', DEFAULT_LIMITS);
  } catch {
    // It is nested too deeply to validate.
    return undefined;
  }
}

/** The same value in one of the wanted types, where nothing is lost. Ajv's own coercion also turns null into 0. */
function coerced(value: Json | undefined, wanted: readonly unknown[]): Json | undefined {
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
    return wanted.includes('string') ? `${value}` : undefined;
  const parsed = typeof value === 'string' ? jsonIn(value) : undefined;
  const isInteger = Number.isInteger(parsed);
  const type = parsed === null ? 'null' : Array.isArray(parsed) ? 'array' : typeof parsed;
  return (isInteger ? ['integer', 'number'] : [type]).some((each) => wanted.includes(each)) ? parsed : undefined;
}

/** Coerces the value at a JSON pointer below `root`, and says whether it could. */
function coerceAt(root: Json, pointer: string, wanted: readonly unknown[]): boolean {
  const keys = pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
  const child = (parent: Json | undefined, key: string) =>
    Array.isArray(parent) ? parent[Number(key)] : own(asObject(parent), key);
  const last = keys.pop();
  if (last === undefined) return false;
  const parent = keys.reduce(child, root);
  const value = coerced(child(parent, last), wanted);
  if (value === undefined) return false;
  if (Array.isArray(parent)) parent[Number(last)] = value;
  else setOwn(asObject(parent), last, value);
  return true;
}

/** `misfit` says why the arguments are refused, and `flaw` why the schema refuses nothing. They are never changed. */
export function argumentsMisfit(inputSchema: Json | undefined, given: Json, mayCoerce: boolean) {
  const schema = asServersRead(inputSchema);
  let faults = faultsOf(schema, given);
  if (mayCoerce && faults.length > 0) {
    const [copy, tried, end] = [structuredClone(given), new Set<string>(), Date.now() + COERCING_MS];
    for (;;) {
      const mended = faults.find(
        ({ keyword, instancePath, params }) =>
          keyword === 'type' && !tried.has(instancePath) && coerceAt(copy, instancePath, [params.type].flat()),
      );
      if (!mended) break;
      tried.add(mended.instancePath);
      faults = Date.now() < end ? faultsOf(schema, copy) : [];
    }
  }
  const fault = faults.at(-1);
  return { misfit: fault && describeFault(fault, 'the arguments'), flaw: flawOf(schema) };
}
