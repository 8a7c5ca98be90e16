import { getOrInsert } from '../../collections/maps.ts';
import type { Json } from '../../model/json.ts';
import { dateFormatOf } from '../shape/dates.ts';
import type { Field, Item } from '../shape/field.ts';

/** A scalar in a form that survives a cast, a change of case, a unit's suffix and another date format. Flags identify nothing. */
export function tokenOf(value: Json | undefined): string | undefined {
  if (value === undefined || typeof value === 'object' || typeof value === 'boolean' || value === '') return undefined;
  const date = dateFormatOf([value]);
  return date
    ? `${Math.floor(date.parse(value) / 1000)}`
    : `${value}`.toLowerCase().replace(/^([\d.]+) ?[a-z]{1,3}$/, '$1');
}

/** An id, an instant or a long text: what two different records rarely share. */
export const identifies = (token: string): boolean => (/\d/.test(token) ? token.length >= 3 : token.length >= 12);

const known = new WeakMap<object, string[]>();

function tokensIn(value: Json): string[] {
  if (typeof value !== 'object' || value === null) return [tokenOf(value) ?? []].flat();
  return getOrInsert(known, value, () => Object.values(value).flatMap(tokensIn));
}

export const tokensOfItem = ({ value, key }: Item): Set<string> =>
  new Set([...tokensIn(value), ...tokensIn(key ?? '')]);

const ofFields = new WeakMap<Field, Set<string>>();

/** All that a field holds, at any depth. */
export const tokensOfField = (field: Field): Set<string> =>
  getOrInsert(
    ofFields,
    field,
    () => new Set([...field.scalars, ...field.items.map(({ value }) => value)].flatMap(tokensIn)),
  );
