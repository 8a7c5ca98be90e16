import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
} from 'kysely';
import type pg from 'pg';
import { UnavailableError } from '../../model/errors.ts';
import type { Connections } from './connections.ts';
import type { Locks } from './locks.ts';

const POOL_SIZE = 8;

/** One pooled connection. Kysely's own driver would give a broken one back to the pool, and hide why a transaction failed. */
class Lease implements DatabaseConnection {
  readonly #connections: Connections;
  readonly #client: pg.PoolClient;
  #isLost = false;

  constructor(connections: Connections, client: pg.PoolClient) {
    this.#connections = connections;
    this.#client = client;
  }

  async executeQuery<Row>({ sql: text, parameters }: CompiledQuery): Promise<{ rows: Row[] }> {
    try {
      return await this.#connections.query<Row & pg.QueryResultRow>(this.#client, text, parameters);
    } catch (error) {
      this.#isLost ||= error instanceof UnavailableError;
      throw error;
    }
  }

  streamQuery(): never {
    throw new Error('queries are not streamed');
  }

  async run(statement: string): Promise<void> {
    if (statement !== 'rollback' || !this.#isLost) await this.executeQuery(CompiledQuery.raw(statement));
  }

  release(): void {
    this.#client.release(this.#isLost);
  }
}

export function dialectOf(connections: Connections, locks: Locks): Dialect {
  const pool = connections.pool(POOL_SIZE);
  const driver: Driver = {
    init: () => Promise.resolve(),
    acquireConnection: async () => new Lease(connections, await connections.explaining(pool.connect())),
    beginTransaction: (lease: Lease) => lease.run('begin'),
    commitTransaction: (lease: Lease) => lease.run('commit'),
    rollbackTransaction: (lease: Lease) => lease.run('rollback'),
    releaseConnection: async (lease: Lease) => lease.release(),
    destroy: () => locks.close().then(() => pool.end()),
  };
  return {
    createDriver: () => driver,
    createAdapter: () => new PostgresAdapter(),
    createQueryCompiler: () => new PostgresQueryCompiler(),
    createIntrospector: (db) => new PostgresIntrospector(db),
  };
}
