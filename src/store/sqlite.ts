import type { Statement } from 'better-sqlite3';
import {
  CompiledQuery,
  type DatabaseConnection,
  Kysely,
  type SqliteDatabase,
  SqliteDialect,
  SqliteDriver,
} from 'kysely';
import { getOrInsert } from '../collections/maps.ts';
import { fileError, InputError } from '../model/errors.ts';
import { databasePath } from './data-folder.ts';
import type { Engine } from './engine.ts';
import { migrate } from './migrations.ts';
import { SqlStore } from './sql-store.ts';
import { Database } from './sqlite-driver.ts';
import type { Store } from './store.ts';
import type { Tables } from './tables.ts';

/** One daemon has the file, and a transaction has all of it, so there is nothing to lock. */
const SQLITE: Engine = {
  serial: ['integer', (column) => column.primaryKey().autoIncrement()],
  bytes: 'blob',
  jsonRows: 'json_each',
  hold: () => Promise.resolve(),
  exclusively: (_, work) => work(),
  outages: () => 0,
};

/** Queries with a list of values differ by its length, so the cache is bounded. */
const MOST_STATEMENTS = 500;

/** Kysely prepares a statement anew for each query, which costs more than running a small one. */
function withStatementCache(database: Database): SqliteDatabase {
  const statements = new Map<string, Statement>();
  return {
    close: () => void database.close(),
    prepare(sql) {
      if (statements.size > MOST_STATEMENTS) statements.clear();
      return getOrInsert(statements, sql, () => database.prepare(sql));
    },
  };
}

function dialectOf(database: Database): SqliteDialect {
  const prepared = withStatementCache(database);
  class Driver extends SqliteDriver {
    /** One that began as a reader could not write once the CLI had. */
    override async beginTransaction(connection: DatabaseConnection): Promise<void> {
      await connection.executeQuery(CompiledQuery.raw('begin immediate'));
    }

    /** On a full disk SQLite rolls back by itself. A second rollback would fail, and its error would hide the cause. */
    override async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
      if (database.inTransaction) await super.rollbackTransaction(connection);
    }
  }
  return Object.assign(new SqliteDialect({ database: prepared }), {
    createDriver: () => new Driver({ database: prepared }),
  });
}

export async function openSqlite(dataFolder: string): Promise<Kysely<Tables>> {
  const path = databasePath(dataFolder);
  let database: Database | undefined;
  try {
    database = new Database(path);
    // Write-ahead logging lets the CLI work beside a running daemon.
    database.pragma('journal_mode = WAL');
    // A rotated refresh token exists nowhere else, so a commit must survive a power cut.
    database.pragma('synchronous = FULL');
    const db = new Kysely<Tables>({ dialect: dialectOf(database) });
    await migrate(db, SQLITE, path);
    return db;
  } catch (error) {
    database?.close();
    throw error instanceof InputError ? error : fileError('open', path, error);
  }
}

export const openSqliteStore = async (dataFolder: string): Promise<Store> =>
  new SqlStore(await openSqlite(dataFolder), SQLITE);
