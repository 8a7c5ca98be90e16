import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { postgresFolder } from '../../support/postgres-server.js';

/** Every table, index and row as SQL, with the counters of row ids. SQLite itself quotes the values. */
export function dumpSqlite(path) {
  const database = new Database(path, { fileMustExist: true });
  const column = (query) => database.prepare(query).pluck().all();
  const rowsOf = (table) => {
    const values = database.pragma(`table_info("${table}")`).map(({ name }) => `quote("${name}")`);
    return column(`select ${values.join(" || ', ' || ")} from "${table}"`).map(
      (row) => `INSERT INTO "${table}" VALUES (${row})`,
    );
  };
  const own = "from sqlite_master where name not like 'sqlite_%'";
  const statements = [
    `PRAGMA journal_mode = ${database.pragma('journal_mode', { simple: true })}`,
    'BEGIN',
    ...column(`select sql ${own} and type = 'table'`),
    ...column(`select name ${own} and type = 'table'`).flatMap(rowsOf),
    'DELETE FROM sqlite_sequence',
    ...rowsOf('sqlite_sequence'),
    ...column(`select sql ${own} and type <> 'table'`),
    'COMMIT',
  ];
  database.close();
  return statements.map((statement) => `${statement};\n`).join('');
}

/** The backup that the manual prescribes, as plain statements that any client can run. */
export function dumpPostgres(url) {
  const flags = ['--schema=driftmend*', '--inserts', '--no-owner', '--no-privileges'];
  return execFileSync(join(postgresFolder, 'pg_dump'), [...flags, url], { encoding: 'utf8' })
    .replace(/^\\(?:un)?restrict .*\n/gm, '')
    .replace(/^--\n-- .*\n--\n/gm, '')
    .replace(/\n{3,}/g, '\n\n')
    .trim()
    .concat('\n');
}
