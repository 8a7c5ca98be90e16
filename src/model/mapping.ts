import type { Direction } from './finding.ts';
import type { Json } from './json.ts';
import type { Mend } from './mend.ts';

/** The mapping that an instance uses, after overrides. */
export interface EffectiveMapping {
  name: string;
  subject: string;
  direction: Direction;
  root?: string | undefined;
  file: string;
  expression: string;
}

/** What a capture means for one mapping. It holds no output, as those are live values. */
export interface MappingReport extends Omit<EffectiveMapping, 'expression'>, Partial<Omit<Mend, 'status' | 'preview'>> {
  status: Mend['status'] | 'error';
  /** `shapes` where no samples were kept: a change of unit or of values cannot be seen then. */
  checkedWith?: 'samples' | 'shapes';
  /** The ids of the findings that break it. */
  findings: string[];
  proposal?: string;
  /** The snapshot that driftmend wrote this text for. */
  repairedFor?: string | undefined;
  error?: string;
}

export interface Proposal extends Mend {
  /** Changes with the mapping and with the repair, so that a stale one is never accepted. */
  id: string;
  target: string;
  mapping: string;
  file: string;
  /** The mapping as it is. */
  current: string;
  state: 'open' | 'rejected';
  /** Set where it is not driftmend's own, but was submitted and then verified. */
  submittedBy?: string | undefined;
}

export interface MappingVersion {
  number: number;
  expression: string;
  at: string;
  by?: string | undefined;
  /** `found` is what the file held before driftmend wrote it. */
  cause: 'found' | 'repair' | 'edit' | 'pin' | 'rollback';
  /** The snapshot that it was repaired for. */
  snapshot?: string | undefined;
  /** The version that a rollback brought back. */
  restores?: number;
}

/** What running an edited mapping showed. `output` is on the sample of the proposal's preview. */
export type Verification = ({ evidence: 'replayed' | 'inferred' } | { fault: string }) & { output?: Json | undefined };

export const isBroken = ({ status }: Pick<MappingReport, 'status'>) => status === 'repaired' || status === 'review';

/** What a mapping that is being written gives. Without a `sample`, only its syntax was checked. */
export interface MappingPreview {
  subject: string;
  sample?: Json | undefined;
  output?: Json | undefined;
  /** On the fields that it reads and the sample lacks. */
  notes: string[];
  fault?: string;
}
