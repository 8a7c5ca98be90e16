import type { Approval, Kind } from './contract.ts';
import type { Comparison } from './finding.ts';
import type { MappingReport } from './mapping.ts';
import type { Notice } from './notice.ts';

export const NAME_PATTERN = /^[a-z0-9][a-z0-9_-]*$/;

/** `target[@environment][+account]` */
export const INSTANCE_ID = /^[a-z0-9][a-z0-9_-]*(?:@[a-z0-9_-]+)?(?:\+[a-z0-9_-]+)?$/;

export type InstanceState = 'unapproved' | 'trusted' | 'drifted' | 'unreachable';

export interface StepRecord {
  step: string;
  action: string;
  /** An HTTP status, or `ok`, `skipped` or `failed`. */
  result: string;
  durationMs: number;
}

/** What one capture and its comparison gave. */
export interface Outcome extends Comparison {
  kind: Kind;
  /** The hash of what was captured. */
  snapshot: string;
  subjectCount: number;
  /** `from` is the instance that it belongs to, which for an account can be its environment or its target. */
  baseline?: Approval & { hash: string; from: string };
}

export interface InstanceReport extends Comparison, Partial<Omit<Outcome, keyof Comparison>> {
  id: string;
  state: InstanceState;
  notices: Notice[];
  mappings: MappingReport[];
  error?: string;
  /** What a failed capture did. */
  steps?: StepRecord[];
}
