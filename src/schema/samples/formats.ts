import type { Json } from '../../model/json.ts';

export const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
export const EMAIL = /^[^\s@]+@[^\s@.]+\.[^\s@]+$/;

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

export const TEXT_FORMATS = STRING_FORMATS.map(([format]) => format);
/** Free text is never in one of these by chance, so a field that was always in one has that as its type. */
export const TIME_FORMATS = new Set(['date-time', 'local-date-time', 'date', 'slashed-date', 'http-date']);

/** APIs write an empty string where they have no value, and zero for a time that has not come. */
export const BLANK = 'blank';
export const ZERO = 'zero';
export const EMPTY_LIST = 'empty-list';
export const LONG_INTEGER = 'past-2^53';
/** Counts the words that an earlier value at the same place already had. */
export const REPEATED = 'repeated';

// A value has at most one format of each of these groups.

/** The years 2001 to 2096. Any large number may fall here, so only a jump from one to another means something. */
export const EPOCHS = ['epoch-seconds', 'epoch-milliseconds', 'epoch-microseconds', 'epoch-nanoseconds'];
export const EPOCHS_IN_TEXT = EPOCHS.map((unit) => `${unit}-in-text`);
export const DAY_ORDERS = ['day-first', 'month-first'];
export const LETTER_CASES = ['upper-case', 'lower-case', 'capitalised'];
export const WORD_BREAKS = ['snake-case', 'kebab-case', 'camel-case'];

/** The formats that a `v1-` hash covers. */
export const HASHED_FORMATS = new Set([...TEXT_FORMATS, BLANK, ...EPOCHS.slice(0, 2)]);

const LONGEST_FORMATTED = 2048;
const WORD = /^[A-Za-z]{2}[\w.-]{0,38}$/;
const DAY_AND_MONTH = /^(\d\d?)[/.-](\d\d?)[/.-]\d{4}\b/;

function unitOf(value: number, units: readonly string[]): string | undefined {
  return value < 1e9 ? undefined : units.find((_, step) => value >= 1e9 * 1000 ** step && value < 4e9 * 1000 ** step);
}

function dayOrderOf(text: string): string | undefined {
  const [, first, second] = DAY_AND_MONTH.exec(text) ?? [];
  if (Number(first) > 12) return 'day-first';
  return Number(second) > 12 ? 'month-first' : undefined;
}

function letterCaseOf(word: string): string {
  if (/^[a-z]/.test(word)) return 'lower-case';
  return /[a-z]/.test(word) ? 'capitalised' : 'upper-case';
}

function wordBreakOf(word: string): string | undefined {
  if (/[a-z]_[a-z]/i.test(word)) return 'snake-case';
  if (/[a-z]-[a-z]/i.test(word)) return 'kebab-case';
  return /[a-z][A-Z]/.test(word) ? 'camel-case' : undefined;
}

/** How many of the values have each format. */
export function countFormats(values: readonly Json[]): Map<string, number> {
  const counts = new Map<string, number>();
  const count = (format: string | undefined, by = 1) => {
    if (format !== undefined) counts.set(format, (counts.get(format) ?? 0) + by);
  };
  const words = new Map<string, number>();
  for (const value of values) {
    if (typeof value === 'number' || typeof value === 'bigint') {
      count(value === 0 ? ZERO : unitOf(Number(value), EPOCHS));
      if (typeof value === 'bigint') count(LONG_INTEGER);
    } else if (Array.isArray(value)) {
      if (value.length === 0) count(EMPTY_LIST);
    } else if (value === '') {
      count(BLANK);
    } else if (typeof value === 'string' && value.length <= LONGEST_FORMATTED) {
      if (WORD.test(value) && !UUID.test(value)) {
        words.set(value, (words.get(value) ?? 0) + 1);
        continue;
      }
      const format = STRING_FORMATS.find(([, pattern]) => pattern.test(value))?.[0];
      count(format);
      count(format === 'numeric' ? unitOf(Number(value), EPOCHS_IN_TEXT) : dayOrderOf(value));
    }
  }
  for (const [word, times] of words) {
    count(letterCaseOf(word), times);
    count(wordBreakOf(word), times);
    if (times > 1) count(REPEATED, times - 1);
  }
  return counts;
}
