import type { Kysely } from 'kysely';
import type { AuditEntry } from '../model/access.ts';
import type { Page, PageRequest } from '../model/page.ts';
import { pageOf, positionBelow } from './paging.ts';
import type { Tables } from './tables.ts';

type Said = Pick<AuditEntry, 'actor' | 'action'> & { [Key in 'target' | 'note' | 'detail']?: string | undefined };

/** Who decided what, and why. Nothing is ever removed from it. */
export class AuditLog {
  readonly #db: Kysely<Tables>;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  async add(entry: Said): Promise<void> {
    await this.#db
      .insertInto('audit')
      .values({ at: new Date().toISOString(), ...entry })
      .execute();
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
