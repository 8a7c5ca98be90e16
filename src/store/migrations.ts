import { type Kysely, sql } from 'kysely';
import { InputError } from '../model/errors.ts';
import type { Tables } from './tables.ts';

type Migration = (db: Kysely<Tables>) => Promise<void>;

/** A migration's number is its position. Once released, one is never changed: a later one corrects it. */
const MIGRATIONS: readonly Migration[] = [
  async ({ schema }) => {
    await schema
      .createTable('checks')
      .addColumn('id', 'integer', (column) => column.primaryKey().autoIncrement())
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
      .addColumn('last_check', 'integer', (column) => column.notNull())
      .addColumn('memo', 'text')
      .addColumn('alerted', 'text', (column) => column.notNull().defaultTo('{}'))
      .addColumn('report', 'blob', (column) => column.notNull())
      .execute();
    await schema
      .createTable('outbox')
      .addColumn('position', 'integer', (column) => column.primaryKey().autoIncrement())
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
  async ({ schema }) => {
    await schema
      .createTable('secrets')
      .addColumn('name', 'text', (column) => column.primaryKey())
      .addColumn('key_id', 'text', (column) => column.notNull())
      .addColumn('sealed', 'blob', (column) => column.notNull())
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
      .addColumn('calls', 'integer', (column) => column.notNull())
      .addColumn('last_seen_at', 'text', (column) => column.notNull())
      .addColumn('lifecycle', 'text')
      .addPrimaryKeyConstraint('traffic_key', ['instance', 'subject', 'version'])
      .execute();
  },
  async ({ schema }) => {
    await schema
      .createTable('incidents')
      .addColumn('position', 'integer', (column) => column.primaryKey().autoIncrement())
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
      .addColumn('position', 'integer', (column) => column.primaryKey().autoIncrement())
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
      .addColumn('packed', 'blob', (column) => column.notNull())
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
];

export async function migrate(db: Kysely<Tables>, name: string): Promise<void> {
  await sql`create table if not exists migrations (number integer primary key)`.execute(db);
  await db.transaction().execute(async (transaction) => {
    // Writing first takes the lock, so two processes that start together do not both migrate.
    await sql`delete from migrations where number < 0`.execute(transaction);
    const { rows } = await sql<{ number: number }>`select number from migrations`.execute(transaction);
    if (rows.length > MIGRATIONS.length) {
      throw new InputError(
        `${name} was written by a newer driftmend (migration ${rows.length}; this one has ${MIGRATIONS.length}). Upgrade driftmend`,
      );
    }
    for (const [index, migration] of [...MIGRATIONS.entries()].slice(rows.length)) {
      await migration(transaction);
      await sql`insert into migrations (number) values (${index + 1})`.execute(transaction);
    }
  });
}
