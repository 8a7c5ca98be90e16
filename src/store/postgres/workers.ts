import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Logger,
  makeWorkerUtils,
  runTaskList,
  type WorkerEvents,
  type WorkerPool,
  type WorkerUtils,
} from 'graphile-worker';
import { sql } from 'kysely';
import type pg from 'pg';
import { type Connections, QUEUES, type Queue } from './connections.ts';
import type { Postgres } from './database.ts';

/** Workers for some kinds of job. Each crew has its own, so slow vendors hold up no alert. */
export interface Crew {
  queue: Queue;
  tasks: Record<string, (payload: unknown) => Promise<void>>;
  size: number;
  /** The flags of the jobs that it cannot take now. */
  refuses?: () => string[];
}

/** One of the library's pools. Jobs are locked in its name. */
interface Shift {
  pool: WorkerPool;
  running: number;
  isBroken: boolean;
  /** Lets it take jobs, once it has a heartbeat. */
  begin(): void;
}

/** Each crew keeps one for listening. */
const POOL_SIZE = 6;
const POLL_MS = 1000;
const BATCH_MS = 10;
const STOP_MS = 3000;
/**
 * Taking and ending a job need not wait for the disk: if a crash loses either, the job is only done again. And a plan that
 * was prepared while few jobs were due must not sort a whole backlog for each.
 */
const SESSION = 'set synchronous_commit = off; set enable_sort = off';
const LIBRARY = { noHandleSignals: true, logger: new Logger(() => () => {}) };

/** Makes or upgrades the library's own tables. */
export async function openJobTables(connections: Connections, pgPool: pg.Pool): Promise<WorkerUtils[]> {
  const opened: WorkerUtils[] = [];
  for (const schema of Object.values(QUEUES))
    opened.push(await connections.explaining(makeWorkerUtils({ ...LIBRARY, schema, pgPool })));
  return opened;
}

/**
 * Runs jobs with graphile-worker. The library frees a dead pool's jobs only after four hours, so each pool keeps a
 * heartbeat, and any node force-unlocks those whose heartbeat has run out.
 */
export class Workers {
  readonly #postgres: Postgres;
  readonly #crews: readonly Crew[];
  readonly #takeoverMs: number;
  readonly #pool: pg.Pool;
  readonly #shifts = new Map<Crew, Shift>();
  readonly #ending = new Set<Shift>();
  #utils: WorkerUtils[] | undefined;
  #connectedSince = Infinity;

  constructor(postgres: Postgres, crews: readonly Crew[], takeoverMs: number) {
    // Past its logger, the library prints a stack for each worker that it stops while the database is away.
    console.trace = () => {};
    this.#postgres = postgres;
    this.#crews = crews;
    this.#takeoverMs = takeoverMs;
    this.#pool = postgres.connections.pool(POOL_SIZE, { setUp: SESSION, readsNumbers: false });
  }

