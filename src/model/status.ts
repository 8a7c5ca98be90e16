import type { SeverityCounts } from './finding.ts';
import type { GatewayMode } from './gateway.ts';
import type { Incident } from './incident.ts';
import type { InstanceReport, InstanceState } from './instance.ts';
import type { EffectiveMapping } from './mapping.ts';

/** One line of an instance's history: `times` checks in a row with one result, the last of them at `checkedAt`. */
export interface CheckRecord {
  checkedAt: string;
  since: string;
  times: number;
  durationMs: number;
  state: InstanceState;
  counts: SeverityCounts;
  /** The findings from warning up that are ignored until a day. */
  overridden: number;
  mappings: { broken: number; repairable: number };
  snapshot?: string | undefined;
  error?: string;
}

/** An instance as the API lists it. */
export interface InstanceStatus {
  id: string;
  /** Absent until the first check has ended. */
  state?: InstanceState;
  /** `hasLogin` where it takes an OAuth login in a browser. */
  source: { type: string; address: string; hasLogin?: boolean | undefined };
  /** Its mode, where it is on. */
  gateway?: GatewayMode | undefined;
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
  /** As the config has them. The report has none before the first approval, or while the source is unreachable. */
  mappings: Omit<EffectiveMapping, 'expression'>[];
}

/** A contract that an instance has had. */
export interface SnapshotRecord {
  hash: string;
  firstSeenAt: string;
  lastSeenAt: string;
}
