import { InputError } from '../model/errors.ts';
import { asObject, isObject, type Json, type JsonObject, own, setOwn } from '../model/json.ts';
import { stringifyJson } from './stringify.ts';

const PLACEHOLDER = /\{\{([^{}]*)\}\}/g;
const MERGE_KEY = '$truto_merge';
const CASTS = ['str', 'int', 'num', 'bool', 'json', 'null'];
const MODIFIERS = new Set([...CASTS, 'undefined', 'ignore-empty-str']);

/** What placeholders read. */
export interface Scope {
  values: JsonObject;
  /** For a dry run: paths that start with one of these names are not known yet, and stay as they are written. */
  pending?: readonly string[];
}

/** Follows `a.0.b`. A negative index counts from the end of a list. */
export function valueAt(root: Json | undefined, path: string): Json | undefined {
  return (path === '' ? [] : path.split('.')).reduce(
    (value, key) =>
      Array.isArray(value) ? (/^-?\d+$/.test(key) ? value.at(Number(key)) : undefined) : own(asObject(value), key),
    root,
  );
}

export const textOf = (value: Json): string => (typeof value === 'string' ? value : stringifyJson(value));

/** Takes the modifiers off the end: in a default such as `12:30:str`, only the last colon is one. */
function splitModifiers(written: string): { text: string; modifiers: string[] } {
  const pieces = written.split(':');
  const modifiers: string[] = [];
  while (pieces.length > 1 && MODIFIERS.has(pieces.at(-1)?.trim() ?? '')) modifiers.push(pieces.pop()?.trim() ?? '');
  return { text: pieces.join(':').trim(), modifiers };
}

function cast(value: Json, name: string | undefined, whole: string): Json {
  const text = textOf(value).trim();
  // The value may be a secret, so the message does not show it.
  const refuse = (wanted: string) => new InputError(`the value of ${whole} is not ${wanted}`);
  switch (name) {
    case 'int':
      if (!/^-?\d+$/.test(text)) throw refuse('a whole number');
      return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
    case 'num':
      if (text === '' || !Number.isFinite(Number(text))) throw refuse('a number');
      return typeof value === 'bigint' ? value : Number(text);
    case 'bool':
      if (text !== 'true' && text !== 'false') throw refuse('true or false');
      return text === 'true';
    case 'null':
      return text === 'null' ? null : value;
    case 'json':
      try {
        return typeof value === 'string' ? JSON.parse(value) : value;
      } catch {
        throw refuse('JSON');
      }
    default:
      return name === undefined && typeof value === 'object' ? value : textOf(value);
  }
}

function parse(expression: string) {
  const defaultAt = expression.indexOf('?:');
  const choices = (defaultAt === -1 ? expression : expression.slice(0, defaultAt)).split('|').map(splitModifiers);
  const fallback = defaultAt === -1 ? undefined : splitModifiers(expression.slice(defaultAt + 2));
  return { choices, fallback, all: [...choices, fallback ?? []].flat().flatMap(({ modifiers }) => modifiers) };
}

/** The paths that a text's placeholders read, each with its cast, and whether the placeholder can do without it. */
export function pathsIn(template: string): { path: string; cast: string | undefined; isOptional: boolean }[] {
  return [...template.matchAll(PLACEHOLDER)].flatMap(([, expression = '']) => {
    const { choices, fallback, all } = parse(expression);
    const isOptional = choices.length > 1 || fallback !== undefined || all.includes('undefined');
    return choices.map(({ text: path, modifiers }) => ({
      path,
      cast: [...modifiers, ...all.toReversed()].find((name) => CASTS.includes(name)),
      isOptional,
    }));
  });
}

/** The value of one placeholder, given the text between its braces. Nothing, only where `:undefined` allows that. */
function resolve(expression: string, scope: Scope): Json | undefined {
  const whole = `{{${expression}}}`;
  const { choices, fallback, all } = parse(expression);
  const castOf = (modifiers: readonly string[]) =>
    modifiers.find((name) => CASTS.includes(name)) ?? all.findLast((name) => CASTS.includes(name));
  for (const { text: path, modifiers } of choices) {
    if (path === '' || path.includes(':'))
      throw new InputError(`${whole} is malformed; the casts are :${[...MODIFIERS].join(' :')}`);
    if (scope.pending?.includes(path.split('.')[0] ?? '')) return whole;
    const value = valueAt(scope.values, path);
    const isAbsent = value === undefined || (value === null && !all.includes('null') && !all.includes('json'));
    if (!isAbsent && !(value === '' && all.includes('ignore-empty-str'))) return cast(value, castOf(modifiers), whole);
  }
  if (fallback) return cast(fallback.text, castOf(fallback.modifiers), whole);
  if (all.includes('undefined')) return undefined;
  throw new InputError(`${whole} has no value`);
}

export interface Slot {
  /** The placeholder as it is written. */
  written: string;
  /** The template's own text before it, with a letter in place of each earlier placeholder. */
  before: string;
  after: string;
}

/** Fills a text. A value is never read as a template again. `encode` fits each value to its place. */
export function fillText(
  template: string,
  scope: Scope,
  encode: (value: string, slot: Slot) => string = (value) => value,
): string {
  return template.replace(PLACEHOLDER, (written, expression: string, offset: number) => {
    const value = resolve(expression, scope);
    if (value === written && scope.pending) return written;
    const slot = {
      written,
      before: withoutPlaceholders(template.slice(0, offset), 'x'),
      after: template.slice(offset + written.length),
    };
    return encode(value === undefined ? '' : textOf(value), slot);
  });
}

export const withoutPlaceholders = (template: string, stand: string): string => template.replace(PLACEHOLDER, stand);

function mergeInto(base: JsonObject, extra: JsonObject): void {
  for (const [key, value] of Object.entries(extra)) {
    const existing = own(base, key);
    const merged = isObject(existing) && isObject(value) ? { ...existing } : undefined;
    if (merged) mergeInto(merged, asObject(value));
    setOwn(base, key, merged ?? value);
  }
}

/** Fills every text in a value. A text that is one placeholder takes its cast's type; an `:undefined` one drops out. */
export function fillValue(template: Json, scope: Scope): Json | undefined {
  if (typeof template === 'string') {
    const expression = /^\{\{([^{}]*)\}\}$/.exec(template)?.[1];
    return expression === undefined ? fillText(template, scope) : resolve(expression, scope);
  }
  if (Array.isArray(template))
    return template.map((item) => fillValue(item, scope)).filter((item) => item !== undefined);
  if (!isObject(template)) return template;
  const filled: JsonObject = {};
  for (const [key, item] of Object.entries(template)) {
    const value = key === MERGE_KEY ? undefined : fillValue(item, scope);
    if (value !== undefined) setOwn(filled, key, value);
  }
  const extras = fillValue(own(template, MERGE_KEY) ?? [], scope);
  for (const extra of Array.isArray(extras) ? extras : [extras]) mergeInto(filled, asObject(extra));
  return filled;
}
