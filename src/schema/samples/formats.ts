import type { Json } from '../../model/json.ts';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const EMAIL = /^[^\s@]+@[^\s@.]+\.[^\s@]+$/;

const STRING_FORMATS: readonly (readonly [string, RegExp])[] = [
  ['date-time', /^\d{4}-\d\d-\d\d[Tt]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:[Zz]|[+-]\d\d:?\d\d)$/],
  ['local-date-time', /^\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?$/],
  ['date', /^\d{4}-\d\d-\d\d$/],
  ['slashed-date', /^\d\d?\/\d\d?\/\d{4}\b/],
  ['http-date', /^[A-Z][a-z]{2}, \d\d? [A-Z][a-z]{2} \d{4} \d\d:\d\d/],
  ['uuid', UUID],
  ['email', EMAIL],
  ['uri', /^https?:\/\/\S+$/],
  ['numeric', /^-?\d+(?:\.\d+)?$/],
];

/** Free text is never in one of these by chance, so a field that was always in one has that as its type. */
export const TIME_FORMATS = new Set(['date-time', 'local-date-time', 'date', 'slashed-date', 'http-date']);
/** The years 2001 to 2096. Any large number may fall here, so only a jump from one to the other means something. */
export const EPOCH_FORMATS = new Set(['epoch-seconds', 'epoch-milliseconds']);
/** APIs write an empty string where they have no value. */
export const BLANK = 'blank';

export function formatOf(value: Json): string | undefined {
  if (typeof value === 'number') {
    if (value >= 1e9 && value < 4e9) return 'epoch-seconds';
    return value >= 1e12 && value < 4e12 ? 'epoch-milliseconds' : undefined;
  }
  if (typeof value !== 'string' || value.length > 2048) return undefined;
  return value === '' ? BLANK : STRING_FORMATS.find(([, pattern]) => pattern.test(value))?.[0];
}

const ID_PATTERNS = [
  /^-?\d+$/,
  UUID,
  EMAIL,
  /^\d{4}-\d\d(?:-\d\d.*)?$/,
  /^(?=.*\d)[\da-f]{12,}$/i,
  /^[a-z]+:\/\//,
  /^[A-Z]{2,}-\d+$/,
];

/** Whether a key reads as a record's id, not as a field's name: `7041`, a UUID, `cus_N3x9aQ2b`, `U024BE7LH`. */
export function looksLikeId(key: string): boolean {
  if (key.length > 256) return false;
  if (ID_PATTERNS.some((pattern) => pattern.test(key))) return true;
  const tail = /^(?:[A-Za-z]+[_:-])*([A-Za-z\d]+)$/.exec(key)?.[1] ?? '';
  const digitRuns = tail.match(/\d+/g) ?? [];
  return /^[A-Za-z]{0,3}\d{4,}$/.test(tail) || (tail.length >= 8 && digitRuns.length >= 2 && !/[a-z]{5}/.test(tail));
}
