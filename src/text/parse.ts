import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import { type Limits, limitError } from '../model/limits.ts';
import { refuseLeftovers } from './decode.ts';

/** The ways other than JSON and YAML in which a body can hold records. */
export type RecordSyntax = 'xml' | 'csv' | 'tsv' | 'json-lines';

export interface Parsed {
  value: Json;
  syntax: 'json' | 'yaml' | 'protobuf' | RecordSyntax;
  notes: string[];
}

const STARTS_AS_JSON = /^\s*(?:\{\s*(?:["}/]|$)|\[|\/[/*])/;
/** What some APIs put before their JSON, so that another site cannot load it as a script. */
const GUARD = /^\s*(?:\)\]\}',?|while ?\(1\);|for ?\(;;\);)(?=\s*[{["])/;
const STARTS_AS_MARKUP = /^\s*<(?:!doctype html|html|head|body|!--|\?xml)/i;

export const startsAsJson = (text: string): boolean => STARTS_AS_JSON.test(text) || GUARD.test(text);

/** Says whether `JSON.parse` may have rounded an integer, and refuses nesting past the limit. */
function holdsLongInteger(value: Json, levelsLeft: number, tooDeep: () => Error): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (typeof value !== 'object' || value === null) return false;
  if (levelsLeft === 0) throw tooDeep();
  let found = false;
  if (Array.isArray(value)) {
    for (const item of value) found = holdsLongInteger(item, levelsLeft - 1, tooDeep) || found;
  } else {
    for (const key in value) {
      const item = value[key] ?? null;
      if (typeof item !== 'string') found = holdsLongInteger(item, levelsLeft - 1, tooDeep) || found;
    }
  }
  return found;
}

function parseStrictJson(text: string): Json | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The value of a text that may or may not be JSON. Long integers are rounded. */
export function parseIfJson(text: string, name: string, limits: Limits): Json | undefined {
  const value = parseStrictJson(text);
  holdsLongInteger(value ?? null, limits.depth, () => limitError(`the nesting of ${name}`, 'depth', limits));
  return value;
}

/** Reads JSON. Comments, trailing commas and JSON Lines cost a second parse, so they are tried only on a failure. */
export async function parseJson(text: string, name: string, limits: Limits): Promise<Json> {
  const tooDeep = () => limitError(`the nesting of ${name}`, 'depth', limits);
  const value = parseStrictJson(text);
  if (value !== undefined && !holdsLongInteger(value, limits.depth, tooDeep)) return value;
  if (text.trim() === '') throw new InputError(`${name} is empty`);
  if (GUARD.test(text)) return parseJson(text.replace(GUARD, ''), name, limits);
  if (STARTS_AS_MARKUP.test(text)) {
    throw new InputError(`${name} is an HTML or XML page, not JSON or YAML. Is it a login or an error page?`);
  }
  refuseLeftovers(text, name);
  const { parseTolerantJson } = await import('./tolerant-json.ts');
  return parseTolerantJson(text, name, limits.depth, tooDeep);
}

/** Reads JSON or YAML, whichever the text is. The name only serves error messages. */
export async function parseDocument(text: string, name: string, limits: Limits): Promise<Parsed> {
  if (startsAsJson(text) || STARTS_AS_MARKUP.test(text) || text.trim() === '') {
    return { value: await parseJson(text, name, limits), syntax: 'json', notes: [] };
  }
  const { parseYaml } = await import('./yaml.ts');
  return { ...parseYaml(text, name, limits), syntax: 'yaml' };
}
