import { asArray, type Json } from '../model/json.ts';
import { stringifyJson } from './stringify.ts';
import { shorten } from './visible.ts';

/** A value as it appears inside a message. */
export function quote(value: Json | undefined): string {
  return value === undefined ? 'none' : shorten(stringifyJson(value), 80);
}

function few(values: readonly Json[], show: (value: Json) => string): string {
  const shown = values.slice(0, 5).map(show).join(', ');
  return values.length > 5 ? `${shown} and ${values.length - 5} more` : shown;
}

/** Like `quote`, for the engine's own words, such as type names. */
export function plain(value: Json | undefined): string {
  if (Array.isArray(value)) return few(value, plain);
  return typeof value === 'string' ? shorten(value, 200) : quote(value);
}

export const listed = (values: Json | undefined): string => few(asArray(values), quote);
