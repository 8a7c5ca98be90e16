import type { ColumnDefinitionBuilder, Kysely } from 'kysely';
import type { Tables } from './tables.ts';

/** The little in which SQLite and PostgreSQL differ. Every query is written once, for both. */
export interface Engine {
  /** A key that counts up, and is never used twice. */
  serial: readonly ['integer' | 'bigserial', (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder];
  bytes: 'blob' | 'bytea';
  /** The function that makes rows of a JSON array, in a column named `value`. */
  jsonRows: 'json_each' | 'json_array_elements';
  /** Waits until no other transaction has the name, and keeps it until this one ends. */
  hold(transaction: Kysely<Tables>, name: string): Promise<void>;
  /** Runs work, which may make any queries, while no other node runs any under the name. */
  exclusively<T>(name: string, work: () => Promise<T>): Promise<T>;
  /** How often the database has been out of reach. */
  outages(): number;
}
