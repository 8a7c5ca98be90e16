import { type Kysely, sql } from 'kysely';
import { InputError } from '../model/errors.ts';
import type { Engine } from './engine.ts';
import type { Tables } from './tables.ts';

export type Migration = (db: Kysely<Tables>, engine: Engine) => Promise<void>;

export const statements =
  (...all: string[]): Migration =>
  async (db) => {
    for (const statement of all) await sql.raw(statement).execute(db);
  };

/** A migration's number is its position. Once released, one is never changed: a later one corrects it. */
const MIGRATIONS: readonly Migration[] = [
  async ({ schema }, { serial, bytes }) => {
    await schema
      .createTable('checks')
      .addColumn('id', ...serial)
      .addColumn('instance', 'text', (column) => column.notNull())
      .addColumn('checked_at', 'text', (column) => column.notNull())
      .addColumn('duration_ms', 'integer', (column) => column.notNull())
      .addColumn('state', 'text', (column) => column.notNull())
      .addColumn('breaking', 'integer', (column) => column.notNull())
      .addColumn('warning', 'integer', (column) => column.notNull())
      .addColumn('info', 'integer', (column) => column.notNull())
      .addColumn('error', 'text')
      .execute();
    await schema.createIndex('checks_by_instance').on('checks').columns(['instance', 'id']).execute();
    await schema
      .createTable('instances')
      .addColumn('id', 'text', (column) => column.primaryKey())
      .addColumn('last_check', 'bigint', (column) => column.notNull())
      .addColumn('memo', 'text')
      .addColumn('alerted', 'text', (column) => column.notNull().defaultTo('{}'))
      .addColumn('report', bytes, (column) => column.notNull())
      .execute();
    await schema
      .createTable('outbox')
      .addColumn('position', ...serial)
      .addColumn('id', 'text', (column) => column.notNull().unique())
      .addColumn('channel', 'text', (column) => column.notNull())
      .addColumn('body', 'text', (column) => column.notNull())
      .addColumn('attempts', 'integer', (column) => column.notNull())
      .addColumn('due_at', 'text', (column) => column.notNull())
      .addColumn('settled_at', 'text')
      .addColumn('error', 'text')
      .execute();
    await schema.createIndex('outbox_unsettled').on('outbox').columns(['settled_at', 'channel']).execute();
  },
  async ({ schema }, { bytes }) => {
    await schema
      .createTable('secrets')
      .addColumn('name', 'text', (column) => column.primaryKey())
      .addColumn('key_id', 'text', (column) => column.notNull())
      .addColumn('sealed', bytes, (column) => column.notNull())
      .execute();
    await schema
      .createTable('locks')
      .addColumn('name', 'text', (column) => column.primaryKey())
      .addColumn('until', 'text', (column) => column.notNull())
      .execute();
  },
  async ({ schema }) => {
    await schema
      .createTable('notice_books')
      .addColumn('instance', 'text', (column) => column.primaryKey())
      .addColumn('book', 'text', (column) => column.notNull())
      .execute();
    await schema
      .createTable('traffic')
      .addColumn('instance', 'text', (column) => column.notNull())
      .addColumn('subject', 'text', (column) => column.notNull())
      .addColumn('version', 'text', (column) => column.notNull())
      .addColumn('calls', 'bigint', (column) => column.notNull())
      .addColumn('last_seen_at', 'text', (column) => column.notNull())
      .addColumn('lifecycle', 'text')
      .addPrimaryKeyConstraint('traffic_key', ['instance', 'subject', 'version'])
      .execute();
  },
  async ({ schema }, { serial, bytes }) => {
    await schema
      .createTable('incidents')
      .addColumn('position', ...serial)
      .addColumn('id', 'text', (column) => column.notNull().unique())
      .addColumn('instance', 'text', (column) => column.notNull())
      .addColumn('target', 'text', (column) => column.notNull())
      .addColumn('state', 'text', (column) => column.notNull())
      .addColumn('resolved_at', 'text')
      .addColumn('body', 'text', (column) => column.notNull())
      .execute();
    await schema.createIndex('incidents_unresolved').on('incidents').columns(['resolved_at', 'target']).execute();
    await schema
      .createTable('tokens')
      .addColumn('name', 'text', (column) => column.primaryKey())
      .addColumn('role', 'text', (column) => column.notNull())
      .addColumn('hash', 'text', (column) => column.notNull().unique())
      .addColumn('created_at', 'text', (column) => column.notNull())
      .addColumn('expires_at', 'text')
      .addColumn('revoked_at', 'text')
      .execute();
    await schema
      .createTable('audit')
      .addColumn('position', ...serial)
      .addColumn('at', 'text', (column) => column.notNull())
      .addColumn('actor', 'text', (column) => column.notNull())
      .addColumn('action', 'text', (column) => column.notNull())
      .addColumn('target', 'text')
      .addColumn('note', 'text')
      .addColumn('detail', 'text')
      .execute();
    await schema
      .createTable('snapshots')
      .addColumn('hash', 'text', (column) => column.primaryKey())
      .addColumn('packed', bytes, (column) => column.notNull())
      .execute();
    await schema.alterTable('checks').addColumn('snapshot', 'text').execute();
    await schema.alterTable('checks').addColumn('baseline', 'text').execute();
    await schema
      .alterTable('outbox')
      .addColumn('stream', 'text', (column) => column.notNull().defaultTo(''))
      .execute();
  },
  async ({ schema }) => {
    for (const count of ['broken', 'repairable', 'overridden'])
      await schema
        .alterTable('checks')
        .addColumn(count, 'integer', (column) => column.notNull().defaultTo(0))
        .execute();
    await schema.alterTable('notice_books').addColumn('sunset_at', 'text').execute();
  },
  ({ schema }) => schema.alterTable('tokens').addColumn('scope', 'text').execute(),
  statements(
    'alter table checks add column times integer not null default 1',
    "alter table checks add column since text not null default ''",
    'update checks set since = checked_at',
    'alter table instances add column revision bigint not null default 1',
    'alter table instances add column stamp text',
    'alter table instances add column calm text',
    'alter table instances add column is_trusted integer not null default 0',
    'create index instances_in_trouble on instances (id) where is_trusted = 0',
    'create index notice_books_dated on notice_books (instance) where sunset_at is not null',
    "alter table incidents add column likeness text not null default ''",
    'update incidents set likeness = id',
    'drop index incidents_unresolved',
    'create index incidents_alike on incidents (target, likeness, position) where resolved_at is null',
    'create index incidents_of_instance on incidents (instance, position)',
  ),
  // The two older caches are dropped, not converted: an instance without a cache entry is simply checked in full once.
  statements(
    'alter table instances drop column memo',
    'alter table instances drop column calm',
    'alter table instances add column cache text',
    'alter table instances add column fresh_until bigint',
    'alter table instances add column declared text',
  ),
];

/** Applies those of the migrations that the table `ledger` does not list yet. */
export function migrate(
  db: Kysely<Tables>,
  engine: Engine,
  name: string,
  ledger = 'migrations',
  migrations = MIGRATIONS,
): Promise<void> {
  const table = sql.table(ledger);
  return db.transaction().execute(async (transaction) => {
    // Two processes that start together must not both migrate.
    await engine.hold(transaction, 'migrations');
    await sql`create table if not exists ${table} (number integer primary key)`.execute(transaction);
    const { rows } = await sql<{ number: number }>`select number from ${table}`.execute(transaction);
    if (rows.length > migrations.length) {
      throw new InputError(
        `${name} was written by a newer driftmend (migration ${rows.length}; this one has ${migrations.length}). Upgrade driftmend`,
      );
    }
    for (const [index, migration] of [...migrations.entries()].slice(rows.length)) {
      await migration(transaction, engine);
      await sql`insert into ${table} (number) values (${index + 1})`.execute(transaction);
    }
  });
}
