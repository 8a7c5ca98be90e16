import { gunzipSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { loadKind } from '../../contracts/registry.ts';
import { type Contract, KINDS, type SubjectSummary } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import { asObject } from '../../model/json.ts';
import type { Limits } from '../../model/limits.ts';
import { parseJson } from '../../text/parse.ts';
import { sha256 } from '../../text/stringify.ts';
import { depthOfBaseline, parseBaseline } from '../../workspace/baseline.ts';

/** A baseline's file or a packed snapshot, as plain data for a thread. */
export interface KeptContract {
  name: string;
  bytes: Uint8Array;
  isBaseline: boolean;
  limits: Limits;
}

/** A person browses one contract or compares two. The cache goes with its worker thread, when that is idle. */
const parsed = new LRUCache<string, Contract>({ max: 2 });

async function parse({ name, bytes, isBaseline, limits }: KeptContract): Promise<Contract> {
  if (isBaseline) return parseBaseline(bytes, name, limits);
  const text = gunzipSync(bytes).toString();
  const { kind: written, content = null } = asObject(
    await parseJson(text, name, { ...limits, depth: depthOfBaseline(limits.depth) }),
  );
  const kind = KINDS.find((each) => each === written);
  if (!kind) throw new InputError(`${name} is damaged`);
  return { kind, content };
}

export async function readKept(kept: KeptContract): Promise<Contract> {
  const key = sha256(kept.bytes);
  const contract = parsed.get(key) ?? (await parse(kept));

  parsed.set(key, contract);

  return contract;
}

export async function subjectsIn(kept: KeptContract): Promise<Pick<Contract, 'kind'> & { subjects: SubjectSummary[] }> {
  const { kind, content } = await readKept(kept);
  return { kind, subjects: (await loadKind(kind)).subjects(content) };
}
