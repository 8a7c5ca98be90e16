import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { Kysely } from 'kysely';
import type { InstanceReport } from '../model/instance.ts';
import type { NoticeBook, TrafficRecord } from '../model/notice.ts';
import { AuditLog } from './audit.ts';
import { Checks, checkOf, withLastCheck } from './checks.ts';
import { Deliveries } from './deliveries.ts';
import { Incidents, putIncident } from './incidents.ts';
import { dropBefore } from './retention.ts';
import type { Alerted, Consequences, Observation, SealedSecret, Store } from './store.ts';
import type { Tables } from './tables.ts';
import { Tokens } from './tokens.ts';
import { addTraffic, readTraffic } from './traffic.ts';

const KEPT_CHECKS = 1000;
const LONG_INTEGER = '$integer';

/** A finding's `before` and `after` may hold integers that JSON.parse would round. */
function pack(report: InstanceReport): Promise<Buffer> {
  return promisify(gzip)(
    JSON.stringify(report, (_, value) => (typeof value === 'bigint' ? { [LONG_INTEGER]: `${value}` } : value)),
  );
}

async function unpack(packed: Uint8Array): Promise<InstanceReport> {
  const text = (await promisify(gunzip)(packed)).toString();
  const revive = (_: string, value: Record<string, unknown> | null) => {
    const digits = value?.[LONG_INTEGER];
    return typeof digits === 'string' && /^-?\d+$/.test(digits) ? BigInt(digits) : value;
  };
  return JSON.parse(text, text.includes(LONG_INTEGER) ? revive : undefined);
}

async function putSnapshot(
  db: Kysely<Tables>,
  hash: string | undefined,
  packed: Uint8Array | undefined,
): Promise<void> {
  if (hash && packed)
    await db
      .insertInto('snapshots')
      .values({ hash, packed })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
}

async function writeConsequences(
  db: Kysely<Tables>,
  instance: string,
  { book, items, incidents = [] }: Consequences,
  dueAt: string,
): Promise<void> {
  for (const item of items)
    await db
      .insertInto('outbox')
      .values({ ...item, due_at: dueAt })
      .execute();
  for (const incident of incidents) await putIncident(db, incident);
  if (!book) return;
  const row = { book: JSON.stringify(book), sunset_at: book.nearestSunset ?? null };
  await db
    .insertInto('notice_books')
    .values({ instance, ...row })
    .onConflict((conflict) => conflict.column('instance').doUpdateSet(row))
    .execute();
}

export class SqlStore implements Store {
  readonly checks: Checks;
  readonly incidents: Incidents;
  readonly deliveries: Deliveries;
  readonly tokens: Tokens;
  readonly audit: AuditLog;
  readonly #db: Kysely<Tables>;

  constructor(db: Kysely<Tables>) {
    this.checks = new Checks(db);
    this.incidents = new Incidents(db);
    this.deliveries = new Deliveries(db);
    this.tokens = new Tokens(db);
    this.audit = new AuditLog(db);
    this.#db = db;
  }

