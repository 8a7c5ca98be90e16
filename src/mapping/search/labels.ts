import { groupBy } from '../../collections/maps.ts';
import type { Json } from '../../model/json.ts';
import type { Field } from '../shape/field.ts';
import { distinctOf } from '../shape/patterns.ts';
import { asText, type Conversion, relabelling, type Sample } from './conversions.ts';
import { areKin, spelling } from './names.ts';

const isLabel = (value: Json) =>
  typeof value === 'string'
    ? /^[A-Za-z][\w.-]{0,47}$/.test(value)
    : typeof value === 'boolean' || Number.isInteger(value);
export const MOST_LABELS = 12;

export interface Relabelled {
  /** The old values that are gone. */
  lost: Json[];
  /** Absent where records that merely moved on, from one state to the next, would look the same. */
  conversion?: Conversion;
  /** The same, however little shows it. */
  likely: Conversion;
  /** How many records show it. */
  records: number;
  /** The labels recur, and most are or resemble the old ones: that alone links two fields. */
  familiar: boolean;
}

const repeats = (field: Field) => distinctOf(field).size > 1 && field.scalars.length >= 2 * distinctOf(field).size;

/** Both sides hold a few labels over and over, and no label is on both. */
export const hasOtherLabels = (before: Field, after: Field) =>
  repeats(before) && repeats(after) && ![...distinctOf(after)].some((label) => distinctOf(before).has(label));

/** Whether a label is gone, and one that is new spells it another way: `open` as `opened` or `STATE_OPEN`. */
export function isRespelt(label: Json, before: Field, after: Field): boolean {
  if (typeof label !== 'string' || !isLabel(label) || label.length < 3 || distinctOf(after).has(label)) return false;
  const fresh = distinctOf(after).size <= MOST_LABELS ? [...distinctOf(after)] : [];
  return fresh.some(
    (other) =>
      !distinctOf(before).has(other) &&
      areKin(label, asText(other)) &&
      spelling(asText(other)).includes(spelling(label)),
  );
}

/** Each label in the old lists, with its spelling in the new ones. Empty unless all are found, and some are spelt anew. */
export function respeltElements(lists: readonly Sample[]): Sample[] {
  const samples = lists.flatMap(([old, fresh]) =>
    [old]
      .flat()
      .map(
        (label): Sample => [
          label,
          [fresh].flat().find((other) => spelling(asText(other)) === spelling(asText(label))) ?? null,
        ],
      ),
  );
  return samples.every(([, fresh]) => fresh !== null) && samples.some(([old, fresh]) => old !== fresh) ? samples : [];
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
  const isRelated = ([old, fresh]: Sample) => areKin(asText(old), asText(fresh));
  const related = changed.every(isRelated);
  const recurs = rows.length < samples.length;
  // Numbers that never recur are codes only while they are small; larger ones are quantities.
  const coded = recurs || table.flat().every((value) => typeof value !== 'number' || value <= MOST_LABELS);
  const retyped = coded && changed.every(([old, fresh]) => typeof old !== typeof fresh);
  const familiar = recurs && table.length > 1 && table.filter(isRelated).length * 2 > table.length;
  const all = changed.length === table.length;
  const certain = all
    ? table.length > 1 && (retyped || (recurs && (related || table.length > 2)))
    : recurs && records > 1 && (related || (familiar && changed.length > 1 && changed.some(isRelated)));
  return {
    lost: changed.map(([old]) => old),
    records,
    familiar,
    likely: relabelling(changed, false),
    ...(certain ? { conversion: relabelling(all ? table : changed, all) } : {}),
  };
}
