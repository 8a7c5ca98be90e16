import type { Approval, Kind } from './contract.ts';
import type { Comparison } from './finding.ts';

export const NAME_PATTERN = /^[a-z0-9][a-z0-9_-]*$/;

export type InstanceState = 'unapproved' | 'trusted' | 'drifted' | 'unreachable';

/** What one capture and its comparison gave. */
export interface Outcome extends Comparison {
  kind: Kind;
  /** The hash of what was captured. */
  snapshot: string;
  subjectCount: number;
  baseline?: Approval & { hash: string };
}

export interface InstanceReport extends Comparison, Partial<Omit<Outcome, keyof Comparison>> {
  id: string;
  state: InstanceState;
  error?: string;
}
