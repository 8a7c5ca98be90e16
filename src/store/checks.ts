import type { Kysely, Selectable } from 'kysely';
import type { InstanceState } from '../model/instance.ts';
import type { Page, PageRequest } from '../model/page.ts';
import type { CheckRecord, SnapshotRecord } from '../model/status.ts';
import { pageOf, positionBelow } from './paging.ts';
import type { Tables } from './tables.ts';

/** The little that ranking an instance among thousands takes. */
export interface Standing {
  state: InstanceState;
  breaking: number;
  broken: number;
  sunsetAt: string | null;
}

export function checkOf(row: Selectable<Tables['checks']>): CheckRecord {
  const { checked_at: checkedAt, duration_ms: durationMs, state, breaking, warning, info, broken, repairable } = row;
  return {
    checkedAt,
    durationMs,
    state,
    counts: { breaking, warning, info },
    mappings: { broken, repairable },
    snapshot: row.snapshot ?? undefined,
    error: row.error ?? undefined,
  };
}

export const withLastCheck = (db: Kysely<Tables>) =>
  db.selectFrom('instances').innerJoin('checks', 'checks.id', 'instances.last_check');

/** Reads the history of checks. They are written with what follows from them, by the store. */
export class Checks {
  readonly #db: Kysely<Tables>;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  /** Each instance's last check. */
  async latest(): Promise<Map<string, CheckRecord>> {
    const rows = await withLastCheck(this.#db).selectAll('checks').execute();
    return new Map(rows.map((row) => [row.instance, checkOf(row)]));
  }

  async standings(): Promise<Map<string, Standing>> {
    const rows = await withLastCheck(this.#db)
      .leftJoin('notice_books', 'notice_books.instance', 'instances.id')
      .select(['instances.id', 'state', 'breaking', 'broken', 'sunset_at as sunsetAt'])
      .execute();
    return new Map(rows.map((row) => [row.id, row]));
  }

  /** Newest first. */
  async recent(instance: string, most: number): Promise<CheckRecord[]> {
    return (await this.list(instance, { limit: most })).items;
  }

  async list(instance: string, page: PageRequest): Promise<Page<CheckRecord>> {
    const rows = await this.#db
      .selectFrom('checks')
      .selectAll()
      .select('id as position')
      .where('instance', '=', instance)
      .where('id', '<', positionBelow(page))
      .orderBy('id', 'desc')
      .limit(page.limit + 1)
      .execute();
    return pageOf(rows, page, checkOf);
  }

  /** The contracts that an instance's checks saw, the last seen first. */
  snapshots(instance: string): Promise<SnapshotRecord[]> {
    return this.#db
      .selectFrom('checks')
      .innerJoin('snapshots', 'snapshots.hash', 'checks.snapshot')
      .select(({ fn }) => ['hash', fn.min('checked_at').as('firstSeenAt'), fn.max('checked_at').as('lastSeenAt')])
      .where('instance', '=', instance)
      .groupBy('hash')
      .orderBy('lastSeenAt', 'desc')
      .execute();
  }
}
