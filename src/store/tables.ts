import type { Generated } from 'kysely';
import type { InstanceState } from '../model/instance.ts';

/** Times are ISO 8601 text in UTC, which sorts and reads the same in every database. */
export interface Tables {
  checks: {
    id: Generated<number>;
    instance: string;
    checked_at: string;
    duration_ms: number;
    state: InstanceState;
    breaking: number;
    warning: number;
    info: number;
    error: string | null;
  };
  instances: {
    id: string;
    last_check: number;
    /** JSON, gzipped. */
    report: Uint8Array;
    memo: string | null;
    alerted: Generated<string>;
  };
  notice_books: { instance: string; book: string };
  traffic: {
    instance: string;
    subject: string;
    version: string;
    calls: number;
    last_seen_at: string;
    lifecycle: string | null;
  };
  secrets: { name: string; key_id: string; sealed: Uint8Array };
  locks: { name: string; until: string };
  outbox: {
    position: Generated<number>;
    id: string;
    channel: string;
    body: string;
    attempts: number;
    due_at: string;
    settled_at: string | null;
    error: string | null;
  };
}
