import type { Contract } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import type { Direction } from '../model/finding.ts';
import type { Json } from '../model/json.ts';
import type { Verification } from '../model/mapping.ts';
import type { Mend } from '../model/mend.ts';
import { compile } from './evaluate.ts';
import { mend, sampled } from './mend.ts';
import { verify } from './verify.ts';

/** The two sides of a change, as plain data for a thread. Samples are already under the mapping's `root`. */
export type Sides =
  | { samples: { before: Json[]; after: Json[] } }
  | {
      before: Contract;
      after: Contract;
      subject?: string | undefined;
      direction: Direction;
      root?: string | undefined;
    };

export interface MendJob {
  source: string;
  sides: Sides;
  /** The mapping that was right on the old side, where `source` has been edited since. */
  original?: string | undefined;
  /** Accept a mapping that reads only the new shape, as one does after a repair and before approval. */
  mayBeAhead?: boolean;
  /** Earlier versions of it. Where a vendor takes a change back, one of those is the repair. */
  earlier?: string[];
}

async function mendOn(source: string, sides: Sides): Promise<Mend> {
  if ('samples' in sides) return mend(source, sampled(sides.samples.before), sampled(sides.samples.after));
  return (await import('./contract/mend.ts')).mendBetweenContracts({ source, ...sides });
}

const unchanged = (sides: Sides): Sides =>
  'samples' in sides
    ? { samples: { ...sides.samples, before: sides.samples.after } }
    : { ...sides, before: sides.after };

async function attempt(source: string, sides: Sides): Promise<Mend | InputError> {
  try {
    return await mendOn(source, sides);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Whether `source`, on the new side, does what `original` did on the old. */
export async function verifyEdit({ source, sides, original = source }: MendJob): Promise<Verification> {
  compile(source);
  if ('samples' in sides) return verify(original, source, sampled(sides.samples.before), sampled(sides.samples.after));
  const onNew = await attempt(source, unchanged(sides));
  if (onNew instanceof InputError) return { fault: onNew.message.replace('old shape', 'new shape') };
  const across = await attempt(source, sides);
  const stale =
    across instanceof InputError
      ? undefined
      : across.breaks.find(({ change }) => /^it is (gone|now \S+$)/.test(change));
  if (stale) return { fault: `it still uses ${stale.path}, and ${stale.change}` };
  return onNew.status === 'unaffected'
    ? { evidence: 'inferred' }
    : { fault: onNew.reason ?? 'it does not fit the new shape' };
}

/** Prefers an earlier version of the mapping, if one fits, to a repair that would add a conversion to undo another. */
async function restored({ source, sides, earlier = [] }: MendJob, result: Mend): Promise<Mend | undefined> {
  if (result.evidence !== 'replayed' || earlier.includes(result.expression)) return undefined;
  for (const expression of earlier) {
    const verdict = await verifyEdit({ source: expression, original: source, sides });
    const edit = {
      kind: 'restore',
      line: 1,
      column: 1,
      from: source,
      to: expression,
      reason: 'an earlier version gives the old output again',
    };
    if ('evidence' in verdict && verdict.evidence === 'replayed') return { ...result, expression, edits: [edit] };
  }
  return undefined;
}

/** As `mend`, for a mapping that someone may have repaired by hand already. A conversion must never be added twice. */
export async function judge(job: MendJob): Promise<Mend> {
  const { source, sides, original, mayBeAhead } = job;
  compile(source);
  const result = await attempt(source, sides);
  if (!(result instanceof InputError) && result.status === 'unaffected') return result;
  if (original !== undefined) {
    const was = await attempt(original, sides);
    const verdict = was instanceof InputError || was.status === 'unaffected' ? undefined : await verifyEdit(job);
    if (verdict && 'evidence' in verdict)
      return { ...(await mendOn(source, unchanged(sides))), evidence: verdict.evidence };
  }
  if (result instanceof InputError) {
    const ahead = mayBeAhead ? await attempt(source, unchanged(sides)) : result;
    if (ahead instanceof InputError) throw result;
    return ahead;
  }
  if (original === undefined) return (await restored(job, result)) ?? result;
  if (result.status === 'review' || result.edits.every(({ kind }) => kind === 'path')) return result;
  const reason = 'it was edited after its samples were kept, so it may already convert these values';
  return { ...result, status: 'review', evidence: undefined, reason };
}
