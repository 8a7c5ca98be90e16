import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { pause } from '../../concurrency/deadline.ts';
import type { Connections } from './connections.ts';
import { lockKey } from './locks.ts';

const RETRY_MS = 500;
/** How long a lock must stay free before its process counts as dead. A live one has tried several times by then. */
export const RELOCK_GRACE_MS = 4 * RETRY_MS;

/**
 * SQL for a text that changes whenever the server loses all its locks. The start time shows a restart or a failover.
 * When the server recovers from the crash of one backend that stays the same, but the statistics are reset.
 */
export const SERVER_RUN = `(
  select concat(extract(epoch from pg_postmaster_start_time()), '/', extract(epoch from stats_reset)) from pg_stat_archiver)`;

/** An advisory lock that this process holds while it lives. When it is killed its connection closes, which frees the lock. */
export class ProcessLock {
  readonly #id = randomUUID();
  readonly #connections: Connections;
  readonly #silenceSeconds: number;
  readonly #closed = new AbortController();
  #session: Promise<{ client: pg.Client; name: string }> | undefined;

  /** A machine that only falls silent keeps the lock for `silenceMs` at least. */
  constructor(connections: Connections, silenceMs: number) {
    this.#connections = connections;
    this.#silenceSeconds = Math.ceil(silenceMs / 1000);
  }

  /** Takes the lock unless it is held already, and gives its name, which ends with the server's run. */
  async acquire(): Promise<string> {
    this.#session ??= this.#connect().catch((error: unknown) => {
      this.#session = undefined;
      throw error;
    });
    return (await this.#session).name;
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#session?.then(({ client }) => client.end()).catch(() => {});
  }

  async #connect(): Promise<{ client: pg.Client; name: string }> {
    const client = await this.#connections.session();
    try {
      // Shared, so that it need not wait for an earlier session of this process that the server has not given up yet.
      const { rows } = await this.#connections.query<{ name: string }>(
        client,
        `select name, pg_advisory_lock_shared(${lockKey('name')}), set_config('tcp_keepalives_idle', $2, false)
        from concat($1::text, ' ', ${SERVER_RUN}) name`,
        [this.#id, `${this.#silenceSeconds}`],
      );
      return { client: client.once('end', () => void this.#reacquire()), name: rows[0]?.name ?? '' };
    } catch (error) {
      client.end().catch(() => {});
      throw error;
    }
  }

  /** It cannot wait for the next heartbeat: an administrator or a proxy may have cut only this connection. */
  async #reacquire(): Promise<void> {
    const { signal } = this.#closed;
    this.#session = undefined;
    while (!signal.aborted && !(await this.acquire().catch(() => undefined)))
      await pause(RETRY_MS, signal).catch(() => {});
  }
}
