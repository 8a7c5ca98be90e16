import { getOrInsert } from '../collections/maps.ts';
import { type CompareRequest, compareContracts } from '../contracts/compare.ts';
import type { Contract } from '../model/contract.ts';
import type { Comparison } from '../model/finding.ts';
import type { Code } from '../model/usage.ts';
import { sha256 } from '../text/stringify.ts';
import type { Consumers, ResolvedUsage } from '../usage/resolve.ts';

/** A comparison's request, with the team's usage as it is written in place of resolved. */
export interface ComparisonRequest extends Omit<CompareRequest, 'usage'> {
  consumers?: Consumers | undefined;
}

/** Mappings alone narrow nothing, as the application may read more than they do. */
const narrowsFindings = ({ uses, code, onlyMappings }: Consumers = {}): boolean =>
  Boolean(uses?.length || code || onlyMappings);

const codeHashes = new WeakMap<Code, string>();

export function hashOfCode(code: Code): string {
  const { files, ...rest } = code;
  return getOrInsert(codeHashes, code, () =>
    sha256(JSON.stringify([rest, files.map(({ path, text }) => [path, sha256(text)])])),
  );
}

/** For the key of a cache: the same, but small. Mappings that narrow nothing are left out, so that they prevent no sharing. */
export const keyOfConsumers = (consumers: Consumers | undefined) =>
  narrowsFindings(consumers) && { ...consumers, code: consumers?.code && hashOfCode(consumers.code) };

/** The code that finds usage is loaded only where there is some to find. */
export async function usageOf(approved: Contract, consumers: Consumers = {}): Promise<ResolvedUsage> {
  if (!narrowsFindings(consumers)) return { usage: undefined, bySource: new Map(), notes: [], hints: [] };
  return (await import('../usage/resolve.ts')).resolveUsage(approved, consumers);
}

/** Compares two contracts, and drops to info what touches nothing that the team uses of the first. */
export async function compareForConsumers(
  before: Contract,
  after: Contract,
  request: ComparisonRequest,
  resolved?: ResolvedUsage,
): Promise<Comparison> {
  const { usage, notes } = resolved ?? (await usageOf(before, request.consumers));
  const comparison = await compareContracts(before, after, { ...request, usage });
  return { ...comparison, notes: [...notes, ...comparison.notes] };
}
