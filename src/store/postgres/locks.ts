import { CompiledQuery, type Kysely } from 'kysely';
import type pg from 'pg';
import { pause } from '../../concurrency/deadline.ts';
import { KeyedMutex } from '../../concurrency/keyed-mutex.ts';
import type { Tables } from '../tables.ts';
import type { Connections } from './connections.ts';

const LONGEST_PAUSE_MS = 30;

/** The key of a lock, set apart from those of other programs in the same database. */
export const lockKey = (name: string) => `hashtextextended('driftmend ' || ${name}, 0)`;

/** Waits for a lock, which the transaction then has until it ends. */
export async function hold(transaction: Kysely<Tables>, name: string): Promise<void> {
  await transaction.executeQuery(CompiledQuery.raw(`select pg_advisory_xact_lock(${lockKey('$1')})`, [name]));
}

/** PostgreSQL's advisory locks, all on one connection. The server frees them when a node dies. */
export class Locks {
  readonly #connections: Connections;
  /** A session gets a lock that it already has, so these are left out here. */
  readonly #held = new Set<string>();
  readonly #mutex = new KeyedMutex();
  #client: pg.Client | undefined;

  constructor(connections: Connections) {
    this.#connections = connections;
  }

  /** Runs work under whichever of the names is free first. */
  async withAny<T>(
    names: readonly string[],
    work: () => Promise<T>,
    signal = new AbortController().signal,
  ): Promise<T> {
    let taken: { name: string; client: pg.Client } | undefined;
    while (!taken) {
      // Also before the first try, or a busy node would take back each lock as it frees it.
      await pause(Math.random() * LONGEST_PAUSE_MS, signal);
      taken = await this.#mutex.run('', () => this.#take(names));
    }
    const { name, client } = taken;
    try {
      return await work();
    } finally {
      await this.#mutex.run('', async () => {
        this.#held.delete(name);
        await client.query(`select pg_advisory_unlock(${lockKey('$1')})`, [name]).catch(() => this.#drop(client));
      });
    }
  }

  async close(): Promise<void> {
    await this.#client?.end();
  }

  async #take(names: readonly string[]) {
    const client = this.#client ?? (await this.#connect());
    const query = `select name from unnest($1::text[]) name where pg_try_advisory_lock(${lockKey('name')}) limit 1`;
    const free = names.filter((name) => !this.#held.has(name));
    const { rows } = await this.#connections.query<{ name: string }>(client, query, [free]).catch((error: unknown) => {
      this.#drop(client);
      throw error;
    });
    if (rows[0]) this.#held.add(rows[0].name);
    return rows[0] && { name: rows[0].name, client };
  }

  async #connect(): Promise<pg.Client> {
    const client = await this.#connections.session();
    this.#client = client.on('end', () => this.#drop(client));
    return client;
  }

  #drop(client: pg.Client): void {
    if (this.#client === client) this.#client = undefined;
    client.end().catch(() => {});
  }
}
