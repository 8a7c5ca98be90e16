import type { Kind, SubjectSummary } from './contract.ts';
import type { StepRecord } from './instance.ts';
import type { Notice } from './notice.ts';

/** What a target would capture, before it is saved. */
export interface Trial {
  kind?: Kind;
  snapshot?: string;
  subjects: SubjectSummary[];
  notices: Notice[];
  notes: string[];
  steps: StepRecord[];
  error?: string;
}
