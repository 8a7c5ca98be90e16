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
    overridden: row.overridden,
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

  /** The contracts that an instance's checks saw or were held against, the last seen first. */
  snapshots(instance: string): Promise<SnapshotRecord[]> {
    return this.#db
      .selectFrom('checks')
      .innerJoin('snapshots', (join) =>
        join.on((row) => row('hash', 'in', [row.ref('checks.snapshot'), row.ref('checks.baseline')])),
      )
      .select((row) => {
        // One that was only ever the baseline counts as seen when the first check was held against it.
        const seenAt = row.case().when('hash', '=', row.ref('checks.snapshot')).then(row.ref('checked_at')).end();
        const first = row.fn.min('checked_at');
        return ['hash', first.as('firstSeenAt'), row.fn.coalesce(row.fn.max(seenAt), first).as('lastSeenAt')];
      })
      .where('instance', '=', instance)
      .groupBy('hash')
      .orderBy('lastSeenAt', 'desc')
      .orderBy((row) => row.fn.count('checks.id').filterWhereRef('hash', '=', 'checks.snapshot'), 'desc')
      .execute();
  }
}
