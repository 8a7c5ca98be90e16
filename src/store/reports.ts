import { promisify } from 'node:util';
import { gunzip, gunzipSync, gzip, gzipSync } from 'node:zlib';
import type { InstanceReport } from '../model/instance.ts';
import type { CacheEntry } from './store.ts';

const LONG_INTEGER = '$integer';
/** Below this, the trip to another thread costs more than the work. */
const SMALL_BYTES = 8192;

/** A finding's `before` and `after` may hold integers that JSON.parse would round. */
export async function packReport(report: InstanceReport): Promise<Uint8Array> {
  const text = JSON.stringify(report, (_, value) =>
    typeof value === 'bigint' ? { [LONG_INTEGER]: `${value}` } : value,
  );
  return text.length < SMALL_BYTES ? gzipSync(text) : promisify(gzip)(text);
}

/** `freshUntil` has a column of its own, so that one update can expire an entry. */
export const packCacheEntry = (entry: CacheEntry): string => JSON.stringify({ ...entry, freshUntil: undefined });

export function unpackCacheEntry(row: { cache: string | null; fresh_until: number | null }): CacheEntry | undefined {
  return row.cache === null ? undefined : { ...JSON.parse(row.cache), freshUntil: row.fresh_until ?? undefined };
}

export async function unpackReport(packed: Uint8Array): Promise<InstanceReport> {
  const text = (packed.length < SMALL_BYTES ? gunzipSync(packed) : await promisify(gunzip)(packed)).toString();
  const revive = (_: string, value: Record<string, unknown> | null) => {
    const digits = value?.[LONG_INTEGER];
    return typeof digits === 'string' && /^-?\d+$/.test(digits) ? BigInt(digits) : value;
  };
  return JSON.parse(text, text.includes(LONG_INTEGER) ? revive : undefined);
}
