import { type Kysely, sql } from 'kysely';
import type { Engine } from './engine.ts';
import { packCacheEntry } from './reports.ts';
import type { CacheEntry } from './store.ts';
import type { Tables } from './tables.ts';

/** A check that had the same result as the one before it. */
export interface UnchangedCheck {
  /** The row of history that it is counted in. */
  historyId: number;
  checkedAt: string;
  durationMs: number;
  /** The new cache entry, where the bytes were new. It is dropped if the instance's revision has moved on meanwhile. */
  renewal?: { instance: string; revision: number; cache: CacheEntry } | undefined;
}

interface Batch {
  counts: Map<number, [historyId: number, checkedAt: string, durationMs: number, times: number]>;
  renewals: [instance: string, revision: number, cache: string][];
}

const BATCH_MS = 100;

/** Counts unchanged checks many at a time, because a commit for each would cost more than the check. */
export class UnchangedCheckBatcher {
  readonly #db: Kysely<Tables>;
  readonly #engine: Engine;
  #batch: Batch | undefined;
  #written: Promise<void> = Promise.resolve();

  constructor(db: Kysely<Tables>, engine: Engine) {
    this.#db = db;
    this.#engine = engine;
  }

  /** Resolves once the check has been written. */
  add({ historyId, checkedAt, durationMs, renewal }: UnchangedCheck): Promise<void> {
    if (!this.#batch) {
      this.#batch = { counts: new Map(), renewals: [] };
      this.#written = this.#writeSoon(this.#batch);
    }
    const { counts, renewals } = this.#batch;
    const [, , , times = 0] = counts.get(historyId) ?? [];
    counts.set(historyId, [historyId, checkedAt, durationMs, times + 1]);
    if (renewal) renewals.push([renewal.instance, renewal.revision, packCacheEntry(renewal.cache)]);
    return this.#written;
  }

  async idle(): Promise<void> {
    await Promise.allSettled([this.#written]);
  }

  async #writeSoon({ counts, renewals }: Batch): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, BATCH_MS));
    this.#batch = undefined;
    const rowsOf = (values: unknown[]) => sql`${sql.raw(this.#engine.jsonRows)}(${JSON.stringify(values)}) as batch`;
    // A later, full check may have been counted in the same row meanwhile, so the row's time must never move back.
    await sql`
      update checks set
        times = times + cast(batch.value ->> 3 as integer),
        duration_ms = cast(batch.value ->> 2 as integer),
        checked_at = case when checked_at < batch.value ->> 1 then batch.value ->> 1 else checked_at end
      from ${rowsOf([...counts.values()])}
      where checks.id = cast(batch.value ->> 0 as bigint)`.execute(this.#db);
    if (renewals.length > 0)
      await sql`
        update instances set cache = batch.value ->> 2
        from ${rowsOf(renewals)}
        where instances.id = batch.value ->> 0 and revision = cast(batch.value ->> 1 as bigint)`.execute(this.#db);
  }
}
