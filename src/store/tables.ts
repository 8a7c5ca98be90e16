import type { Generated } from 'kysely';
import type { AuditEntry, Role } from '../model/access.ts';
import type { Incident } from '../model/incident.ts';
import type { InstanceState } from '../model/instance.ts';

/** Times are ISO 8601 text in UTC, which sorts and reads the same in every database. */
export interface Tables {
  checks: {
    id: Generated<number>;
    instance: string;
    /** A row stands for `times` checks in a row with one result, from `since` to `checked_at`. */
    times: number;
    since: string;
    checked_at: string;
    duration_ms: number;
    state: InstanceState;
    breaking: number;
    warning: number;
    info: number;
    broken: number;
    overridden: number;
    repairable: number;
    snapshot: string | null;
    baseline: string | null;
    error: string | null;
  };
  instances: {
    id: string;
    last_check: number;
    /** JSON, gzipped. */
    report: Uint8Array;
    /** A `CacheEntry` as JSON, but for its `freshUntil`. */
    cache: string | null;
    fresh_until: number | null;
    /** The contract's deprecations, as JSON. */
    declared: string | null;
    stamp: string | null;
    revision: number;
    /** 1 or 0. */
    is_trusted: number;
    alerted: Generated<string>;
  };
  notice_books: { instance: string; book: string; sunset_at: string | null };
  traffic: {
    instance: string;
    subject: string;
    version: string;
    calls: number;
    last_seen_at: string;
    lifecycle: string | null;
  };
  secrets: { name: string; key_id: string; sealed: Uint8Array };
  incidents: {
    position: Generated<number>;
    id: string;
    instance: string;
    target: string;
    state: Incident['state'];
    resolved_at: string | null;
    /** The same for incidents that are alike in all that their siblings look at. */
    likeness: string;
    body: string;
  };
  tokens: {
    name: string;
    role: Role;
    scope: string | null;
    hash: string;
    created_at: string;
    expires_at: string | null;
    revoked_at: string | null;
  };
  audit: AuditEntry & { position: Generated<number> };
  /** `{kind, content}` as JSON, gzipped. */
  snapshots: { hash: string; packed: Uint8Array };
  locks: { name: string; until: string };
  outbox: {
    position: Generated<number>;
    id: string;
    channel: string;
    stream: string;
    body: string;
    attempts: number;
    due_at: string;
    settled_at: string | null;
    error: string | null;
  };
}
