import { compareForConsumers } from '../../src/analysis/compare.ts';
import { readContract } from '../../src/contracts/read.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { NO_PARTS } from '../../src/sources/source.ts';
import { stringifyJson } from '../../src/text/stringify.ts';
import { summarise } from './contracts.ts';

/** Reads a value, a text or bytes the way a local file is read. */
export function read(document, options = {}) {
  const bytes =
    document instanceof Uint8Array
      ? document
      : Buffer.from(typeof document === 'string' ? document : stringifyJson(document));
  return readContract({ bytes, name: 'input', uri: 'file:///input' }, { limits: DEFAULT_LIMITS, ...options }, NO_PARTS);
}

export async function compare(before, after, options = {}) {
  const [oldReading, newReading] = [await read(before, options), await read(after, options)];
  const comparison = await compareForConsumers(oldReading, newReading, { today: '2030-01-01', ...options });
  return { ...comparison, notes: [...newReading.notes, ...comparison.notes] };
}

/** The findings, one line each, in alphabetical order. */
export const changes = async (before, after, options = {}) =>
  summarise((await compare(before, after, options)).findings).sort();

export const schemaChanges = (before, after, direction) => changes(before, after, { kind: 'json-schema', direction });
