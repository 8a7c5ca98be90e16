import { type Kysely, sql } from 'kysely';
import type { Engine } from './engine.ts';
import type { Calm } from './store.ts';
import type { Tables } from './tables.ts';

/** A check that saw what the one before it saw. */
export interface Repeat {
  /** The line of history that it is counted in. */
  line: number;
  checkedAt: string;
  durationMs: number;
  /** Where the bytes were new. It is kept unless something else has been recorded of the instance meanwhile. */
  renewal?: { instance: string; revision: number; calm: Calm } | undefined;
}

const GATHER_MS = 100;

/** Counts unchanged checks many at a time: a commit for each would cost more than the check. */
export class Repeats {
  readonly #db: Kysely<Tables>;
  readonly #engine: Engine;
  #gathering:
    | {
        rows: Map<number, [number, string, number, number]>;
        renewals: [string, number, string][];
        written: Promise<void>;
      }
    | undefined;
  #last: Promise<unknown> | undefined;

  constructor(db: Kysely<Tables>, engine: Engine) {
    this.#db = db;
    this.#engine = engine;
  }

  add({ line, checkedAt, durationMs, renewal }: Repeat): Promise<void> {
    this.#gathering ??= { rows: new Map(), renewals: [], written: this.#writeSoon() };
    const { rows, renewals, written } = this.#gathering;
    if (renewal) renewals.push([renewal.instance, renewal.revision, JSON.stringify(renewal.calm)]);
    rows.set(line, [line, checkedAt, durationMs, (rows.get(line)?.[3] ?? 0) + 1]);
    this.#last = written;
    return written;
  }

  async idle(): Promise<void> {
    await Promise.allSettled([this.#last]);
  }

  async #writeSoon(): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, GATHER_MS));
    const rows = JSON.stringify([...(this.#gathering?.rows.values() ?? [])]);
    const { renewals = [] } = this.#gathering ?? {};
    this.#gathering = undefined;
    // A full check may have been counted in the same line meanwhile, so its time never moves back.
    await sql`
      update checks set
        times = times + cast(seen.value ->> 3 as integer),
        duration_ms = cast(seen.value ->> 2 as integer),
        checked_at = case when checked_at < seen.value ->> 1 then seen.value ->> 1 else checked_at end
      from ${sql.raw(this.#engine.jsonRows)}(${rows}) as seen
      where checks.id = cast(seen.value ->> 0 as bigint)`.execute(this.#db);
    if (renewals.length > 0)
      await sql`
        update instances set calm = seen.value ->> 2
        from ${sql.raw(this.#engine.jsonRows)}(${JSON.stringify(renewals)}) as seen
        where instances.id = seen.value ->> 0 and revision = cast(seen.value ->> 1 as bigint) and calm is not null`.execute(
        this.#db,
      );
  }
}
