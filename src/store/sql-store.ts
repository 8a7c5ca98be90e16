import type { CompiledQuery, Kysely, Selectable } from 'kysely';
import { KeyedMutex } from '../concurrency/keyed-mutex.ts';
import type { NoticeBook, TrafficRecord } from '../model/notice.ts';
import { AuditLog } from './audit.ts';
import { Checks, checkOf, withLastCheck } from './checks.ts';
import { Deliveries } from './deliveries.ts';
import type { Engine } from './engine.ts';
import { Incidents } from './incidents.ts';
import { unpackCacheEntry, unpackReport } from './reports.ts';
import { dropBefore } from './retention.ts';
import type { CheckState, SealedSecret, Store, StoredCheck } from './store.ts';
import type { Tables } from './tables.ts';
import { Tokens } from './tokens.ts';
import { addTraffic, readTraffic } from './traffic.ts';
import { hasSnapshot, noticeBooks, Transaction } from './transaction.ts';
import { UnchangedCheckBatcher } from './unchanged-checks.ts';

type CheckStateRow = Selectable<Tables['checks']> &
  Pick<Selectable<Tables['instances']>, 'revision' | 'stamp' | 'cache' | 'fresh_until'>;

export class SqlStore implements Store {
  readonly checks: Checks;
  readonly unchangedChecks: UnchangedCheckBatcher;
  readonly incidents: Incidents;
  readonly deliveries: Deliveries;
  readonly tokens: Tokens;
  readonly audit: AuditLog;
  readonly #db: Kysely<Tables>;
  readonly #engine: Engine;
  /** Waiting here first keeps a busy target from taking every connection. */
  readonly #transactions = new KeyedMutex();
  readonly #exclusive = new KeyedMutex();
  /** Built once, as every check runs it. It takes the instance. */
  readonly #checkState: CompiledQuery;

  constructor(db: Kysely<Tables>, engine: Engine) {
    this.checks = new Checks(db);
    this.unchangedChecks = new UnchangedCheckBatcher(db, engine);
    this.incidents = new Incidents(db);
    this.deliveries = new Deliveries(db);
    this.tokens = new Tokens(db);
    this.audit = new AuditLog(db);
    this.#db = db;
    this.#engine = engine;
    this.#checkState = withLastCheck(db)
      .selectAll('checks')
      .select(['revision', 'stamp', 'cache', 'fresh_until'])
      .where('instances.id', '=', '')
      .compile();
  }

  get outages(): number {
    return this.#engine.outages();
  }

  transaction<T>(target: string, work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#transactions.run(target, () =>
      this.#db.transaction().execute(async (db) => {
        await this.#engine.hold(db, `target ${target}`);
        return work(new Transaction(db));
      }),
    );
  }

  exclusively<T>(name: string, work: () => Promise<T>): Promise<T> {
    return this.#exclusive.run(name, () => this.#engine.exclusively(name, work));
  }

  async checkState(instance: string): Promise<CheckState | undefined> {
    const [row] = (await this.#db.executeQuery<CheckStateRow>({ ...this.#checkState, parameters: [instance] })).rows;
    if (!row) return undefined;
    const { id: historyId, revision, stamp } = row;
    return { historyId, revision, stamp: stamp ?? undefined, check: checkOf(row), cache: unpackCacheEntry(row) };
  }

  async stamps(): Promise<Map<string, string | null>> {
    const rows = await this.#db.selectFrom('instances').select(['id', 'stamp']).execute();
    return new Map(rows.map(({ id, stamp }) => [id, stamp]));
  }

  async noticeBook(instance: string): Promise<NoticeBook | undefined> {
    return (await noticeBooks(this.#db, instance)).get(instance);
  }

  noticeBooks(only?: string): Promise<Map<string, NoticeBook>> {
    return noticeBooks(this.#db, only);
  }

  recordTraffic(instance: string, records: readonly TrafficRecord[]): Promise<void> {
    return this.#db.transaction().execute(async (db) => {
      await this.#engine.hold(db, `traffic ${instance}`);
      await addTraffic(db, instance, records);
      await db
        .updateTable('instances')
        // Traffic can change the notices, so the next check must collect them again.
        .set({ fresh_until: null })
        .where('id', '=', instance)
        .where('fresh_until', 'is not', null)
        .execute();
    });
  }

  traffic(instance?: string): Promise<Map<string, TrafficRecord[]>> {
    return readTraffic(this.#db, instance);
  }

  async latest(instance: string): Promise<StoredCheck | undefined> {
    const row = await withLastCheck(this.#db)
      .selectAll('checks')
      .select(['report', 'cache', 'fresh_until', 'declared'])
      .where('instances.id', '=', instance)
      .executeTakeFirst();
    return (
      row && {
        check: checkOf(row),
        report: await unpackReport(row.report),
        cache: unpackCacheEntry(row),
        declared: row.declared === null ? undefined : JSON.parse(row.declared),
      }
    );
  }

  async snapshot(hash: string): Promise<Uint8Array | undefined> {
    return (await this.#db.selectFrom('snapshots').select('packed').where('hash', '=', hash).executeTakeFirst())
      ?.packed;
  }

  hasSnapshot(hash: string): Promise<boolean> {
    return hasSnapshot(this.#db, hash);
  }

  dropBefore(time: Date): Promise<void> {
    return this.#db.transaction().execute((db) => dropBefore(db, time.toISOString()));
  }

  secrets(name?: string): Promise<SealedSecret[]> {
    const all = this.#db.selectFrom('secrets').select(['name', 'key_id as keyId', 'sealed']);
    return (name === undefined ? all : all.where('name', '=', name)).execute();
  }

  async secretNames(): Promise<string[]> {
    return (await this.#db.selectFrom('secrets').select('name').execute()).map(({ name }) => name);
  }

  async putSecret({ name, keyId, sealed }: SealedSecret): Promise<void> {
    const row = { key_id: keyId, sealed };
    await this.#db
      .insertInto('secrets')
      .values({ name, ...row })
      .onConflict((conflict) => conflict.column('name').doUpdateSet(row))
      .execute();
  }

  async deleteSecret(name: string): Promise<void> {
    await this.#db.deleteFrom('secrets').where('name', '=', name).execute();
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

  async close(): Promise<void> {
    await this.unchangedChecks.idle();
    await this.#db.destroy();
  }
}
