import type { Incident } from './incident.ts';
import type { CheckRecord, InstanceStatus } from './status.ts';

/** The most urgent first. An instance is `pending` until its first check has ended. */
export const LISTED_STATES = ['drifted', 'unreachable', 'unapproved', 'pending', 'trusted'] as const;
export type ListedState = (typeof LISTED_STATES)[number];
export type StateCounts = Record<ListedState, number>;

/** A sunset this near puts an instance ahead of the others in its state. */
export const NEAR_SUNSET_DAYS = 30;

export interface OverviewRow extends InstanceStatus {
  /** Newest first. */
  recent: Pick<CheckRecord, 'checkedAt' | 'since' | 'times' | 'state' | 'counts' | 'mappings'>[];
  incident?: Pick<Incident, 'id' | 'kind' | 'state' | 'summary' | 'openedAt'> | undefined;
  /** The first sunset of anything that is used and not snoozed. */
  sunsetAt?: string | undefined;
}

/** A target, with those of its instances that match. `instances` holds the most urgent of them. */
export interface OverviewGroup {
  target: string;
  size: number;
  states: StateCounts;
  instances: OverviewRow[];
}

export interface Overview {
  /** Of all instances, whatever the filter. */
  totals: StateCounts;
  tags: string[];
  /** Targets of which nothing is watched, as when they have setup fields and no account yet. */
  unwatched: string[];
  /** How many instances match. */
  matching: number;
  groups: OverviewGroup[];
  nextCursor?: string | undefined;
}
