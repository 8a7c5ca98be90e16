import { asArray, type Json } from '../model/json.ts';
import { stringifyJson } from './stringify.ts';
import { shorten } from './visible.ts';

/** A value as it appears inside a message. */
export function quote(value: Json | undefined): string {
  return value === undefined ? 'none' : shorten(stringifyJson(value), 80);
}

/** Like `quote`, for the engine's own words, such as type names. */
export function plain(value: Json | undefined): string {
  return typeof value === 'string' ? shorten(value, 200) : quote(value);
}

export function listed(values: Json | undefined): string {
  const all = asArray(values);
  const shown = all.slice(0, 5).map(quote).join(', ');
  return all.length > 5 ? `${shown} and ${all.length - 5} more` : shown;
}
