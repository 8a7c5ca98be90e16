import type { Json } from '../../model/json.ts';
import { epochTextBeside, isAmbiguous } from '../shape/dates.ts';
import type { Field } from '../shape/field.ts';
import { datesOf, distinctOf, holdsDigits, patternOf, valuesOf } from '../shape/patterns.ts';
import { asText, type Conversion, recasings, redating, TO_NUMBER, TO_TEXT, toDecimals, toFlag } from './conversions.ts';
import { isRespelt, MOST_LABELS } from './labels.ts';
import { termsOf } from './names.ts';

/** How one field's values differ in kind from another's. Without a conversion, no way back is certain. */
export interface Drift {
  change: string;
  conversion?: Conversion | undefined;
}

const typeName = (field: Field) => [...field.types].toSorted().join(' or ');

function dateDrift(before: Field, after: Field): Drift | undefined {
  const [old, fresh] = [
    datesOf(before) ?? epochTextBeside(datesOf(after), valuesOf(before)),
    datesOf(after) ?? epochTextBeside(datesOf(before), valuesOf(after)),
  ];
  if (!old || !fresh || valuesOf(after).some((value) => old.fits(value))) return undefined;
  const lossy = (fresh.day && !old.day) || isAmbiguous(valuesOf(before)) || isAmbiguous(valuesOf(after));
  return {
    change: `its date format changed from ${old.name} to ${fresh.name}`,
    conversion: lossy ? undefined : redating(old, fresh),
  };
}

const FEWEST_SIZES = 3;
/** So many values that agree are no accident. */
const FEWEST_ALIKE = 5;
const SIZE_GAP = 8;

/** Ids grow without any change of unit. */
function sizeDrift(before: Field, after: Field): Drift | undefined {
  const sizes = (field: Field) =>
    [...new Set(field.scalars.map((value) => Math.abs(Number(value))))]
      .filter((size) => size > 0)
      .toSorted((a, b) => a - b);
  const [old, fresh] = [sizes(before), sizes(after)];
  if (Math.min(old.length, fresh.length) < FEWEST_SIZES || termsOf(before.name).includes('id')) return undefined;
  const median = (list: number[]) => list[list.length >> 1] ?? 0;
  const above = (high: number[], low: number[]) =>
    (high[0] ?? 0) > (low.at(-1) ?? 0) && median(high) > (SIZE_GAP ** 2 * median(low)) / 2;
  return above(old, fresh) || above(fresh, old)
    ? { change: `its values went from about ${median(old)} to about ${median(fresh)}, as with another unit` }
    : undefined;
}

function signDrift(before: Field, after: Field): Drift | undefined {
  const signOf = (field: Field) => {
    const signs = field.scalars.map((value) => Math.sign(Number(value))).filter((sign) => sign !== 0);
    return signs.length >= FEWEST_ALIKE && new Set(signs).size === 1 ? (signs[0] ?? 0) : 0;
  };
  return signOf(before) * signOf(after) < 0 ? { change: 'all its values changed sign' } : undefined;
}

/** Whether a cast to a number and back gives the same text, which it does not for `007` or `1.50`. */
export const survivesCast = (field: Field) => field.scalars.every((value) => `${Number(value)}` === asText(value));

const holdsFlagText = (field: Field) =>
  field.scalars.length > 0 && field.scalars.every((value) => value === 'true' || value === 'false');

function typeDrift(before: Field, after: Field): Drift | undefined {
  if ([...after.types].every((type) => before.types.has(type))) return undefined;
  const change = `its type changed from ${typeName(before)} to ${typeName(after)}`;
  const types = `${typeName(before)} ${typeName(after)}`;
  // A contract shows no values, so there the cast rests on the name being an id's.
  const numeric = (field: Field) =>
    holdsDigits(field) || (field.declared !== undefined && field === before && termsOf(field.name).includes('id'));
  const long = after.scalars.some((value) => Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER);
  if (sizeDrift(before, after)) return { change };
  if (types === 'number string' && numeric(after) && !long) return { change, conversion: TO_NUMBER };
  if (types === 'string boolean' && holdsFlagText(before)) return { change, conversion: TO_TEXT };
  if (types === 'boolean string' && holdsFlagText(after)) return { change, conversion: toFlag('=', 'true', true) };
  if (types !== 'string number' || !numeric(before)) return { change };
  const exact = before.declared !== undefined || survivesCast(before);
  return { change, conversion: toDecimals(before.scalars) ?? (exact ? TO_TEXT : undefined) };
}

