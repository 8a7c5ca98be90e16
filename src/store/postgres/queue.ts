import { type Kysely, sql } from 'kysely';
import type { Json } from '../../model/json.ts';
import type { Tables } from '../tables.ts';
import { QUEUES } from './connections.ts';
import { hold } from './locks.ts';

export interface Job {
  task: string;
  payload: Json;
  /** A job that waits under the same key takes this one's place. */
  key: string | null;
  /** When it is due, by this node's clock. */
  at: number;
  /** A node that has enough of a flag running leaves its jobs to others. */
  flag?: string;
}

const jobs = sql.id(QUEUES.checks);
const AT_ONCE = 2000;
const MANY_JOBS = 200;
/** A stored tick that is this much later than the next one comes from before the clocks were set back. */
const CLOCK_STEP_MS = 60_000;

async function insert(db: Kysely<Tables>, all: readonly Job[]): Promise<void> {
  for (let start = 0; start < all.length; start += AT_ONCE) {
    // As waits, so that the database's clock need not agree with this one.
    const specs = all.slice(start, start + AT_ONCE).map(({ at, ...job }) => ({ ...job, wait: at - Date.now() }));
    await sql`
      select count(*) from ${jobs}.add_jobs(array(
        select (task, payload, null, now() + wait * interval '1 ms', null, key, null, case when flag is not null then array[flag] end)::${jobs}.job_spec
        from json_to_recordset(${JSON.stringify(specs)}) as spec (task text, payload json, key text, wait float, flag text)
      ))`.execute(db);
  }
}

/** Between ticks PostgreSQL finds the table empty, and from then on would plan to read all of it for each job. */
async function analyseAfter(db: Kysely<Tables>, added: number): Promise<void> {
  if (added >= MANY_JOBS) await sql`analyze ${jobs}._private_jobs (run_at)`.execute(db);
}

/**
 * Adds the jobs that do not wait already; one that waits after a failure is made due. The library would update the others
 * too, and many such updates deadlock with the workers that end those jobs.
 */
async function insertNew(transaction: Kysely<Tables>, all: readonly Job[], besideRunning: boolean): Promise<void> {
  await hold(transaction, 'jobs');
  const { rows } = await sql<{ key: string; is_running: boolean }>`
    select key, locked_at is not null as is_running from ${jobs}.jobs
    where key = any(${all.map(({ key }) => key)}) and (attempts = 0 or locked_at is not null)`.execute(transaction);
  const isRunning = new Map<string | null, boolean>(rows.map((row) => [row.key, row.is_running]));
  const fresh = all.flatMap((job) => {
    if (!isRunning.has(job.key)) return job;
    return besideRunning && isRunning.get(job.key) ? { ...job, key: null } : [];
  });
  await insert(transaction, fresh);
}

/** One that is running may have missed what these are for, so it does not stand in for them. */
export async function addJobs(db: Kysely<Tables>, all: readonly Job[]): Promise<void> {
  if (all.length > 0) await db.transaction().execute((transaction) => insertNew(transaction, all, true));
  await analyseAfter(db, all.length);
}

/** Puts a job that this node has taken at the end of the queue, under its key. */
export const putBack = (db: Kysely<Tables>, job: Job): Promise<void> => insert(db, [job]);

/**
 * Every node offers each tick, and the first offer adds its jobs, in the same transaction: this is how the library's own
 * cron works, which knows neither seconds nor time zones. A job that is still there from the last tick stands in for its own.
 * With `isCatchUp`, a schedule that is not known yet has missed nothing, and is only noted.
 */
export async function offerTick(
  db: Kysely<Tables>,
  { schedule, at, next, isCatchUp }: { schedule: string; at: number; next: number; isCatchUp?: boolean },
  jobsOf: () => Job[],
): Promise<void> {
  const added = await db.transaction().execute(async (transaction) => {
    const { rows } = await sql<{ is_new: boolean }>`
      insert into ticks values (${schedule}, ${new Date(next)})
      on conflict (schedule) do update set next_at = excluded.next_at where ticks.next_at <= ${new Date(at)} or ticks.next_at > ${new Date(next + CLOCK_STEP_MS)}
      returning xmax = 0 as is_new`.execute(transaction);
    if (!rows[0] || (isCatchUp && rows[0].is_new)) return 0;
    const all = jobsOf();
    await insertNew(transaction, all, false);
    return all.length;
  });
  await analyseAfter(db, added);
}

/** Comes back to a channel whose alerts wait to be grouped. Other delivery jobs are made by a trigger on the outbox. */
export async function deliverLater(db: Kysely<Tables>, channel: string, at: number): Promise<void> {
  await sql`
    select ${sql.id(QUEUES.deliveries)}.add_job(
      'deliver',
      ${JSON.stringify({ channel, dueAt: new Date(at).toISOString() })}::json,
      queue_name := 'channel ' || md5(${channel}),
      run_at := now() + ${at - Date.now()}::float * interval '1 ms',
      job_key := ${`held ${channel}`}
    )`.execute(db);
}

/** How long the oldest unfinished job has been due. */
export async function backlogSeconds(db: Kysely<Tables>): Promise<number> {
  const oldest = Object.values(QUEUES).map(
    (schema) => sql`(
      select min(run_at) from ${sql.id(schema)}.jobs
      where (locked_at is not null or attempts < max_attempts) and run_at < now())`,
  );
  const { rows } = await sql<{ seconds: number | null }>`
    select extract(epoch from now() - least(${sql.join(oldest)}))::float as seconds`.execute(db);
  return rows[0]?.seconds ?? 0;
}
