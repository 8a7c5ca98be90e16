import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import type pg from 'pg';
import { stringifyJson } from '../../text/stringify.ts';
import type { Postgres } from './database.ts';

const PROBE_MS = 10_000;
const NODE = randomUUID();
/** A notification holds under 8,000 bytes. */
const PIECES = /.{1,7000}/g;

/** Messages between nodes, as PostgreSQL's notifications. A node that is not connected misses them. */
export class Bus {
  readonly #postgres: Postgres;
  readonly #receivers: ReadonlyMap<string, (text: string) => void>;
  #client: pg.Client | undefined;
  #pieces = '';

  /** `receivers` are by channel. None hears what its own node has sent. */
  constructor(postgres: Postgres, receivers: ReadonlyMap<string, (text: string) => void>) {
    this.#postgres = postgres;
    this.#receivers = receivers;
  }

  /** Says whether it had to connect anew, and so may have missed something. It fails once when the connection is lost. */
  async connect(): Promise<boolean> {
    const { connections } = this.#postgres;
    if (this.#client) {
      // No other query waits on this connection, so its silence means that the server hangs.
      const probe = { text: 'select', query_timeout: PROBE_MS };
      await connections.explaining(this.#client.query(probe)).catch(async (error: unknown) => {
        await this.close();
        throw error;
      });
      return false;
    }
    const client = await connections.session();
    this.#client = client.on('notification', ({ channel, payload = '' }) => this.#receive(channel, payload));
    for (const channel of this.#receivers.keys()) await connections.query(client, `listen ${channel}`);
    return true;
  }

  /** A transaction's notifications arrive together and in order, so a long message goes in pieces. */
  async send(channel: string, message: unknown): Promise<void> {
    const pieces = Buffer.from(stringifyJson(message)).toString('base64').match(PIECES) ?? [];
    const payloads = pieces.map((piece, index) => `${NODE} ${pieces.length - index - 1} ${piece}`);
    await sql`select pg_notify(${channel}, payload) from unnest(${payloads}::text[]) payload`.execute(
      this.#postgres.db,
    );
  }

  async close(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    this.#pieces = '';
    await client?.end().catch(() => {});
  }

  #receive(channel: string, payload: string): void {
    const [sender, left = '0', piece = ''] = payload.split(' ');
    if (sender === NODE) return;
    this.#pieces += piece;
    if (left !== '0') return;
    const text = Buffer.from(this.#pieces, 'base64').toString();
    this.#pieces = '';
    this.#receivers.get(channel)?.(text);
  }
}
