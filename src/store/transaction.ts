import type { Kysely } from 'kysely';
import type { NoticeBook } from '../model/notice.ts';
import { addCheck, Checks } from './checks.ts';
import { Incidents, putIncident } from './incidents.ts';
import { packCacheEntry, packReport } from './reports.ts';
import type { Alerted, Consequences, StoredCheck } from './store.ts';
import type { Tables } from './tables.ts';

export async function hasSnapshot(db: Kysely<Tables>, hash: string): Promise<boolean> {
  return (await db.selectFrom('snapshots').select('hash').where('hash', '=', hash).executeTakeFirst()) !== undefined;
}

export async function noticeBooks(db: Kysely<Tables>, only: string | undefined): Promise<Map<string, NoticeBook>> {
  const all = db.selectFrom('notice_books').select(['instance', 'book']);
  const rows = await (only === undefined ? all : all.where('instance', '=', only)).execute();
  return new Map(rows.map(({ instance, book }) => [instance, JSON.parse(book)]));
}

/** One transaction on a target's instances. What it reads holds until it ends, and all that it writes lands or nothing. */
export class Transaction {
  readonly checks: Checks;
  readonly incidents: Incidents;
  readonly #db: Kysely<Tables>;

  constructor(transaction: Kysely<Tables>) {
    this.checks = new Checks(transaction);
    this.incidents = new Incidents(transaction);
    this.#db = transaction;
  }

  /** An instance's revision counts what has been recorded of it. */
  async stateOf(instance: string): Promise<{ revision: number; alerted: Alerted }> {
    const query = this.#db.selectFrom('instances').select(['revision', 'alerted']).where('id', '=', instance);
    const { revision = 0, alerted = '{}' } = (await query.executeTakeFirst()) ?? {};
    return { revision, alerted: JSON.parse(alerted) };
  }

  async noticeBook(instance: string): Promise<NoticeBook | undefined> {
    return (await noticeBooks(this.#db, instance)).get(instance);
  }

  /** Records a check, with what follows from it. */
  async record(result: StoredCheck, consequences?: Consequences): Promise<void> {
    const { check, report, cache, declared = [], stamp } = result;
    await this.#putSnapshot(report.snapshot, result.packed);
    await this.#putSnapshot(report.baseline?.hash, result.packedBaseline);
    const row = {
      last_check: await addCheck(this.#db, report, check),
      report: await packReport(report),
      cache: cache ? packCacheEntry(cache) : null,
      fresh_until: cache?.freshUntil ?? null,
      declared: cache ? JSON.stringify(declared) : null,
      stamp: stamp ?? null,
      is_trusted: Number(check.state === 'trusted'),
      alerted: consequences?.alerted && JSON.stringify(consequences.alerted),
    };
    await this.#db
      .insertInto('instances')
      .values({ id: report.id, ...row, revision: 1 })
      .onConflict((conflict) =>
        conflict.column('id').doUpdateSet((old) => ({ ...row, revision: old('instances.revision', '+', 1) })),
      )
      .execute();
    if (consequences) await this.#write(report.id, consequences, check.checkedAt);
  }

  /** Records what time, traffic or a person changed between checks. */
  async recordConsequences(instance: string, consequences: Consequences): Promise<void> {
    await this.#write(instance, consequences, new Date().toISOString());
    if (consequences.book)
      await this.#db
        .updateTable('instances')
        .set((old) => ({ fresh_until: null, revision: old('revision', '+', 1) }))
        .where('id', '=', instance)
        .execute();
  }

  async #putSnapshot(hash: string | undefined, packed: Uint8Array | undefined): Promise<void> {
    if (!hash || !packed || (await hasSnapshot(this.#db, hash))) return;
    await this.#db
      .insertInto('snapshots')
      .values({ hash, packed })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }

  async #write(instance: string, { book, items, incidents = [] }: Consequences, dueAt: string): Promise<void> {
    for (const item of items)
      await this.#db
        .insertInto('outbox')
        .values({ ...item, due_at: dueAt })
        .execute();
    for (const incident of incidents) await putIncident(this.#db, incident);
    if (!book) return;
    const row = { book: JSON.stringify(book), sunset_at: book.nearestSunset ?? null };
    await this.#db
      .insertInto('notice_books')
      .values({ instance, ...row })
      .onConflict((conflict) => conflict.column('instance').doUpdateSet(row))
      .execute();
  }
}
