import { EMAIL, UUID } from './formats.ts';

const DATE = /^\d{4}-\d\d(?:-\d\d.*)?$/;
const VERSION_OR_ADDRESS = /^v?\d+(?:\.\d+){2}/;
const LONG_NUMBER = /^\+?\d{5,}$/;
const HASH = /^(?=.*\d)[\da-f]{12,}$/i;
const URI = /^[a-z]+:\/\//;
const LONGEST_KEY = 256;

/** A key that no vendor would choose as a field's name, and that may say something about a person. */
export const isValue = (key: string): boolean =>
  key.length > LONGEST_KEY || [EMAIL, DATE, VERSION_OR_ADDRESS, LONG_NUMBER].some((pattern) => pattern.test(key));

const tailOf = (key: string) => /^(?:[A-Za-z]+[_:-])*([A-Za-z\d]+)$/.exec(key)?.[1] ?? '';

/** A key that a machine made: a UUID, a hash, a URL, `cus_N3x9aQ2b`, `U024BE7LH`. */
export function isGenerated(key: string): boolean {
  if ([UUID, HASH, URI].some((pattern) => pattern.test(key))) return true;
  const isRandom = (text: string, length: number) =>
    text.length >= length && (text.match(/\d+/g) ?? []).length >= 2 && !/[a-z]{5}/.test(text);
  return isRandom(tailOf(key), 8) || (/^[A-Z\d-]+$/.test(key) && isRandom(key, 24));
}

/** A number, with a prefix or without: `7041`, `BUG-12`, `user_7041`. Some fields are named so too. */
export const isNumbered = (key: string): boolean =>
  /^(?:-?|[A-Z]{2,}-)\d+$|^\d+\.\d+$/.test(key) || /^\d{4,}$|^[A-Za-z]{1,3}\d{5,}$/.test(tailOf(key));

/** Whether a key, or a segment of a path, reads as a record's id and not as a name. */
export const looksLikeId = (key: string): boolean =>
  isValue(key) || isGenerated(key) || isNumbered(key) || /^[A-Za-z]{1,3}\d{4}$/.test(tailOf(key));
