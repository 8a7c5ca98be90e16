import { getOrInsert } from '../../collections/maps.ts';
import type { Json } from '../../model/json.ts';
import { type DateFormat, dateFormatOf } from './dates.ts';
import type { Field } from './field.ts';

/** What all of a field's values look like. A `telling` pattern is rare enough to link two fields by itself. */
export interface Pattern {
  name: string;
  telling: boolean;
  fits(value: Json): boolean;
}

const matching = (name: string, form: RegExp, telling = false): Pattern => ({
  name,
  telling,
  fits: (value) => typeof value === 'string' && form.test(value),
});

const DIGITS = matching('digits', /^-?\d+(\.\d+)?$/);

const PATTERNS = [
  DIGITS,
  matching('a UUID', /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i),
  matching('a URL', /^https?:\/\/\S+$/),
  matching('a URI', /^[a-z][\w+.-]*:\/\/\S+$/),
  matching('an email address', /^[^\s@]+@[^\s@]+$/),
  matching('a cron schedule', /^([\d*/,-]+ ){4}[\w*/,-]+$/, true),
];

function prefixedId(first: Json | undefined): Pattern[] {
  const prefix = typeof first === 'string' ? /^[a-z]{2,8}_/.exec(first)?.[0] : undefined;
  return prefix
    ? [matching(`an id that starts with ${prefix}`, new RegExp(`^${prefix}(?=.*[\\dA-Z])\\w{6,}$`), true)]
    : [];
}

/** Empty strings stand for "none" in many APIs, and say nothing about a format. */
export const valuesOf = (field: Field): Json[] => field.scalars.filter((value) => value !== '');

/** Matching asks the same of a field once for every field of the other shape. */
function perField<T>(compute: (field: Field) => T): (field: Field) => T {
  const known = new WeakMap<Field, { value: T }>();
  return (field) => getOrInsert(known, field, () => ({ value: compute(field) })).value;
}

export const distinctOf = perField((field): ReadonlySet<Json> => new Set(valuesOf(field)));

export const datesOf = perField((field): DateFormat | undefined => dateFormatOf(valuesOf(field)));

export const patternOf = perField(findPattern);

function findPattern(field: Field): Pattern | undefined {
  const values = valuesOf(field);
  if (values.length === 0) return undefined;
  const date = datesOf(field);
  if (date) return { name: date.name, telling: false, fits: (value) => date.fits(value) };
  const pattern = [...prefixedId(values[0]), ...PATTERNS].find((each) => values.every((value) => each.fits(value)));
  const lengths = new Set(values.map((value) => (typeof value === 'string' ? value.length : 0)));
  const [length = 0] = lengths;
  return pattern === DIGITS && lengths.size === 1 && length > 3 && new Set(values).size > 2
    ? { ...DIGITS, name: `${length} digits`, telling: true }
    : pattern;
}

export const holdsDigits = (field: Field) =>
  field.scalars.length > 0 && field.scalars.every((value) => DIGITS.fits(value));