const labelsOf = (field: Field) => (field.declared?.values ? new Set(field.declared.values) : distinctOf(field));

function labelDrift(before: Field, after: Field): Drift | undefined {
  const [old, fresh] = [labelsOf(before), [...labelsOf(after)]];
  const known = (value: Json | undefined) => value !== undefined && old.has(value);
  const recased = fresh.some(known)
    ? undefined
    : recasings(fresh).find(
        (way) =>
          [...old].every((value) => way.apply(value) === value) && fresh.some((value) => known(way.apply(value))),
      );
  if (recased) return { change: 'its values changed case', conversion: recased };
  const respelt =
    old.size <= MOST_LABELS && !fresh.some(known) ? [...old].filter((label) => isRespelt(label, before, after)) : [];
  if (respelt.length > 1 && respelt.length * 2 >= fresh.length) return { change: 'its values are spelt another way' };
  const lost =
    before.declared?.values && after.declared?.values ? [...old].filter((value) => !fresh.includes(value)) : [];
  return lost.length > 0 && !fresh.every(known)
    ? { change: `its values ${lost.map(String).join(', ')} gave way to others` }
    : undefined;
}

function patternDrift(before: Field, after: Field): Drift | undefined {
  const [was, is] = [before.declared?.format, after.declared?.format];
  if (was && is && was !== is && before.types.has('string'))
    return { change: `its format changed from ${was} to ${is}` };
  const [old, fresh] = [patternOf(before), patternOf(after)];
  const [oldValues, newValues] = [[...distinctOf(before)], [...distinctOf(after)]];
  const lost =
    old && (oldValues.length > 1 || fresh) && newValues.length > 0 && !newValues.some((value) => old.fits(value));
  const gained =
    !old &&
    fresh &&
    Math.min(oldValues.length, newValues.length) >= FEWEST_SIZES &&
    !oldValues.some((value) => fresh.fits(value));
  return lost || gained
    ? { change: `it held ${old?.name ?? 'plain text'} and now holds ${fresh?.name ?? 'other text'}` }
    : undefined;
}

/** Text that differed from record to record, and is now blank or masked in all. */
function blankDrift(before: Field, after: Field): Drift | undefined {
  const [only, ...others] = new Set(after.scalars);
  const varied = before.scalars.length >= FEWEST_ALIKE && distinctOf(before).size === before.scalars.length;
  const blank = typeof only === 'string' && others.length === 0 && after.scalars.length >= FEWEST_ALIKE;
  if (!varied || !blank) return undefined;
  // One record that was captured several times holds one value too.
  const records = new Set(
    after.parent?.items.map(({ value }) =>
      Object.values(value)
        .filter((held) => typeof held !== 'object')
        .join(),
    ),
  );
  return records.size >= FEWEST_ALIKE && !after.declared && !datesOf(after) && !distinctOf(before).has(only)
    ? { change: 'it now holds the same text in every record' }
    : undefined;
}

/** Judged without paired records: by type, format, spelling and size. */
export function driftBetween(before: Field, after: Field): Drift | undefined {
  if (before.types.size === 0 || after.types.size === 0) return undefined;
  const kinds = [
    dateDrift,
    typeDrift,
    labelDrift,
    ...(before.types.has('number') ? [sizeDrift, signDrift] : [patternDrift, blankDrift]),
  ];
  return kinds.reduce<Drift | undefined>((found, drift) => found ?? drift(before, after), undefined);
}
