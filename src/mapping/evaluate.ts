import type jsonata from 'jsonata';
import { InputError } from '../model/errors.ts';
import { asObject, isObject, type Json, mapValues } from '../model/json.ts';
import { loadJsonata } from '../model/libraries.ts';
import { MEGABYTE } from '../model/limits.ts';

/** The output goes back to the daemon, whose memory is not the expression's to use up. */
const MOST_OUTPUT_MEGABYTES = 64;

/** JSONata throws plain objects. */
function describeFault(fault: unknown, source: string): InputError {
  const { message, position, code, token }: { message?: unknown; position?: unknown; code?: unknown; token?: unknown } =
    typeof fault === 'object' && fault !== null ? fault : {};
  const lines = typeof position === 'number' ? source.slice(0, position).split('\n') : undefined;
  const where = lines ? `line ${lines.length}, column ${lines.at(-1)?.length}: ` : '';
  if (code === 'T1006' && typeof token === 'string')
    return new InputError(
      `${where}$${token} is not a function here. If the mapping's own host provides it, run the mapping there`,
    );
  return new InputError(`${where}${typeof message === 'string' ? message : 'it cannot be evaluated'}`);
}

export function compile(source: string): jsonata.Expression {
  try {
    return loadJsonata()(source);
  } catch (fault) {
    throw describeFault(fault, source);
  }
}

function mapScalars(value: Json, change: (scalar: Json) => Json): Json {
  if (Array.isArray(value)) return value.map((item) => mapScalars(item, change));
  return isObject(value) ? mapValues(value, (item) => mapScalars(item, change)) : change(value);
}

/** A replay runs one expression on many bodies, and parsing it takes longer than a run. Runs share no variables. */
let lastRun: { source: string; expression: jsonata.Expression } | undefined;

/** Runs an expression. JSONata has only doubles, so long integers pass through it as their digits. */
export async function evaluate(
  source: string,
  input: Json,
  given: Record<string, unknown> = {},
): Promise<Json | undefined> {
  if (lastRun?.source !== source) lastRun = { source, expression: compile(source) };
  const { expression } = lastRun;
  const [longIntegers, texts] = [new Set<Json>(), new Set<Json>()];
  const readable = mapScalars(input, (scalar) => {
    if (typeof scalar === 'string') texts.add(scalar);
    if (typeof scalar !== 'bigint') return scalar;
    longIntegers.add(`${scalar}`);
    return `${scalar}`;
  });
  // A body that is under a variable's name, and under nothing else, is that variable's value.
  const [[key, body] = [''], ...others] = Object.entries(asObject(readable));
  const isVariable = /^\$\w+$/.test(key) && others.length === 0 && !source.includes(`${key}(`);
  const bindings = isVariable ? { ...given, [key.slice(1)]: body } : given;
  try {
    // The round trip drops JSONata's own marks on arrays, and functions.
    const text: string | undefined = JSON.stringify(
      await expression.evaluate(readable, Object.keys(bindings).length > 0 ? bindings : undefined),
    );
    if (text && text.length > MOST_OUTPUT_MEGABYTES * MEGABYTE)
      throw new Error(`its output is larger than ${MOST_OUTPUT_MEGABYTES} MB`);
    const result: Json | undefined = text === undefined ? undefined : JSON.parse(text);
    if (result === undefined || longIntegers.size === 0) return result;
    return mapScalars(result, (scalar) =>
      typeof scalar === 'string' && longIntegers.has(scalar) && !texts.has(scalar) ? BigInt(scalar) : scalar,
    );
  } catch (fault) {
    throw describeFault(fault, source);
  }
}
