import { sql } from 'kysely';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openPostgres } from '../../src/store/postgres/database.ts';
import { ProcessLock } from '../../src/store/postgres/process-lock.ts';
import { addJobs } from '../../src/store/postgres/queue.ts';
import { Workers } from '../../src/store/postgres/workers.ts';
import { newCluster, postgres } from '../support/postgres.ts';
import { query } from '../support/postgres-server.js';

const HOUR_MS = 3_600_000;
const MINUTE_MS = 60_000;
const LOCK_HOLDERS = `
  select pid from pg_locks join pg_database on database = pg_database.oid
  where locktype = 'advisory' and mode = 'ShareLock' and datname = current_database()`;

/** A job that the pool `other` runs, with a heartbeat good for an hour, and a node that looks for dead pools. */
async function lockedJob() {
  const { DRIFTMEND_DATABASE_URL: url } = await newCluster();
  const database = await openPostgres(url);
  const [observer, lock] = [new Workers(database, [], HOUR_MS), new ProcessLock(database.connections, HOUR_MS)];
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(async () => {
    vi.useRealTimers();
    await Promise.all([observer.close(), lock.close()]);
    await database.store.close();
  });
  const addHeartbeat = (pool) => query(url, "insert into heartbeats values ($1, now() + interval '1 hour')", [pool]);
  await addJobs(database.db, [{ task: 'check', payload: {}, key: 'job', at: Date.now() }]);
  await query(url, "update driftmend_checks._private_jobs set locked_by = 'other', locked_at = now()");
  await addHeartbeat('other');
  const holders = async () => (await query(url, LOCK_HOLDERS)).map(({ pid }) => pid);
  return {
    url,
    holders,
    takeLock: async () => addHeartbeat(`other ${await lock.acquire()}`),
    dropLock: async () => {
      await lock.close();
      await expect.poll(holders).toEqual([]);
    },
    reconnect: () => vi.waitFor(() => sql`select`.execute(database.db), { timeout: 30_000 }),
    /** The jobs that the node frees now, and those that it frees a while later. */
    freed: async (laterMs = MINUTE_MS) => {
      const atOnce = await observer.heartbeat();
      vi.advanceTimersByTime(laterMs);
      return [atOnce, await observer.heartbeat()];
    },
  };
}

it('frees the job of a process whose lock has stayed free, and not while it is held', async () => {
  const { takeLock, dropLock, freed, url } = await lockedJob();
  await takeLock();
  expect(await freed()).toEqual([0, 0]);
  await dropLock();
  expect(await freed()).toEqual([0, 1]);
  expect(await query(url, 'select locked_by from driftmend_checks.jobs')).toEqual([{ locked_by: null }]);
});

it('goes by the heartbeat alone for a node of version 0.1, which holds no lock', async () => {
  const { freed, url } = await lockedJob();
  expect(await freed(HOUR_MS)).toEqual([0, 0]);
  await query(url, "update heartbeats set dead_at = now() - interval '1 second'");
  expect(await freed()).toEqual([1, 0]);
});

it('frees the job of a frozen process, which holds its lock while its heartbeat runs out', async () => {
  const { takeLock, freed, url } = await lockedJob();
  await takeLock();
  await query(url, "update heartbeats set dead_at = now() - interval '1 second'");
  expect(await freed(HOUR_MS)).toEqual([0, 1]);
});

it('leaves the job to a live process whose connection was cut', async () => {
  const { takeLock, holders, freed, url } = await lockedJob();
  await takeLock();
  const [cut] = await holders();
  await query(url, 'select pg_terminate_backend($1)', [cut]);
  await expect.poll(async () => (await holders()).map((pid) => pid === cut)).toEqual([false]);
  expect(await freed()).toEqual([0, 0]);
});

it.each([
  [
    'a restart',
    async () => {
      (await postgres()).halt();
      (await postgres()).start();
    },
  ],
  [
    'the crash of a backend',
    async (url) => {
      const [{ pid }] = await query(url, "select pid from pg_stat_activity where backend_type = 'walwriter'");
      process.kill(pid, 'SIGKILL');
      const writers = "select from pg_stat_activity where backend_type = 'walwriter' and pid <> $1";
      await expect.poll(() => query(url, writers, [pid])).toHaveLength(1);
    },
  ],
])('leaves the job to a process that has not reconnected since %s', async (_, loseAllLocks) => {
  const { takeLock, dropLock, reconnect, freed, url } = await lockedJob();
  await takeLock();
  await dropLock();
  await loseAllLocks(url);
  await reconnect();
  expect(await freed()).toEqual([0, 0]);
});
