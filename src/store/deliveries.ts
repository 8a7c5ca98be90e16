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

  /** Without `retryAt`, the item is settled: delivered, or given up with an error. */
  async recordAttempt(id: string, at: Date, failure?: { error: string; retryAt?: Date | undefined }): Promise<void> {
    const outcome = failure?.retryAt ? { due_at: failure.retryAt.toISOString() } : { settled_at: at.toISOString() };
    await this.#db
      .updateTable('outbox')
      .set((row) => ({ attempts: row('attempts', '+', 1), error: failure?.error ?? null, ...outcome }))
      .where('id', '=', id)
      .execute();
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
