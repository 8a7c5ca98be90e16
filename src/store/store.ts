import type { Incident } from '../model/incident.ts';
import type { InstanceReport } from '../model/instance.ts';
import type { NoticeBook, Sighting, TrafficRecord } from '../model/notice.ts';
import type { CheckRecord } from '../model/status.ts';
import type { AuditLog } from './audit.ts';
import type { Checks } from './checks.ts';
import type { Deliveries, OutboxItem } from './deliveries.ts';
import type { Incidents } from './incidents.ts';
import type { Tokens } from './tokens.ts';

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

export interface Observation {
  check: CheckRecord;
  report: InstanceReport;
  memo?: Memo | undefined;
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

/** What the daemon observes. Asynchronous, so that a database on another machine can implement it. */
export interface Store {
  readonly checks: Checks;
  readonly incidents: Incidents;
  readonly deliveries: Deliveries;
  readonly tokens: Tokens;
  readonly audit: AuditLog;
  /** Records a check, and in the same transaction what follows from it. */
  record(observation: Observation, consequences?: Consequences): Promise<void>;
  /** Records what time, traffic or a person changed between checks. */
  recordConsequences(instance: string, consequences: Consequences): Promise<void>;
  noticeBook(instance: string): Promise<NoticeBook | undefined>;
  /** By instance: that one's, or everyone's. */
  noticeBooks(instance?: string): Promise<Map<string, NoticeBook>>;
  /** Adds to an instance's counts. Of two records, the newer one's lifecycle holds. */
  recordTraffic(instance: string, records: readonly TrafficRecord[]): Promise<void>;
  /** By instance: that one's records, or everyone's. */
  traffic(instance?: string): Promise<Map<string, TrafficRecord[]>>;
  latest(instance: string): Promise<Observation | undefined>;
  alerted(instance: string): Promise<Alerted>;
  /** A snapshot's `{kind, content}` as gzipped JSON. */
  snapshot(hash: string): Promise<Uint8Array | undefined>;
  hasSnapshot(hash: string): Promise<boolean>;
  dropBefore(time: Date): Promise<void>;
  /** The secret of that name, or all of them. */
  secrets(name?: string): Promise<SealedSecret[]>;
  putSecret(secret: SealedSecret): Promise<void>;
  /** Takes a lock that is free or has run out, and says whether it did. */
  lock(name: string, now: Date, until: Date): Promise<boolean>;
  unlock(name: string): Promise<void>;
  close(): Promise<void>;
}
