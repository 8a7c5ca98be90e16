// node bench/cluster.js: a `serve` and a `worker` on a throw-away PostgreSQL with its default, durable settings.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { query, startPostgres } from '../test/support/postgres-server.js';
import { fleet, startVendor, watchTick } from './fleet-parts.js';
import { CLI, percentile, processorSeconds, residentMegabytes, withDaemon } from './running.js';

const INSTANCES = Number(process.env.INSTANCES ?? 10_000);
/** The schedule keeps the pace at 10,000 checks a minute. It must divide the hour. */
const MINUTES = Math.ceil(INSTANCES / 10_000);
const PERIOD_MS = MINUTES * 60_000;
const [vendor, postgres] = await Promise.all([startVendor(), startPostgres()]);
process.once('exit', () => postgres.remove());
const env = { DRIFTMEND_DATABASE_URL: await postgres.newDatabase(), DRIFTMEND_KEY: randomBytes(32).toString('base64') };
const place = { ...fleet(vendor, INSTANCES, `*/${MINUTES} * * * *`), env };
const options = { cwd: place.cwd, env: { ...process.env, ...env } };
const ask = async (text) => (await query(env.DRIFTMEND_DATABASE_URL, text))[0];

/** The server's own, with that of its processes, ended or not. */
function postgresSeconds() {
  const children = readFileSync(`/proc/${postgres.pid()}/task/${postgres.pid()}/children`, 'utf8').trim().split(' ');
  return children.reduce((sum, pid) => sum + processorSeconds(pid), processorSeconds(postgres.pid(), true));
}

async function secondsOf(work) {
  const start = performance.now();
  await work();
  return ((performance.now() - start) / 1000).toFixed(1);
}

const figures = { 'push, s': await secondsOf(() => execFileSync(process.execPath, [CLI, 'push'], options)) };
const worker = spawn(process.execPath, [...process.execArgv, CLI, 'worker'], {
  ...options,
  stdio: ['ignore', 'ignore', 'inherit'],
});
process.once('exit', () => worker.kill());
const started = Date.now();
await withDaemon(place, async ({ api, pid }) => {
  figures['start to all checked, s'] = Math.round((Date.now() - started) / 1000);
  await sleep(60_000);
  const { checked, requests, lateness, waits } = await watchTick(vendor, api, PERIOD_MS);
  const spent = async () => [
    processorSeconds(pid) + processorSeconds(worker.pid),
    postgresSeconds(),
    Number((await ask("select pg_current_wal_lsn() - '0/0' as bytes")).bytes),
  ];
  const before = await spent();
  await sleep(PERIOD_MS);
  const [nodes, server, log] = (await spent()).map((value, index) => (value - before[index]) / INSTANCES);
  Object.assign(figures, {
    'checked in a tick': `${checked} (${requests} requests)`,
    'late, p99 ms': percentile(lateness, 0.99),
    'latest, ms': lateness.reduce((a, b) => Math.max(a, b)),
    'overview p99, ms': Math.round(percentile(waits, 0.99)),
    "nodes' processor ms a check": (nodes * 1000).toFixed(2),
    "PostgreSQL's processor ms a check": (server * 1000).toFixed(2),
    'bytes of WAL a check': Math.round(log),
    'peak MB, serve and worker': [pid, worker.pid]
      .map((each) => Math.round(residentMegabytes(each, 'VmHWM')))
      .join(' and '),
    'database MB': Math.round((await ask('select pg_database_size(current_database()) as bytes')).bytes / 2 ** 20),
  });

  place.write('accounts/v0/new.yaml', 'context: { account: new }\n');
  execFileSync(process.execPath, [CLI, 'push'], options);
  figures['from a push until its account is checked, s'] = await secondsOf(async () => {
    while (!(await api('targets/v0+new')).state) await sleep(50);
  });

  // Early in a tick, when it has jobs.
  await sleep(PERIOD_MS + 5000 - (Date.now() % PERIOD_MS));
  const locked = async () =>
    (await ask("select count(*)::int from driftmend_checks.jobs where locked_at < now() - interval '2 s'")).count;
  for (let isCaught = false; !isCaught; ) {
    worker.kill('SIGCONT');
    await sleep(300);
    worker.kill('SIGSTOP');
    await sleep(2500);
    isCaught = (await locked()) > 0;
  }
  worker.kill('SIGKILL');
  await once(worker, 'close');
  figures["until a dead worker's jobs are taken over, s"] =
    2.5 +
    Number(
      await secondsOf(async () => {
        while ((await locked()) > 0) await sleep(250);
      }),
    );
});
console.table(figures);
vendor.stop();
