import { createHmac } from 'node:crypto';
import { isObject, type Json, mapValues } from '../../model/json.ts';
import { matchesGlob } from '../../text/glob.ts';

const MARK = 'redacted-';

const stringsIn = (value: Json): string[] =>
  typeof value === 'string'
    ? [value]
    : typeof value === 'object' && value !== null
      ? Object.values(value).flatMap(stringsIn)
      : [];

/**
 * Replaces what is at the paths by digests of the same type, so that equal values stay equal and replay still works.
 * Text that is redacted in `earlier` or anywhere in these bodies is redacted wherever else it stands, also under a new name.
 */
export function redacted(
  bodies: readonly Json[],
  paths: readonly string[],
  salt: string,
  earlier: readonly Json[] = [],
): Json[] {
  if (paths.length === 0) return [...bodies];
  const digest = (value: string) => createHmac('sha256', salt).update(value).digest('hex').slice(0, 12);
  const patterns = paths.map((path) => path.replaceAll('[]', '').replace(/^\./, ''));
  const atPaths = (value: Json, path: string, hidden: boolean): Json => {
    const hides = hidden || patterns.some((pattern) => matchesGlob(pattern, path));
    if (Array.isArray(value)) return value.map((element) => atPaths(element, path, hides));
    if (isObject(value)) return mapValues(value, (held, key) => atPaths(held, path ? `${path}.${key}` : key, hides));
    if (!hides || value === null || typeof value === 'boolean') return value;
    return typeof value === 'string' ? MARK + digest(value) : Number.parseInt(digest(`${value}`).slice(0, 7), 16);
  };
  const first = bodies.map((body) => atPaths(body, '', false));
  const known = new Set([...earlier, ...first].flatMap(stringsIn).filter((text) => text.startsWith(MARK)));
  const elsewhere = (value: Json): Json => {
    if (typeof value === 'string') return known.has(MARK + digest(value)) ? MARK + digest(value) : value;
    return Array.isArray(value) ? value.map(elsewhere) : isObject(value) ? mapValues(value, elsewhere) : value;
  };
  return first.map(elsewhere);
}
