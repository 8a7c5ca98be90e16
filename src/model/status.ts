import type { SeverityCounts } from './finding.ts';
import type { Incident } from './incident.ts';
import type { InstanceReport, InstanceState } from './instance.ts';

/** One line of an instance's history. */
export interface CheckRecord {
  checkedAt: string;
  durationMs: number;
  state: InstanceState;
  counts: SeverityCounts;
  snapshot?: string | undefined;
  error?: string;
}

/** An instance as the API lists it. */
export interface InstanceStatus {
  id: string;
  /** Absent until the first check has ended. */
  state?: InstanceState;
  source: { type: string; address: string };
  tags: string[];
  schedule: string;
  nextCheckAt?: string;
  lastCheck?: CheckRecord;
}

export interface InstanceDetail extends InstanceStatus {
  report?: InstanceReport;
  /** Newest first. */
  history: CheckRecord[];
  /** The unresolved ones. */
  incidents: Incident[];
}
