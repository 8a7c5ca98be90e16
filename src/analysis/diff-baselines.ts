import { type Reading, type ReadRequest, snapshotOf } from '../contracts/read.ts';
import type { Contract, Kind } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import type { Capture } from '../sources/source.ts';
import { baselineIn } from '../workspace/baseline.ts';
import type { ComparisonRequest } from './compare.ts';
import { type DiffReport, diffReadings } from './diff.ts';
import { readCapture } from './one-off.ts';

/** Data does not show whether it is a sample or a document. */
const isPlainData = (kind: Kind) => kind === 'json' || kind === 'document';

async function heldIn({ document: { bytes, name } }: Capture, read: ReadRequest): Promise<Contract | undefined> {
  const baseline = await baselineIn(bytes, name, read.limits);
  if (baseline && read.kind && read.kind !== baseline.kind)
    throw new InputError(
      `${name} is a baseline of kind ${baseline.kind}, not ${read.kind}. Leave out --kind, or compare the files themselves with --kind document`,
    );
  return baseline;
}

/** Reads a capture as a baseline of that kind would hold it, so that what baselines leave out is no change. */
async function readBeside(kind: Kind, capture: Capture, read: ReadRequest): Promise<Reading> {
  let reading = await readCapture(capture, { ...read, expected: kind });
  if (reading.kind !== kind && isPlainData(kind) && isPlainData(reading.kind))
    reading = await readCapture(capture, { ...read, kind });
  return { ...reading, content: (await snapshotOf(reading)).content };
}

/** Compares the contracts that baseline files hold, with each other or with a capture. Undefined where neither side is one. */
export async function diffBaselines(
  oldCapture: Capture,
  newCapture: Capture,
  read: ReadRequest,
  compare: ComparisonRequest,
): Promise<DiffReport | undefined> {
  if (read.kind === 'document') return undefined;
  const [before, after] = [await heldIn(oldCapture, read), await heldIn(newCapture, read)];
  const kind = (before ?? after)?.kind;
  if (!kind) return undefined;
  const sideOf = async (capture: Capture, held: Contract | undefined) => ({
    ...(held ? { ...held, notes: [] } : await readBeside(kind, capture, read)),
    name: capture.document.name,
  });
  const [old, fresh] = [await sideOf(oldCapture, before), await sideOf(newCapture, after)];
  if (before && after && before.kind !== after.kind)
    throw new InputError(
      `${old.name} is a baseline of kind ${old.kind}, but ${fresh.name} is one of kind ${fresh.kind}. Compare the files themselves with --kind document`,
    );
  return diffReadings(old, fresh, compare);
}
