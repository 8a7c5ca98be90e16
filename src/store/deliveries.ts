import type { Kysely } from 'kysely';
import type { DeliveryRecord } from '../model/delivery.ts';
import type { Page, PageRequest } from '../model/page.ts';
import { pageOf, positionBelow } from './paging.ts';
import type { Tables } from './tables.ts';

export interface OutboxItem {
  id: string;
  channel: string;
  /** Items of one stream reach a channel in order. */
  stream: string;
  /** The alert, as JSON. */
  body: string;
  attempts: number;
}

/** The outbox, which is also the log of what was sent. */
export class Deliveries {
  readonly #db: Kysely<Tables>;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  /** The oldest undelivered item of each stream, where it is due: of one channel, or of all. */
  due(now: Date, channel?: string): Promise<OutboxItem[]> {
    const oldest = this.#db
      .selectFrom('outbox')
      .select(({ fn }) => fn.min('position').as('position'))
      .where('settled_at', 'is', null)
      .$if(channel !== undefined, (all) => all.where('channel', '=', channel ?? ''))
      .groupBy(['channel', 'stream']);
    return (
      this.#db
        .selectFrom('outbox')
        .select(['id', 'channel', 'stream', 'body', 'attempts'])
        .where('position', 'in', oldest)
        // A first attempt never waits: its time may be from the clock of another node.
        .where((row) => row.or([row('attempts', '=', 0), row('due_at', '<=', now.toISOString())]))
        .orderBy('position')
        .execute()
    );
  }

  /** The first item of each message that a channel has taken since a time, newest first. */
  async sentSince(channel: string, since: Date): Promise<{ at: number; stream: string; body: string }[]> {
    const firsts = this.#db
      .selectFrom('outbox')
      .select(({ fn }) => fn.min('position').as('position'))
      .where('settled_at', '>', since.toISOString())
      .where('channel', '=', channel)
      .where('error', 'is', null)
      .groupBy('settled_at');
    const rows = await this.#db
      .selectFrom('outbox')
      .select(['settled_at', 'stream', 'body'])
      .where('position', 'in', firsts)
      .orderBy('settled_at', 'desc')
      .execute();
    return rows.map(({ settled_at: at, ...row }) => ({ at: Date.parse(at ?? ''), ...row }));
  }

  /** Without `retryAt`, the items are settled: delivered, or given up with an error. `reports` tell other channels of that. */
  recordAttempt(
    ids: readonly string[],
    at: Date,
    failure?: { error: string; retryAt?: Date | undefined; reports: readonly OutboxItem[] },
  ): Promise<void> {
    const outcome = failure?.retryAt ? { due_at: failure.retryAt.toISOString() } : { settled_at: at.toISOString() };
    return this.#db.transaction().execute(async (db) => {
      await db
        .updateTable('outbox')
        .set((row) => ({ attempts: row('attempts', '+', 1), error: failure?.error ?? null, ...outcome }))
        .where('id', 'in', ids)
        .execute();
      for (const report of failure?.reports ?? [])
        await db
          .insertInto('outbox')
          .values({ ...report, due_at: at.toISOString() })
          .execute();
    });
  }

  /** Makes an item due now, under its old id. Says whether there is one. */
  async redeliver(id: string, now: Date): Promise<boolean> {
    const update = this.#db.updateTable('outbox').set({ settled_at: null, attempts: 0, due_at: now.toISOString() });
    return (await update.where('id', '=', id).returning('id').executeTakeFirst()) !== undefined;
  }

  async pendingCount(): Promise<number> {
    const query = this.#db.selectFrom('outbox').select(({ fn }) => fn.countAll().as('count'));
    return Number((await query.where('settled_at', 'is', null).executeTakeFirstOrThrow()).count);
  }

  async list<Alert>(page: PageRequest): Promise<Page<DeliveryRecord<Alert>>> {
    const rows = await this.#db
      .selectFrom('outbox')
      .selectAll()
      .where('position', '<', positionBelow(page))
      .orderBy('position', 'desc')
      .limit(page.limit + 1)
      .execute();
    return pageOf(rows, page, ({ id, channel, body, attempts, error, due_at: dueAt, settled_at: settledAt }) => ({
      id,
      channel,
      state: settledAt === null ? 'pending' : error === null ? 'delivered' : 'failed',
      attempts,
      at: settledAt ?? dueAt,
      error,
      alert: JSON.parse(body),
    }));
  }
}