  async record(
    { check, report, memo, packed: contract, packedBaseline }: Observation,
    consequences?: Consequences,
  ): Promise<void> {
    const instance = report.id;
    const packed = await pack(report);
    await this.#db.transaction().execute(async (db) => {
      const { checkedAt, durationMs, state, counts, mappings, error } = check;
      const { snapshot } = report;
      await putSnapshot(db, snapshot, contract);
      await putSnapshot(db, report.baseline?.hash, packedBaseline);
      const { id } = await db
        .insertInto('checks')
        .values({
          instance,
          checked_at: checkedAt,
          duration_ms: durationMs,
          state,
          ...counts,
          ...mappings,
          overridden: check.overridden,
          error,
          snapshot,
          baseline: report.baseline?.hash,
        })
        .returning('id')
        .executeTakeFirstOrThrow();
      const row = {
        last_check: id,
        report: packed,
        memo: memo ? JSON.stringify(memo) : null,
        alerted: consequences?.alerted && JSON.stringify(consequences.alerted),
      };
      await db
        .insertInto('instances')
        .values({ id: instance, ...row })
        .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
        .execute();
      if (consequences) await writeConsequences(db, instance, consequences, checkedAt);
      const oldestKept = db
        .selectFrom('checks')
        .select('id')
        .where('instance', '=', instance)
        .orderBy('id', 'desc')
        .limit(1)
        .offset(KEPT_CHECKS - 1);
      await db.deleteFrom('checks').where('instance', '=', instance).where('id', '<', oldestKept).execute();
    });
  }

  recordConsequences(instance: string, consequences: Consequences): Promise<void> {
    return this.#db
      .transaction()
      .execute((db) => writeConsequences(db, instance, consequences, new Date().toISOString()));
  }

  async noticeBook(instance: string): Promise<NoticeBook | undefined> {
    return (await this.noticeBooks(instance)).get(instance);
  }

  async noticeBooks(only?: string): Promise<Map<string, NoticeBook>> {
    const all = this.#db.selectFrom('notice_books').select(['instance', 'book']);
    const rows = await (only === undefined ? all : all.where('instance', '=', only)).execute();
    return new Map(rows.map(({ instance, book }) => [instance, JSON.parse(book)]));
  }

  recordTraffic(instance: string, records: readonly TrafficRecord[]): Promise<void> {
    return this.#db.transaction().execute((db) => addTraffic(db, instance, records));
  }

  traffic(instance?: string): Promise<Map<string, TrafficRecord[]>> {
    return readTraffic(this.#db, instance);
  }

  async latest(instance: string): Promise<Observation | undefined> {
    const row = await withLastCheck(this.#db)
      .selectAll('checks')
      .select(['report', 'memo'])
      .where('instances.id', '=', instance)
      .executeTakeFirst();
    return (
      row && {
        check: checkOf(row),
        report: await unpack(row.report),
        memo: row.memo === null ? undefined : JSON.parse(row.memo),
      }
    );
  }

  async alerted(instance: string): Promise<Alerted> {
    const row = await this.#db.selectFrom('instances').select('alerted').where('id', '=', instance).executeTakeFirst();
    return JSON.parse(row?.alerted ?? '{}');
  }

  async snapshot(hash: string): Promise<Uint8Array | undefined> {
    return (await this.#db.selectFrom('snapshots').select('packed').where('hash', '=', hash).executeTakeFirst())
      ?.packed;
  }

  async hasSnapshot(hash: string): Promise<boolean> {
    return (
      (await this.#db.selectFrom('snapshots').select('hash').where('hash', '=', hash).executeTakeFirst()) !== undefined
    );
  }

  dropBefore(time: Date): Promise<void> {
    return this.#db.transaction().execute((db) => dropBefore(db, time.toISOString()));
  }

  secrets(name?: string): Promise<SealedSecret[]> {
    const all = this.#db.selectFrom('secrets').select(['name', 'key_id as keyId', 'sealed']);
    return (name === undefined ? all : all.where('name', '=', name)).execute();
  }

  async putSecret({ name, keyId, sealed }: SealedSecret): Promise<void> {
    const row = { key_id: keyId, sealed };
    await this.#db
      .insertInto('secrets')
      .values({ name, ...row })
      .onConflict((conflict) => conflict.column('name').doUpdateSet(row))
      .execute();
  }

  async lock(name: string, now: Date, until: Date): Promise<boolean> {
    const row = { until: until.toISOString() };
    const taken = await this.#db
      .insertInto('locks')
      .values({ name, ...row })
      .onConflict((conflict) => conflict.column('name').doUpdateSet(row).where('locks.until', '<', now.toISOString()))
      .returning('name')
      .executeTakeFirst();
    return taken !== undefined;
  }

  async unlock(name: string): Promise<void> {
    await this.#db.deleteFrom('locks').where('name', '=', name).execute();
  }

  close(): Promise<void> {
    return this.#db.destroy();
  }
}
