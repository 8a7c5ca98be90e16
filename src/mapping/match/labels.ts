import type { Json } from '../../model/json.ts';
import { groupBy } from '../../model/memo.ts';
import type { Field } from '../shape/field.ts';
import { asText, type Conversion, relabelling, type Sample } from './conversions.ts';
import { termsOf } from './names.ts';

const isLabel = (value: Json) =>
  typeof value === 'string' ? /^[A-Za-z][\w.-]{0,47}$/.test(value) : Number.isInteger(value);
const MOST_LABELS = 12;

export interface Relabelled {
  /** The old values that are gone. */
  lost: Json[];
  /** Absent where records that merely moved on, from one state to the next, would look the same. */
  conversion?: Conversion;
  /** How many records show it. */
  records: number;
}

/** Values of an enumeration that were replaced one for one: each is gone everywhere, and its successor is new. */
export function relabelled(samples: readonly Sample[], before: Field, after: Field): Relabelled | undefined {
  const rows = groupBy(samples, ([old]) => old);
  const table = rows.flatMap((row) => row.slice(0, 1));
  const oneToOne =
    rows.every((row) => new Set(row.map(([, fresh]) => fresh)).size === 1) &&
    new Set(table.map(([, fresh]) => fresh)).size === table.length;
  const changed = table.filter(([old, fresh]) => old !== fresh);
  if (!oneToOne || table.length > MOST_LABELS) return undefined;
  const replaced = changed.every(([old, fresh]) => !after.scalars.includes(old) && !before.scalars.includes(fresh));
  const words = table.flat().some((value) => typeof value === 'string');
  if (!replaced || !words || !table.flat().every(isLabel)) return undefined;
  const records = samples.filter(([old, fresh]) => old !== fresh).length;
  const related = changed.every(([old, fresh]) =>
    termsOf(asText(old)).some((term) => !/^\d+$/.test(term) && termsOf(asText(fresh)).includes(term)),
  );
  const repeats = rows.length < samples.length;
  const retyped = changed.every(([old, fresh]) => typeof old !== typeof fresh);
  const all = changed.length === table.length;
  const certain = all
    ? table.length > 1 && (retyped || (repeats && (related || table.length > 2)))
    : related && repeats && records > 1;
  return {
    lost: changed.map(([old]) => old),
    records,
    ...(certain ? { conversion: relabelling(all ? table : changed, all) } : {}),
  };
}
