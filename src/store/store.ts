import type { Incident } from '../model/incident.ts';
import type { InstanceReport } from '../model/instance.ts';
import type { NoticeBook, Sighting, TrafficRecord } from '../model/notice.ts';
import type { CheckRecord } from '../model/status.ts';
import type { AuditLog } from './audit.ts';
import type { Checks } from './checks.ts';
import type { Deliveries, OutboxItem } from './deliveries.ts';
import type { Incidents } from './incidents.ts';
import type { Tokens } from './tokens.ts';
import type { Change } from './transaction.ts';
import type { Repeats } from './unchanged-checks.ts';

/** What lets the next check skip work: it holds as long as the source, the baseline and the settings are the same. */
export interface Memo {
  /** The hash of the baseline and the settings. */
  premises: string;
  /** The hash of the captured bytes. */
  digest: string;
  etag?: string;
  lastModified?: string;
  /** The deprecations that the captured contract declares. */
  declared: Sighting[];
}

/** While a capture matches this, the last check's result stands whole: report, incidents and notices. */
export interface Calm extends Pick<Memo, 'digest' | 'etag' | 'lastModified'> {
  /** The hash of the responses' deprecation signals. */
  heard: string;
  /** The hash of what the check found. Other bytes can come to the same, as a probe's live values do. */
  outcome: string;
  /** When time alone changes something: a countdown, an ignore's last day, a reminder. */
  until: number;
}

/** What a check starts from. */
export interface Footing {
  /** Counts what has been recorded of the instance. */
  revision: number;
  /** The settings and files that the last check was made under. */
  stamp: string | null;
  calm: Calm | undefined;
  /** The last line of its history, and that line's key. */
  check: CheckRecord;
  line: number;
}

export interface Observation {
  check: CheckRecord;
  report: InstanceReport;
  memo?: Memo | undefined;
  calm?: Calm | undefined;
  stamp?: string | undefined;
  /** The captured contract, gzipped, where the store may not have it yet. */
  packed?: Uint8Array | undefined;
  packedBaseline?: Uint8Array | undefined;
}

export interface SealedSecret {
  name: string;
  keyId: string;
  sealed: Uint8Array;
}

/** Of one instance: the findings that each channel has been told of. */
export type Alerted = Record<string, string[]>;

export interface Consequences {
  alerted?: Alerted | undefined;
  incidents?: Incident[];
  book?: NoticeBook;
  items: OutboxItem[];
}

/** What the daemon observes, in SQLite or PostgreSQL. */
export interface Store {
  readonly checks: Checks;
  readonly repeats: Repeats;
  readonly incidents: Incidents;
  readonly deliveries: Deliveries;
  readonly tokens: Tokens;
  readonly audit: AuditLog;
  /** How often the database has been out of reach. */
  readonly outages: number;
  /** A target's incidents are grouped, so it has one change at a time. The work queries through `change` alone. */
  change<T>(target: string, work: (change: Change) => Promise<T>): Promise<T>;
  /** Runs work while no daemon on this store runs any under the same name. */
  exclusively<T>(name: string, work: () => Promise<T>): Promise<T>;
  footing(instance: string): Promise<Footing | undefined>;
  /** Every footing's stamp, by instance. */
  stamps(): Promise<Map<string, string | null>>;
  noticeBook(instance: string): Promise<NoticeBook | undefined>;
  /** By instance: that one's, or everyone's. */
  noticeBooks(instance?: string): Promise<Map<string, NoticeBook>>;
  /** Adds to an instance's counts. Of two records, the newer one's lifecycle holds. */
  recordTraffic(instance: string, records: readonly TrafficRecord[]): Promise<void>;
  /** By instance: that one's records, or everyone's. */
  traffic(instance?: string): Promise<Map<string, TrafficRecord[]>>;
  latest(instance: string): Promise<Observation | undefined>;
  /** A snapshot's `{kind, content}` as gzipped JSON. */
  snapshot(hash: string): Promise<Uint8Array | undefined>;
  hasSnapshot(hash: string): Promise<boolean>;
  dropBefore(time: Date): Promise<void>;
  /** The secret of that name, or all of them. */
  secrets(name?: string): Promise<SealedSecret[]>;
  secretNames(): Promise<string[]>;
  putSecret(secret: SealedSecret): Promise<void>;
  /** Takes a lock that is free or has run out, and says whether it did. */
  lock(name: string, now: Date, until: Date): Promise<boolean>;
  unlock(name: string): Promise<void>;
  close(): Promise<void>;
}
