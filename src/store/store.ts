import type { Incident } from '../model/incident.ts';
import type { InstanceReport } from '../model/instance.ts';
import type { NoticeBook, Sighting, TrafficRecord } from '../model/notice.ts';
import type { CheckRecord } from '../model/status.ts';
import type { AuditLog } from './audit.ts';
import type { Checks } from './checks.ts';
import type { Deliveries, OutboxItem } from './deliveries.ts';
import type { Incidents } from './incidents.ts';
import type { Tokens } from './tokens.ts';
import type { Transaction } from './transaction.ts';
import type { UnchangedCheckBatcher } from './unchanged-checks.ts';

/** What lets a check reuse the work of the one before it. `check/cache.ts` makes and judges these. */
export interface CacheEntry {
  /** The value or hash of each input on our side, such as the settings and the baseline, by the input's name. */
  inputs: Record<string, string>;
  /** The hash of the captured bytes. */
  contentHash: string;
  etag?: string;
  lastModified?: string;
  /** The hash of the responses' deprecation signals. */
  signalsHash: string;
  /** The hash of what the check found. Other bytes can lead to the same, as a probe's live values do. */
  resultHash?: string | undefined;
  /** Until this time, in epoch milliseconds, an unchanged answer leaves the report, incidents and notices as they are. */
  freshUntil?: number | undefined;
}

/** What is stored of an instance's last check. */
export interface StoredCheck {
  check: CheckRecord;
  report: InstanceReport;
  cache?: CacheEntry | undefined;
  /** The deprecations that the captured contract declares. They are stored only with a cache entry. */
  declared?: Sighting[] | undefined;
  /** The stamp of the inputs when the daemon began the check. A failed check has one too. */
  stamp?: string | undefined;
  /** The captured contract, gzipped, where the store may not have it yet. */
  packed?: Uint8Array | undefined;
  packedBaseline?: Uint8Array | undefined;
}

/** The part of the last check that the daemon reads before every scheduled one. It leaves out the report, which can be large. */
export interface CheckState extends Pick<StoredCheck, 'check' | 'cache' | 'stamp'> {
  /** Goes up whenever something is recorded of the instance, so that a check can tell if another has overtaken it. */
  revision: number;
  /** The key of the last row in its history. */
  historyId: number;
}

export interface SealedSecret {
  name: string;
  keyId: string;
  sealed: Uint8Array;
}

/** Of one instance: the findings that each channel has been told of. */
export type Alerted = Record<string, string[]>;

/** What a check or a decision leads to. It is stored in the same transaction. */
export interface Consequences {
  alerted?: Alerted | undefined;
  incidents?: Incident[];
  book?: NoticeBook;
  items: OutboxItem[];
}

/** What the daemon observes, in SQLite or PostgreSQL. */
export interface Store {
  readonly checks: Checks;
  readonly unchangedChecks: UnchangedCheckBatcher;
  readonly incidents: Incidents;
  readonly deliveries: Deliveries;
  readonly tokens: Tokens;
  readonly audit: AuditLog;
  /** How often the database has been out of reach. */
  readonly outages: number;
  /**
   * A target's instances share incident groups, so the transactions of one target run one at a time.
   * The work must make all its queries through `transaction`.
   */
  transaction<T>(target: string, work: (transaction: Transaction) => Promise<T>): Promise<T>;
  /** Runs work while no daemon on this store runs any under the same name. */
  exclusively<T>(name: string, work: () => Promise<T>): Promise<T>;
  checkState(instance: string): Promise<CheckState | undefined>;
  /** The stamp of each instance's last check. */
  stamps(): Promise<Map<string, string | null>>;
  noticeBook(instance: string): Promise<NoticeBook | undefined>;
  /** By instance: that one's, or everyone's. */
  noticeBooks(instance?: string): Promise<Map<string, NoticeBook>>;
  /** Adds to an instance's counts. Of two records, the newer one's lifecycle holds. */
  recordTraffic(instance: string, records: readonly TrafficRecord[]): Promise<void>;
  /** By instance: that one's records, or everyone's. */
  traffic(instance?: string): Promise<Map<string, TrafficRecord[]>>;
  latest(instance: string): Promise<StoredCheck | undefined>;
  /** A snapshot's `{kind, content}` as gzipped JSON. */
  snapshot(hash: string): Promise<Uint8Array | undefined>;
  hasSnapshot(hash: string): Promise<boolean>;
  dropBefore(time: Date): Promise<void>;
  /** The secret of that name, or all of them. */
  secrets(name?: string): Promise<SealedSecret[]>;
  secretNames(): Promise<string[]>;
  putSecret(secret: SealedSecret): Promise<void>;
  deleteSecret(name: string): Promise<void>;
  /** Takes a lock that is free or has run out, and says whether it did. */
  lock(name: string, now: Date, until: Date): Promise<boolean>;
  unlock(name: string): Promise<void>;
  close(): Promise<void>;
}
