import type { Severity } from './finding.ts';
import type { InstanceReport } from './instance.ts';

export const INCIDENT_STATES = ['open', 'acknowledged', 'resolved'] as const;

export interface Decision {
  by: string;
  at: string;
  note?: string | undefined;
}

/** The life of one problem of one instance. */
export interface Incident {
  id: string;
  target: string;
  kind: 'drift' | 'unreachable';
  state: (typeof INCIDENT_STATES)[number];
  /** The worst that it has been. */
  severity: Severity;
  summary: string;
  /** Shared by the incidents of a target's instances that have the same problem; they alert as one. */
  group: string;
  tags: string[];
  /** Every finding that it has held, and the mappings that are broken. */
  causes: string[];
  /** The baseline that it is drift from. */
  baseline?: string | undefined;
  approvedAt?: string | undefined;
  /** Some of the vendor's answers have had the drift, and some have not. */
  mixed?: true | undefined;
  /** The causes at each of its latest snapshots: what a person who looked then has seen. */
  snapshots: Record<string, string[]>;
  /** The lists that were empty even while it showed. */
  blindSpots?: string[];
  openedAt: string;
  alertedAt: string;
  reminders: number;
  acknowledged?: Decision | undefined;
  resolvedAt?: string;
  resolution?: 'reverted' | 'approved' | 'overridden' | 'repaired' | 'recovered' | 'removed';
}

/** False once a person has approved. A new baseline of samples can have the hash of the old one, so its time counts too. */
export const isFromSameBaseline = (incident: Incident, { baseline }: Pick<InstanceReport, 'baseline'>): boolean =>
  incident.baseline === baseline?.hash && (incident.approvedAt ?? baseline?.at) === baseline?.at;

export const MIXED_ANSWERS = 'Answers are mixed: some have the change and some do not, as during a rollout';
