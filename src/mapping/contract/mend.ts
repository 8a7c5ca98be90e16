import { bodiesOf } from '../../contracts/bodies.ts';
import type { Contract } from '../../model/contract.ts';
import type { Direction } from '../../model/finding.ts';
import type { Mend } from '../../model/mend.ts';
import { compile } from '../evaluate.ts';
import { keysOfRoot } from '../root.ts';
import { mendInput } from './input/mend.ts';
import { mendOutput } from './outputs.ts';
import { Slot } from './slot.ts';

export interface ContractMendRequest {
  source: string;
  before: Contract;
  after: Contract;
  /** As the old contract names it. It can be left out where there is only one. */
  subject?: string | undefined;
  direction: Direction;
  /** The key that the body sits under. */
  root?: string | undefined;
}

function lost(source: string, subject: string, change: string): Mend {
  const reason = 'there is nothing to check the mapping against';
  return {
    status: 'review',
    expression: source,
    reason: `${subject}: ${change}; ${reason}`,
    edits: [],
    candidates: [],
    breaks: [{ path: '$', change, outputs: ['$'], repaired: false, reason }],
    unknown: [],
  };
}

/** Checks and repairs a mapping without samples. */
export async function mendBetweenContracts(request: ContractMendRequest): Promise<Mend> {
  const { source, direction, root } = request;
  compile(source);
  const { subject, before, after } = await bodiesOf(request.before, request.after, request.subject, direction);
  if (!after) return lost(source, subject, 'the subject is gone');
  if (after.length === 0) return lost(source, subject, `its ${direction} is no longer described`);
  const rooted = (slot: Slot) => keysOfRoot(root).reduceRight((inner, key) => inner.under(key), slot);
  const mend = direction === 'input' ? mendInput : mendOutput;
  return mend(source, rooted(new Slot(before, direction)), rooted(new Slot(after, direction)));
}
