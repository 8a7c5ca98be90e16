import type { Severity } from './finding.ts';
import type { Lifecycle } from './lifecycle.ts';
import type { CodePlace } from './usage.ts';

export type NoticeOrigin = 'response' | 'contract' | 'feed' | 'traffic';

/** One place where a vendor announced an end. */
export interface Sighting extends Omit<Lifecycle, 'deprecated'> {
  origin: NoticeOrigin;
  /** Sightings with the same key are about the same thing, and make one notice. */
  key: string;
  /** Empty when it is about the whole source. */
  subjects: string[];
  /** The parameter, field or value that ends, where it is not the subject itself. */
  path?: string;
  /** A changelog entry's title. */
  title?: string;
  /** The subjects through which the team uses it. Absent where usage is not known down to the field. */
  usedBy?: string[];
  usedAt?: CodePlace[] | undefined;
}

/** A sighting with the piece of the contract that it is about, which is not stored. */
export interface DeclaredSighting extends Sighting {
  declaration?: unknown;
}

export interface Evidence {
  origin: NoticeOrigin;
  text: string;
  sunsetAt?: string;
}

/** A standing deprecation or sunset. It outlives approval, and counts down. */
export interface Notice extends Omit<Lifecycle, 'deprecated' | 'evidence'> {
  id: string;
  /** The first of `subjects`. */
  subject?: string;
  /** At most 50, used ones first. */
  subjects: string[];
  subjectCount: number;
  path?: string;
  message: string;
  /** Days until `sunsetAt`, rounded up; zero or less once it has passed. */
  daysLeft?: number;
  /** Whether the team calls one of its subjects, or, where that is known, uses the field. */
  used: boolean;
  usedAt?: CodePlace[] | undefined;
  snoozed?: { until: string; reason: string };
  evidence: Evidence[];
}

/** One notice, with every instance of its target that has it. */
export interface Deadline extends Notice {
  target: string;
  instances: string[];
  accounts: string[];
  mappings: string[];
}

export interface Snooze {
  id?: string;
  subject?: string;
  /** The last day (UTC) on which it holds. */
  until: string;
  reason: string;
}

/** What was last said of a notice in an alert. */
export interface Told {
  notice: Notice;
  severity: Severity;
  /** The nearest step, in days, that it had reached. */
  step?: number;
  /** In how many checks in a row it has since been missing. */
  misses: number;
}

export interface FeedState {
  url: string;
  /** The entries that have been read, by hash. */
  seen: string[];
  sightings: (Sighting & { keepUntil: string })[];
}

/** What the daemon remembers of one instance's notices. */
export interface NoticeBook {
  /** From the last captures. They stand while the source cannot be reached. */
  sightings: Sighting[];
  feed?: FeedState;
  /** Absent until the first capture. */
  told?: Record<string, Told>;
  /** The first sunset of anything that is used and not snoozed. */
  nearestSunset?: string | undefined;
}

/** The calls that an application made to one subject in one version. */
export interface TrafficRecord {
  subject: string;
  /** Empty when the requests named none. */
  version: string;
  calls: number;
  lastSeenAt: string;
  /** What the newest telling response said; null when it had no signal, absent when no response could tell. */
  lifecycle?: Lifecycle | null;
}
