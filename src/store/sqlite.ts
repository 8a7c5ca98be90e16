import Database from 'better-sqlite3';
import { Kysely, SqliteDialect } from 'kysely';
import { fileError, InputError } from '../model/errors.ts';
import { migrate } from './migrations.ts';
import { SqlStore } from './sql-store.ts';
import { databasePath } from './sqlite-files.ts';
import type { Store } from './store.ts';
import type { Tables } from './tables.ts';

export async function openSqliteStore(dataFolder: string): Promise<Store> {
  const path = databasePath(dataFolder);
  let database: Database.Database | undefined;
  try {
    database = new Database(path);
    // Write-ahead logging lets the CLI work beside a running daemon.
    database.pragma('journal_mode = WAL');
    // A rotated refresh token exists nowhere else, so a commit must survive a power cut.
    database.pragma('synchronous = FULL');
    const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database }) });
    await migrate(db, path);
    return new SqlStore(db);
  } catch (error) {
    database?.close();
    throw error instanceof InputError ? error : fileError('open', path, error);
  }
}
