import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import { type Limits, limitError, MEGABYTE } from '../model/limits.ts';

interface Extent {
  bytes: number;
  depth: number;
}

/** Aliases share nodes, so a few lines can stand for a huge or an endless document. */
export function refuseExpansion(root: Json, name: string, limits: Limits): void {
  const known = new Map<object, Extent | 'open'>();
  const measure = (value: Json): Extent => {
    if (typeof value !== 'object' || value === null) return { bytes: String(value).length + 3, depth: 0 };
    const seen = known.get(value);
    if (seen === 'open') throw new InputError(`${name}: a YAML alias contains itself`);
    if (seen) return seen;
    known.set(value, 'open');
    const extent = { bytes: 2, depth: 1 };
    for (const [key, item] of Object.entries(value)) {
      const inner = measure(item);
      extent.bytes += key.length + inner.bytes;
      extent.depth = Math.max(extent.depth, inner.depth + 1);
    }
    if (extent.depth > limits.depth) throw limitError(`the nesting of ${name}`, 'depth', limits);
    if (extent.bytes > limits.documentMegabytes * MEGABYTE) {
      throw limitError(`${name}, with its YAML aliases expanded,`, 'documentMegabytes', limits);
    }
    known.set(value, extent);
    return extent;
  };
  measure(root);
}
