import type { Kysely } from 'kysely';
import type { AuditEntry, NewAuditEntry } from '../model/access.ts';
import type { Page, PageRequest } from '../model/page.ts';
import { pageOf, positionBelow } from './paging.ts';
import type { Tables } from './tables.ts';

/** Who decided what, and why. Nothing is ever removed from it. */
export class AuditLog {
  readonly #db: Kysely<Tables>;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  async add({ at = new Date().toISOString(), ...entry }: NewAuditEntry): Promise<void> {
    await this.#db
      .insertInto('audit')
      .values({ at, ...entry })
      .execute();
  }

  async has({ at, action, target }: NewAuditEntry & { at: string }): Promise<boolean> {
    const same = this.#db.selectFrom('audit').select('target').where('at', '=', at).where('action', '=', action);
    return (await same.execute()).some((row) => row.target === (target ?? null));
  }

  async list(page: PageRequest): Promise<Page<AuditEntry>> {
    const rows = await this.#db
      .selectFrom('audit')
      .selectAll()
      .where('position', '<', positionBelow(page))
      .orderBy('position', 'desc')
      .limit(page.limit + 1)
      .execute();
    return pageOf(rows, page, ({ at, actor, action, target, note, detail }) => ({
      at,
      actor,
      action,
      target,
      note,
      detail,
    }));
  }
}
