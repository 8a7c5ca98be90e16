import type { Json } from '../../model/json.ts';
import { dateFormatOf } from '../shape/dates.ts';
import type { Field } from '../shape/field.ts';
import { holdsDigits, patternOf, valuesOf } from '../shape/patterns.ts';
import { type Conversion, recasings, redating, TO_NUMBER, TO_TEXT } from './conversions.ts';
import { termsOf } from './names.ts';

/** How one field's values differ in kind from another's. Without a conversion, no way back is certain. */
export interface Drift {
  change: string;
  conversion?: Conversion | undefined;
}

const typeName = (field: Field) => [...field.types].toSorted().join(' or ');

function dateDrift(before: Field, after: Field): Drift | undefined {
  const [old, fresh] = [dateFormatOf(valuesOf(before)), dateFormatOf(valuesOf(after))];
  if (!old || !fresh || valuesOf(after).some((value) => old.fits(value))) return undefined;
  const lossy = fresh.name === 'YYYY-MM-DD';
  return {
    change: `its date format changed from ${old.name} to ${fresh.name}`,
    conversion: lossy ? undefined : redating(old, fresh),
  };
}

const FEWEST_SIZES = 3;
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
  return { change, conversion: types === 'string number' && numeric(before) ? TO_TEXT : undefined };
}

const labelsOf = (field: Field) => field.declared?.values ?? valuesOf(field);

function labelDrift(before: Field, after: Field): Drift | undefined {
  const [old, fresh] = [new Set(labelsOf(before)), [...new Set(labelsOf(after))]];
  const known = (value: Json | undefined) => value !== undefined && old.has(value);
  const recased = fresh.some(known)
    ? undefined
    : recasings(fresh).find(
        (way) =>
          [...old].every((value) => way.apply(value) === value) && fresh.some((value) => known(way.apply(value))),
      );
  if (recased) return { change: 'its values changed case', conversion: recased };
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
  const [old, fresh] = [patternOf(before), valuesOf(after)];
  const enough = new Set(valuesOf(before)).size > 1 || patternOf(after) !== undefined;
  if (!old || !enough || fresh.length === 0 || fresh.some((value) => old.fits(value))) return undefined;
  return { change: `it held ${old.name} and now holds ${patternOf(after)?.name ?? 'other text'}` };
}

/** Judged without paired records: by type, format, spelling and size. */
export function driftBetween(before: Field, after: Field): Drift | undefined {
  if (before.types.size === 0 || after.types.size === 0) return undefined;
  const plain = before.types.has('number') ? sizeDrift : patternDrift;
  return dateDrift(before, after) ?? typeDrift(before, after) ?? labelDrift(before, after) ?? plain(before, after);
}
