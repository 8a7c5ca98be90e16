import type { Generated } from 'kysely';
import { type Migration, statements } from '../migrations.ts';
import { QUEUES } from './connections.ts';

/** The tables that only a cluster has. */
export type ClusterTables = {
  /** One row. Each write to `files` counts it up, which also puts the writes in order. */
  workspace: { id: Generated<string>; revision: number; pushed_from: string | null };
  /** A removed file keeps its row without content, so that other nodes learn of it. */
  files: {
    path: string;
    hash: string | null;
    content: Uint8Array | null;
    revision: number;
    earlier: Generated<string[]>;
    was_pushed: boolean;
  };
};

/** As with the store's own, a released one is never changed. */
export const CLUSTER_MIGRATIONS: readonly Migration[] = [
  statements(
    'create table workspace (id uuid primary key default gen_random_uuid(), revision bigint not null, pushed_from text)',
    'insert into workspace (revision) values (0)',
    `create table files (
      path text primary key, hash text, content bytea, revision bigint not null,
      earlier text[] not null default '{""}', was_pushed boolean not null default false
    )`,
    'create index files_by_revision on files (revision)',
    'create table ticks (schedule text primary key, next_at timestamptz not null)',
    'create table heartbeats (pool text primary key, dead_at timestamptz not null)',
    'create unlogged table host_turns (host text primary key, next_at timestamptz not null)',
    // An alert and its job are one transaction, whoever writes it. A channel's jobs run one at a time.
    `create function queue_delivery() returns trigger language plpgsql as $$ begin
      perform ${QUEUES.deliveries}.add_job(
        'deliver',
        json_build_object('channel', new.channel, 'dueAt', new.due_at),
        queue_name := 'channel ' || md5(new.channel),
        run_at := case when new.attempts > 0 then new.due_at::timestamptz end
      );
      return null;
    end $$`,
    `create trigger queue_delivery after insert or update on outbox
      for each row when (new.settled_at is null) execute function queue_delivery()`,
  ),
];
