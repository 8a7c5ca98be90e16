import type { Json } from '../../model/json.ts';
import { dateFormatOf } from '../shape/dates.ts';

/** A scalar in a form that survives a cast, a change of case, a unit's suffix and another date format. Flags identify nothing. */
export function tokenOf(value: Json): string | undefined {
  if (typeof value === 'object' || typeof value === 'boolean' || value === '') return undefined;
  const date = dateFormatOf([value]);
  return date
    ? `${Math.floor(date.parse(value) / 1000)}`
    : `${value}`.toLowerCase().replace(/^([\d.]+) ?[a-z]{1,3}$/, '$1');
}

export function tokensIn(value: Json): string[] {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(tokensIn);
  const token = tokenOf(value);
  return token === undefined ? [] : [token];
}
