import type { Reading, ReadRequest } from '../contracts/read.ts';
import type { Kind } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import type { Comparison } from '../model/finding.ts';
import type { Capture } from '../sources/source.ts';
import { type ComparisonRequest, compareForConsumers } from './compare.ts';
import { readCapture } from './one-off.ts';

export interface DiffReport extends Comparison {
  kind: Kind;
}

/** Compares two captures, neither of which is a baseline. */
export async function diffCaptures(
  oldCapture: Capture,
  newCapture: Capture,
  read: ReadRequest,
  compare: ComparisonRequest,
): Promise<DiffReport> {
  let before = await readCapture(oldCapture, read);
  const after = await readCapture(newCapture, { ...read, expected: before.kind });
  if (before.kind !== after.kind) before = await readCapture(oldCapture, { ...read, expected: after.kind });
  return diffReadings(
    { ...before, name: oldCapture.document.name },
    { ...after, name: newCapture.document.name },
    compare,
  );
}

export async function diffReadings(
  before: Reading & { name: string },
  after: Reading & { name: string },
  compare: ComparisonRequest,
): Promise<DiffReport> {
  if (before.kind !== after.kind) {
    throw new InputError(
      `${before.name} is of kind ${before.kind}, but ${after.name} is of kind ${after.kind}. Use --kind to read both as one kind`,
    );
  }
  const comparison = await compareForConsumers(before, after, compare);
  return {
    kind: before.kind,
    ...comparison,
    notes: [...new Set([...before.notes, ...after.notes, ...comparison.notes])],
  };
}

/** A text from a request or a program. Like a URL's, it is a sample unless it is of a known kind. */
export const captureOfRequest = (name: string, text: string): Capture => ({
  document: { bytes: Buffer.from(text), name, uri: `request:${name}` },
});

export const diffTexts = (
  old: string,
  fresh: string,
  read: ReadRequest,
  compare: ComparisonRequest,
): Promise<DiffReport> => diffCaptures(captureOfRequest('old', old), captureOfRequest('new', fresh), read, compare);
