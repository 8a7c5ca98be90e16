import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkerEvents, WorkerPool, WorkerUtils } from 'graphile-worker';
import { type RawBuilder, sql } from 'kysely';
import type pg from 'pg';
import { importClusterPackage } from '../optional-packages.ts';
import { type Connections, QUEUES, type Queue } from './connections.ts';
import type { Postgres } from './database.ts';
import { lockKey } from './locks.ts';
import { ProcessLock, RELOCK_GRACE_MS, SERVER_RUN } from './process-lock.ts';

const { Logger, makeWorkerUtils, runTaskList } = await importClusterPackage(
  'graphile-worker',
  () => import('graphile-worker'),
);

/** How to work on one queue. Each has workers of its own, so slow vendors hold up no alert. */
export interface QueueConfig {
  queue: Queue;
  tasks: Record<string, (payload: unknown) => Promise<void>>;
  size: number;
  /** The flags of the jobs that it cannot take now. */
  forbiddenFlags?: () => string[];
}

/** One of the library's pools. Jobs are locked in its name. */
interface Runner {
  pool: WorkerPool;
  running: number;
  isBroken: boolean;
  /** Lets it take jobs, once it has a heartbeat. */
  begin(): void;
}

/** Each queue's workers keep one for listening. */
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
 * Runs jobs with graphile-worker. The library frees a dead pool's jobs only after four hours, so any node
 * force-unlocks them on either of two signs: the pool's process has lost its advisory lock, as when it is killed, or the
 * pool's heartbeat has run out, as when its machine vanishes.
 *
 * A pool has two rows in `heartbeats`: `POOL`, and `POOL LOCK` to say which lock its process holds. Nodes of version 0.1
 * hold no lock and write only the first, so only their heartbeat counts. A column would need a migration, after which
 * they would refuse to start.
 */
export class Workers {
  readonly #postgres: Postgres;
  readonly #queues: readonly QueueConfig[];
  readonly #takeoverMs: number;
  readonly #pgPool: pg.Pool;
  readonly #runners = new Map<QueueConfig, Runner>();
  readonly #stopping = new Set<Runner>();
  readonly #lock: ProcessLock;
  /** Since when this node has found each row's lock free. */
  #freeSince = new Map<string, number>();
  #utils: WorkerUtils[] | undefined;
  #connectedSince = Infinity;

  constructor(postgres: Postgres, queues: readonly QueueConfig[], takeoverMs: number) {
    // Past its logger, the library prints a stack for each worker that it stops while the database is away.
    console.trace = () => {};
    this.#postgres = postgres;
    this.#queues = queues;
    this.#takeoverMs = takeoverMs;
    this.#lock = new ProcessLock(postgres.connections, takeoverMs);
    this.#pgPool = postgres.connections.pool(POOL_SIZE, { setUp: SESSION, readsNumbers: false });
  }

