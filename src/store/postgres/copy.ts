import { type Kysely, sql } from 'kysely';
import { InputError } from '../../model/errors.ts';
import type { Tables } from '../tables.ts';

/** Every table, with how many of its rows are copied at once and its key that counts up. */
const TABLES: Record<keyof Tables, { atOnce: number; serial?: string }> = {
  checks: { atOnce: 1000, serial: 'id' },
  instances: { atOnce: 100 },
  notice_books: { atOnce: 200 },
  traffic: { atOnce: 1000 },
  secrets: { atOnce: 20 },
  incidents: { atOnce: 200, serial: 'position' },
  tokens: { atOnce: 1000 },
  audit: { atOnce: 1000, serial: 'position' },
  snapshots: { atOnce: 5 },
  locks: { atOnce: 1000 },
  outbox: { atOnce: 200, serial: 'position' },
};

/** Copies an SQLite store into an empty one in PostgreSQL, with its keys. Gives the number of rows, by table. */
export async function copyStore(from: Kysely<Tables>, transaction: Kysely<Tables>): Promise<Record<string, number>> {
  for (const name of ['files', ...Object.keys(TABLES)]) {
    await sql`lock table ${sql.table(name)} in exclusive mode`.execute(transaction);
    if ((await sql`select from ${sql.table(name)} limit 1`.execute(transaction)).rows.length > 0)
      throw new InputError(
        `the database is already in use (it has ${name}), and was left as it is. Migrate into an empty one`,
      );
  }
  const counts: Record<string, number> = {};
  for (const [name, { atOnce, serial }] of Object.entries(TABLES)) {
    const table = sql.table(name);
    let [count, last] = [0, 0];
    for (;;) {
      const query = sql<{
        place: number;
      }>`select rowid as place, * from ${table} where rowid > ${last} order by rowid limit ${atOnce}`;
      const { rows } = await query.execute(from);
      const [first] = rows;
      if (!first) break;
      const columns = Object.keys(first)
        .slice(1)
        .map((column) => sql.ref(column));
      const values = rows.map((row) => sql`(${sql.join(Object.values(row).slice(1))})`);
      await sql`insert into ${table} (${sql.join(columns)}) values ${sql.join(values)}`.execute(transaction);
      [count, last] = [count + rows.length, rows.at(-1)?.place ?? last];
    }
    if (serial && count > 0)
      await sql`select setval(pg_get_serial_sequence(${name}, ${serial}), ${last})`.execute(transaction);
    counts[name] = count;
  }
  return counts;
}
