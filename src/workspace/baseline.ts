import { type Approval, type Baseline, KINDS } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { asObject, asString, type Json, type JsonObject } from '../model/json.ts';
import type { Limits } from '../model/limits.ts';
import { decodeText } from '../text/decode.ts';
import { parseJson } from '../text/parse.ts';
import { canonicalJson } from '../text/stringify.ts';

/** Version 2 differs only in the shapes of samples that it can hold. */
const FORMAT_VERSION = 2;
const END_BYTES = 4096;
/** The levels that a baseline, a bundle and a sample's shape add around a document. */
export const depthOfBaseline = (depth: number) => depth * 2 + 8;

export const baselinePath = (instanceId: string): string => `baselines/${instanceId}.json`;

/** The facts of the approval come first, where a reviewer sees them; every key of the contract is sorted. */
export function formatBaseline({ kind, hash, approval, content }: Baseline, formatVersion: 1 | 2 = 1): string {
  const fields = {
    formatVersion,
    kind,
    hash,
    approvedBy: approval.by,
    approvedAt: approval.at,
    note: approval.note,
    contract: content,
  };
  const lines = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `  "${key}": ${canonicalJson(value, '  ').replaceAll('\n', '\n  ')}`);
  return `{\n${lines.join(',\n')}\n}\n`;
}

const CONTRACT_KEY = '\n  "contract": ';

/** Parts a baseline without parsing its contract, so that equal contracts are known whoever approved them and when. */
export function splitBaseline(bytes: Uint8Array): { contract: Uint8Array; approval?: Approval } {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = file.indexOf(CONTRACT_KEY);
  try {
    const head: Json = JSON.parse(`${file.toString('utf8', 0, Math.max(0, end))}"contract": null}`);
    const { approvedBy: by, approvedAt: at, note, ...rest } = asObject(head);
    if (typeof by !== 'string' || typeof at !== 'string') return { contract: bytes };
    const contract = Buffer.concat([Buffer.from(JSON.stringify(rest)), file.subarray(end)]);
    return { contract, approval: { by, at, note: asString(note) } };
  } catch {
    // It is not laid out as it was written, so it is equal only to itself.
    return { contract: bytes };
  }
}

/** A baseline that a later release wrote. Unlike a damaged one, it must not be replaced. */
export class NewerBaselineError extends InputError {}

const parseFields = async (bytes: Uint8Array, path: string, limits: Limits) =>
  asObject(await parseJson(decodeText(bytes, path), path, { ...limits, depth: depthOfBaseline(limits.depth) }));

export async function parseBaseline(bytes: Uint8Array, path: string, limits: Limits): Promise<Baseline> {
  return baselineOf(await parseFields(bytes, path, limits), path);
}

/** The version is written first. A formatter that sorts keys moves it near the end. */
function mentionsVersion(bytes: Uint8Array): boolean {
  const ends = [bytes.subarray(0, END_BYTES), bytes.subarray(-END_BYTES)];
  return ends.some((end) => Buffer.from(end).includes('"formatVersion"'));
}

/** The baseline in a file that may be anything. Most other files are told apart without being parsed. */
export async function baselineIn(bytes: Uint8Array, path: string, limits: Limits): Promise<Baseline | undefined> {
  if (!mentionsVersion(bytes)) return undefined;
  const file = await parseFields(bytes, path, limits).catch((error: unknown) => {
    // It may be YAML. If it is not, the reader of contracts reports the fault.
    if (error instanceof InputError) return undefined;
    throw error;
  });
  if (typeof file?.formatVersion !== 'number') return undefined;
  // Other formats have a `formatVersion` too. A damaged or newer baseline may lack a key, but still has its hash.
  const hasAllKeys = ['kind', 'hash', 'approvedBy', 'approvedAt', 'contract'].every((key) => key in file);
  return hasAllKeys || /^v\d+-[\da-f]{64}$/.test(asString(file.hash) ?? '') ? baselineOf(file, path) : undefined;
}

function baselineOf(file: JsonObject, path: string): Baseline {
  if (typeof file.formatVersion === 'number' && file.formatVersion > FORMAT_VERSION) {
    throw new NewerBaselineError(
      `${path} has format version ${file.formatVersion}, and this driftmend reads up to ${FORMAT_VERSION}. Upgrade driftmend`,
    );
  }
  const kind = KINDS.find((each) => each === file.kind);
  const [hash, by, at] = [asString(file.hash), asString(file.approvedBy), asString(file.approvedAt)];
  if (
    (file.formatVersion !== 1 && file.formatVersion !== FORMAT_VERSION) ||
    !kind ||
    hash === undefined ||
    by === undefined ||
    at === undefined ||
    file.contract === undefined
  ) {
    throw new InputError(
      `${path} is not a driftmend baseline: it needs formatVersion, kind, hash, approvedBy, approvedAt and contract`,
    );
  }
  return { kind, hash, content: file.contract, approval: { by, at, note: asString(file.note) } };
}