  async #openUtils(): Promise<WorkerUtils[]> {
    this.#utils ??= await openJobTables(this.#postgres.connections, this.#pgPool);
    return this.#utils;
  }

  /** Gives the number of jobs that it has freed from dead pools. */
  async heartbeat(): Promise<number> {
    try {
      await this.#openUtils();
      await this.#renew();
      this.#connectedSince = Math.min(this.#connectedSince, performance.now());
      // After an outage every heartbeat has run out, so the others get time to come back first.
      const trustsHeartbeats = performance.now() - this.#connectedSince > this.#takeoverMs / 2;
      return (await this.#unlockKilled()) + (trustsHeartbeats ? await this.#unlockDead(sql`dead_at < now()`) : 0);
    } catch (error) {
      this.#connectedSince = Infinity;
      this.#freeSince.clear();
      throw error;
    }
  }

  /** The library leaves a job for good if it was replaced while a node that then died was running it. */
  async deleteAbandonedJobs(): Promise<void> {
    for (const utils of await this.#openUtils())
      await this.#postgres.connections.explaining(utils.cleanup({ tasks: ['DELETE_PERMAFAILED_JOBS'] }));
  }

  async close(): Promise<void> {
    const runners = [...this.#runners.values(), ...this.#stopping];
    const inTime = (work: Promise<unknown>) =>
      Promise.race([work.catch(() => {}), sleep(STOP_MS, undefined, { ref: false })]);
    await inTime(Promise.allSettled(runners.map((runner) => this.#stop(runner))));
    await inTime(this.#unlock(runners));
    await inTime(Promise.all((this.#utils ?? []).map(async (utils) => utils.release())).then(() => this.#pgPool.end()));
    await inTime(this.#lock.close());
  }

  async #renew(): Promise<void> {
    // A lost connection can leave a job locked that nobody runs, so such a pool is replaced, and its locks are freed.
    for (const config of this.#queues) {
      const runner = this.#runners.get(config);
      if (runner && !runner.isBroken) continue;
      if (runner) void this.#stop(runner);
      this.#runners.set(config, this.#start(config));
    }
    const pools = [...this.#runners.values(), ...this.#stopping].map(({ pool }) => pool.id);
    if (pools.length === 0) return;
    const lock = await this.#lock.acquire();
    const alive = pools.flatMap((pool) => [pool, `${pool} ${lock}`]);
    await sql`
      insert into heartbeats select pool, now() + ${this.#takeoverMs} * interval '1 ms' from unnest(${alive}::text[]) pool
      on conflict (pool) do update set dead_at = excluded.dead_at`.execute(this.#postgres.db);
    for (const runner of this.#runners.values()) runner.begin();
    await this.#unlock([...this.#stopping].filter(({ running }) => running === 0));
  }

  #start({ queue, tasks, size, forbiddenFlags }: QueueConfig): Runner {
    let begin = () => {};
    const begun = new Promise<void>((resolve) => (begin = resolve));
    const events: WorkerEvents = new EventEmitter();
    // Only in batches does the library catch a failure to end a job; otherwise that ends the process.
    const worker = { completeJobBatchDelay: BATCH_MS, failJobBatchDelay: BATCH_MS };
    const options = {
      ...LIBRARY,
      schema: QUEUES[queue],
      concurrency: size,
      pollInterval: POLL_MS,
      events,
      forbiddenFlags: () => begun.then(() => forbiddenFlags?.() ?? null),
      preset: { worker },
    };
    const runner = { pool: runTaskList(options, tasks, this.#pgPool), running: 0, isBroken: false, begin };
    const fail = () => void (runner.isBroken = true);
    events.on('job:start', () => (runner.running += 1)).on('job:complete', () => (runner.running -= 1));
    events.on('pool:listen:error', fail).on('pool:fatalError', fail).on('worker:getJob:error', fail);
    runner.pool.promise.then(fail, fail);
    return runner;
  }

  /** After a lost connection the library's promise may never settle. */
  async #stop(runner: Runner): Promise<void> {
    this.#stopping.add(runner);
    const ended = Promise.resolve(runner.pool.gracefulShutdown()).catch(() => {});
    runner.begin();
    await ended;
  }

  async #unlock(runners: readonly Runner[]): Promise<void> {
    if (runners.length === 0 || !this.#utils) return;
    for (const utils of this.#utils)
      await this.#postgres.connections.explaining(utils.forceUnlockWorkers(runners.map(({ pool }) => pool.id)));
    for (const runner of runners) this.#stopping.delete(runner);
  }

  /** A lock from an earlier run of the server was lost with that run, and says nothing about its process. */
  async #unlockKilled(): Promise<number> {
    const { rows } = await sql<{ pool: string }>`
      select pool from heartbeats, substring(pool from ' (.*)') name
      where case when split_part(name, ' ', 2) = ${sql.raw(SERVER_RUN)}
        then pg_try_advisory_xact_lock(${sql.raw(lockKey('name'))}) end`.execute(this.#postgres.db);
    const now = performance.now();
    this.#freeSince = new Map(rows.map(({ pool }) => [pool, this.#freeSince.get(pool) ?? now]));
    const killed = [...this.#freeSince].filter(([, since]) => now - since >= RELOCK_GRACE_MS).map(([pool]) => pool);
    return killed.length > 0 ? this.#unlockDead(sql`pool = any(${killed})`) : 0;
  }

  /** In one statement, so that a node that dies here leaves the pools for the next to find. */
  async #unlockDead(isDead: RawBuilder<unknown>): Promise<number> {
    const schemas = Object.values(QUEUES).map((schema) => sql.id(schema));
    const counts = schemas.map((schema) => sql`(select count(*) from ${schema}.jobs where locked_by = any(pools))`);
    const unlocks = schemas.map((schema) => sql`${schema}.force_unlock_workers(pools)`);
    const { rows } = await sql<{ jobs: number }>`
      with dead as (delete from heartbeats where ${isDead} returning split_part(pool, ' ', 1) as pool)
      select ${sql.join(counts, sql` + `)} as jobs, ${sql.join(unlocks)}
      from (select array_agg(pool) as pools from dead) gathered where pools is not null`.execute(this.#postgres.db);
    return rows[0]?.jobs ?? 0;
  }
}
