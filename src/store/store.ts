import type { InstanceReport } from '../model/instance.ts';
import type { NoticeBook, Sighting, TrafficRecord } from '../model/notice.ts';
import type { CheckRecord } from '../model/status.ts';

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
  memo?: Memo;
}

export interface OutboxItem {
  id: string;
  channel: string;
  /** The alert, as JSON. */
  body: string;
  attempts: number;
}

export interface SealedSecret {
  name: string;
  keyId: string;
  sealed: Uint8Array;
}

/** Of one instance: the ids of the findings that each channel has been told of. */
export type Alerted = Record<string, string[]>;

export interface Consequences {
  alerted?: Alerted;
  book?: NoticeBook;
  items: OutboxItem[];
}

/** What the daemon observes. Asynchronous, so that a database on another machine can implement it. */
export interface Store {
  /** Records a check, and in the same transaction what follows from it. */
  record(observation: Observation, consequences?: Consequences): Promise<void>;
  /** Records what time or traffic changed between checks. */
  recordNotices(instance: string, consequences: Consequences): Promise<void>;
  noticeBook(instance: string): Promise<NoticeBook | undefined>;
  /** Adds to an instance's counts. Of two records, the newer one's lifecycle holds. */
  recordTraffic(instance: string, records: readonly TrafficRecord[]): Promise<void>;
  /** By instance: that one's records, or everyone's. */
  traffic(instance?: string): Promise<Map<string, TrafficRecord[]>>;
  latest(instance: string): Promise<Observation | undefined>;
  latestChecks(): Promise<Map<string, CheckRecord>>;
  history(instance: string, most: number): Promise<CheckRecord[]>;
  alerted(instance: string): Promise<Alerted>;
  /** The oldest undelivered item of each channel, where it is due. */
  dueDeliveries(now: Date): Promise<OutboxItem[]>;
  /** Without `retryAt`, the item is settled: delivered, or given up with an error. */
  recordAttempt(id: string, at: Date, failure?: { error: string; retryAt?: Date }): Promise<void>;
  /** The secret of that name, or all of them. */
  secrets(name?: string): Promise<SealedSecret[]>;
  putSecret(secret: SealedSecret): Promise<void>;
  /** Takes a lock that is free or has run out, and says whether it did. */
  lock(name: string, now: Date, until: Date): Promise<boolean>;
  unlock(name: string): Promise<void>;
  close(): Promise<void>;
}
