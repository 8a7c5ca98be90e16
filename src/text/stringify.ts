import { hash } from 'node:crypto';
import { byCodeUnit } from '../model/json.ts';

function write(value: unknown, sortKeys: boolean, indent: string, margin: string): string {
  if (typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  const inner = margin + indent;
  const items: string[] = [];
  if (Array.isArray(value)) {
    for (const item of value) items.push(write(item, sortKeys, indent, inner));
  } else {
    const entries: [string, unknown][] = Object.entries(value);
    if (sortKeys) entries.sort((a, b) => byCodeUnit(a[0], b[0]));
    for (const [key, item] of entries) {
      if (item !== undefined)
        items.push(`${JSON.stringify(key)}:${indent && ' '}${write(item, sortKeys, indent, inner)}`);
    }
  }
  const body = items.length === 0 ? '' : `${inner}${items.join(`,${inner}`)}${margin}`;
  return Array.isArray(value) ? `[${body}]` : `{${body}}`;
}

/** `JSON.stringify`, but long integers are written digit for digit. */
export function stringifyJson(value: unknown, indent = ''): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    return write(value, false, indent, indent && '\n');
  }
}

/** The one spelling of a value: keys sorted by code unit. */
export function canonicalJson(value: unknown, indent = ''): string {
  return write(value, true, indent, indent && '\n');
}

export function sha256(data: string | Uint8Array): string {
  return hash('sha256', data);
}
