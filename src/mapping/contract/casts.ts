import type { Json } from '../../model/json.ts';
import { type Conversion, NONE, recasings, redating, TO_NUMBER, TO_TEXT } from '../search/conversions.ts';
import { dateFormatOf } from '../shape/dates.ts';
import { ROOT } from '../shape/field.ts';
import { notationOf } from './examples.ts';
import type { Slot } from './slot.ts';

export const typeNameOf = (slot: Slot) => [...slot.types].join(' or ') || 'any';

const dateFormatIn = (slot: Slot) => dateFormatOf(notationOf(slot.toField(ROOT, undefined)));

function conversionsBetween(from: Slot, to: Slot): Conversion[] {
  const [old, fresh] = [dateFormatIn(from), dateFormatIn(to)];
  // A day does not say which instant is meant.
  if (old && fresh && old !== fresh) return from.format === 'date' ? [] : [redating(fresh, old)];
  if (to.types.size === 0 || [...from.types].every((type) => to.types.has(type))) return [NONE, ...recasings([])];
  if (old || fresh) return [];
  if (typeNameOf(from) === 'number' && to.types.has('string')) return [TO_TEXT];
  return typeNameOf(from) === 'string' && to.types.has('number') ? [TO_NUMBER] : [];
}

/** How any scalar of one slot becomes one of another; undefined where some may have no counterpart. */
export function castBetween(from: Slot, to: Slot): Conversion | undefined {
  const { values } = from;
  const fits = (value: Json | undefined) => value !== undefined && to.accepts(value);
  return conversionsBetween(from, to).find((conversion) =>
    values ? values.every((value) => fits(conversion.apply(value))) : !to.values,
  );
}
