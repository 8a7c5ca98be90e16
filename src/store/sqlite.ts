import Database from 'better-sqlite3';
import { type DatabaseConnection, Kysely, SqliteDialect, SqliteDriver } from 'kysely';
import { fileError, InputError } from '../model/errors.ts';
import { migrate } from './migrations.ts';
import { SqlStore } from './sql-store.ts';
import { databasePath } from './sqlite-files.ts';
import type { Store } from './store.ts';
import type { Tables } from './tables.ts';

/** On a full disk SQLite rolls back by itself. A second rollback would fail, and its error would hide the cause. */
function dialectOf(database: Database.Database): SqliteDialect {
  class Driver extends SqliteDriver {
    override async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
      if (database.inTransaction) await super.rollbackTransaction(connection);
    }
  }
  return Object.assign(new SqliteDialect({ database }), { createDriver: () => new Driver({ database }) });
}

export async function openSqliteStore(dataFolder: string): Promise<Store> {
  const path = databasePath(dataFolder);
  let database: Database.Database | undefined;
  try {
    database = new Database(path);
    // Write-ahead logging lets the CLI work beside a running daemon.
    database.pragma('journal_mode = WAL');
    // A rotated refresh token exists nowhere else, so a commit must survive a power cut.
    database.pragma('synchronous = FULL');
    const db = new Kysely<Tables>({ dialect: dialectOf(database) });
    await migrate(db, path);
    return new SqlStore(db);
  } catch (error) {
    database?.close();
    throw error instanceof InputError ? error : fileError('open', path, error);
  }
}
