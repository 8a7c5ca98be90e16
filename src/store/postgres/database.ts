import { Kysely, sql } from 'kysely';
import type { Engine } from '../engine.ts';
import { migrate } from '../migrations.ts';
import { SqlStore } from '../sql-store.ts';
import type { Store } from '../store.ts';
import type { Tables } from '../tables.ts';
import { Connections, SCHEMA } from './connections.ts';
import { dialectOf } from './dialect.ts';
import { hold, Locks } from './locks.ts';
import { CLUSTER_MIGRATIONS } from './migrations.ts';
import { refuseTransactionPooler } from './pooler.ts';

export interface Postgres {
  connections: Connections;
  db: Kysely<Tables>;
  engine: Engine;
  locks: Locks;
  /** Closing it closes all of this. */
  store: Store;
}

export async function openPostgres(url: string): Promise<Postgres> {
  const connections = new Connections(url);
  await refuseTransactionPooler(connections);
  const locks = new Locks(connections);
  const db = new Kysely<Tables>({ dialect: dialectOf(connections, locks) });
  const engine: Engine = {
    serial: ['bigserial', (column) => column.primaryKey()],
    bytes: 'bytea',
    jsonRows: 'json_array_elements',
    hold,
    exclusively: (name, work) => locks.withAny([name], work),
    outages: () => connections.outages,
  };
  try {
    await db.transaction().execute(async (transaction) => {
      await engine.hold(transaction, 'migrations');
      // Asked first, as "if not exists" needs the right to make schemas even where there is one.
      const { rows } = await sql`select from pg_namespace where nspname = ${SCHEMA}`.execute(transaction);
      if (rows.length > 0) return;
      await transaction.schema.createSchema(SCHEMA).execute();
      const pool = connections.pool(1);
      await (await import('./workers.ts')).openJobTables(connections, pool);
      await pool.end();
    });
    await migrate(db, engine, connections.name);
    await migrate(db, engine, connections.name, 'cluster_migrations', CLUSTER_MIGRATIONS);
  } catch (error) {
    await db.destroy();
    throw error;
  }
  return { connections, db, engine, locks, store: new SqlStore(db, engine) };
}