  async #openUtils(): Promise<WorkerUtils[]> {
    this.#utils ??= await openJobTables(this.#postgres.connections, this.#pool);
    return this.#utils;
  }

  /** Gives the number of jobs that it has freed from dead pools. */
  async beat(): Promise<number> {
    try {
      await this.#openUtils();
      await this.#renew();
      this.#connectedSince = Math.min(this.#connectedSince, performance.now());
      // After an outage every heartbeat has run out, so the others get time to come back first.
      return performance.now() - this.#connectedSince > this.#takeoverMs / 2 ? await this.#reap() : 0;
    } catch (error) {
      this.#connectedSince = Infinity;
      throw error;
    }
  }

  /** The library leaves a job for good if it was replaced while a node that then died was running it. */
  async tidy(): Promise<void> {
    for (const utils of await this.#openUtils())
      await this.#postgres.connections.explaining(utils.cleanup({ tasks: ['DELETE_PERMAFAILED_JOBS'] }));
  }

  async close(): Promise<void> {
    const shifts = [...this.#shifts.values(), ...this.#ending];
    const inTime = (work: Promise<unknown>) =>
      Promise.race([work.catch(() => {}), sleep(STOP_MS, undefined, { ref: false })]);
    await inTime(Promise.allSettled(shifts.map((shift) => this.#end(shift))));
    await inTime(this.#free(shifts));
    await inTime(Promise.all((this.#utils ?? []).map(async (utils) => utils.release())).then(() => this.#pool.end()));
  }

  async #renew(): Promise<void> {
    // A lost connection can leave a job locked that nobody runs, so such a pool is replaced, and its locks are freed.
    for (const crew of this.#crews) {
      const shift = this.#shifts.get(crew);
      if (shift && !shift.isBroken) continue;
      if (shift) void this.#end(shift);
      this.#shifts.set(crew, this.#start(crew));
    }
    const alive = [...this.#shifts.values(), ...this.#ending].map(({ pool }) => pool.id);
    await sql`
      insert into heartbeats select pool, now() + ${this.#takeoverMs} * interval '1 ms' from unnest(${alive}::text[]) pool
      on conflict (pool) do update set dead_at = excluded.dead_at`.execute(this.#postgres.db);
    for (const shift of this.#shifts.values()) shift.begin();
    await this.#free([...this.#ending].filter(({ running }) => running === 0));
  }

  #start({ queue, tasks, size, refuses }: Crew): Shift {
    let begin = () => {};
    const begun = new Promise<void>((resolve) => (begin = resolve));
    const events: WorkerEvents = new EventEmitter();
    const forbiddenFlags = () => begun.then(() => refuses?.() ?? null);
    // Only in batches does the library catch a failure to end a job; otherwise that ends the process.
    const worker = { completeJobBatchDelay: BATCH_MS, failJobBatchDelay: BATCH_MS };
    const options = {
      ...LIBRARY,
      schema: QUEUES[queue],
      concurrency: size,
      pollInterval: POLL_MS,
      events,
      forbiddenFlags,
      preset: { worker },
    };
    const shift = { pool: runTaskList(options, tasks, this.#pool), running: 0, isBroken: false, begin };
    const fail = () => void (shift.isBroken = true);
    events.on('job:start', () => (shift.running += 1)).on('job:complete', () => (shift.running -= 1));
    events.on('pool:listen:error', fail).on('pool:fatalError', fail).on('worker:getJob:error', fail);
    shift.pool.promise.then(fail, fail);
    return shift;
  }

  /** After a lost connection the library's promise may never settle. */
  async #end(shift: Shift): Promise<void> {
    this.#ending.add(shift);
    const ended = Promise.resolve(shift.pool.gracefulShutdown()).catch(() => {});
    shift.begin();
    await ended;
  }

  async #free(shifts: readonly Shift[]): Promise<void> {
    if (shifts.length === 0 || !this.#utils) return;
    for (const utils of this.#utils)
      await this.#postgres.connections.explaining(utils.forceUnlockWorkers(shifts.map(({ pool }) => pool.id)));
    for (const shift of shifts) this.#ending.delete(shift);
  }

  /** In one statement, so that a node that dies here leaves the pools for the next to find. */
  async #reap(): Promise<number> {
    const schemas = Object.values(QUEUES).map((schema) => sql.id(schema));
    const counts = schemas.map((schema) => sql`(select count(*) from ${schema}.jobs where locked_by = any(pools))`);
    const unlocks = schemas.map((schema) => sql`${schema}.force_unlock_workers(pools)`);
    const { rows } = await sql<{ jobs: number }>`
      with dead as (delete from heartbeats where dead_at < now() returning pool)
      select ${sql.join(counts, sql` + `)} as jobs, ${sql.join(unlocks)}
      from (select array_agg(pool) as pools from dead) gathered where pools is not null`.execute(this.#postgres.db);
    return rows[0]?.jobs ?? 0;
  }
}
