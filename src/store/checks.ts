import { type Kysely, type Selectable, sql } from 'kysely';
import type { InstanceReport, InstanceState } from '../model/instance.ts';
import type { Page, PageRequest } from '../model/page.ts';
import type { CheckRecord, SnapshotRecord } from '../model/status.ts';
import { pageOf, positionBelow } from './paging.ts';
import type { Tables } from './tables.ts';

const KEPT_LINES = 1000;
const MOST_NAMED = 1000;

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
    since: row.since,
    times: row.times,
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

/** Counts a check in the last line of its instance's history if it saw the same, and else starts one. Gives the line's key. */
export async function addCheck(db: Kysely<Tables>, report: InstanceReport, check: CheckRecord): Promise<number> {
  const { id: instance, snapshot = null, baseline } = report;
  const { state, counts, mappings, overridden, error = null } = check;
  const result = { state, ...counts, ...mappings, overridden, error, snapshot, baseline: baseline?.hash ?? null };
  const timing = { checked_at: check.checkedAt, duration_ms: check.durationMs };
  const last = await withLastCheck(db).selectAll('checks').where('instances.id', '=', instance).executeTakeFirst();
  const before: Record<string, unknown> = last ?? {};
  if (last && Object.entries(result).every(([column, value]) => before[column] === value)) {
    const update = db.updateTable('checks').set((old) => ({ ...timing, times: old('times', '+', 1) }));
    await update.where('id', '=', last.id).execute();
    return last.id;
  }
  const insert = db.insertInto('checks').values({ instance, ...result, ...timing, since: check.checkedAt, times: 1 });
  const { id } = await insert.returning('id').executeTakeFirstOrThrow();
  const own = db.selectFrom('checks').select('id').where('instance', '=', instance);
  const oldestKept = own
    .orderBy('id', 'desc')
    .limit(1)
    .offset(KEPT_LINES - 1);
  await db.deleteFrom('checks').where('instance', '=', instance).where('id', '<', oldestKept).execute();
  return id;
}

/** Reads the history of checks. They are written with what follows from them, by the store. */
export class Checks {
  readonly #db: Kysely<Tables>;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  /** Each instance's last check: at least of those that are named. */
  async latest(named: readonly string[] = []): Promise<Map<string, CheckRecord>> {
    const all = withLastCheck(this.#db).selectAll('checks');
    const rows = await (named.length > 0 && named.length <= MOST_NAMED
      ? all.where('instances.id', 'in', named)
      : all
    ).execute();
    return new Map(rows.map((row) => [row.instance, checkOf(row)]));
  }

  /** Of the instances that are not simply trusted, which in a fleet are few. */
  async standings(): Promise<Map<string, Standing>> {
    const rows = await withLastCheck(this.#db)
      .leftJoin('notice_books', 'notice_books.instance', 'instances.id')
      .select(['instances.id', 'state', 'breaking', 'broken', 'sunset_at as sunsetAt'])
      .where(
        'instances.id',
        'in',
        sql<string>`(select id from instances where is_trusted = 0 union select instance from notice_books where sunset_at is not null)`,
      )
      .execute();
    return new Map(rows.map((row) => [row.id, row]));
  }

  /** Those of the instances that have never been checked. */
  async uncheckedOf(instances: readonly string[]): Promise<string[]> {
    if (instances.length === 0) return [];
    const all = this.#db.selectFrom('instances').select('id');
    const rows = await (instances.length > MOST_NAMED ? all : all.where('id', 'in', instances)).execute();
    const checked = new Set(rows.map(({ id }) => id));
    return instances.filter((id) => !checked.has(id));
  }

  /** The newest lines of each instance's history, newest first. */
  async recentOf(instances: readonly string[], most: number): Promise<Map<string, CheckRecord[]>> {
    const lines = new Map(instances.map((id): [string, CheckRecord[]] => [id, []]));
    if (instances.length === 0) return lines;
    const oldestShown = sql<number>`coalesce((select id from checks where instance = instances.id order by id desc limit 1 offset ${most - 1}), 0)`;
    const rows = await this.#db
      .selectFrom('instances')
      .innerJoin('checks', (join) =>
        join.onRef('checks.instance', '=', 'instances.id').on('checks.id', '>=', oldestShown),
      )
      .selectAll('checks')
      .where('instances.id', 'in', instances)
      .orderBy('checks.id', 'desc')
      .execute();
    for (const row of rows) lines.get(row.instance)?.push(checkOf(row));
    return lines;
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
        const first = row.fn.min('since');
        return ['hash', first.as('firstSeenAt'), row.fn.coalesce(row.fn.max(seenAt), first).as('lastSeenAt')];
      })
      .where('instance', '=', instance)
      .groupBy('hash')
      .orderBy('lastSeenAt', 'desc')
      .orderBy((row) => row.fn.count('checks.id').filterWhereRef('hash', '=', 'checks.snapshot'), 'desc')
      .execute();
  }
}
