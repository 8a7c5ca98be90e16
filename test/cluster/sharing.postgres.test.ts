import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { TOKEN, workspace } from '../support/cli.ts';
import { accountsNamed, cluster } from '../support/cluster.ts';
import { V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { newCluster } from '../support/postgres.ts';
import { query } from '../support/postgres-server.js';
import { NEVER } from '../support/watch.ts';

const sourceAt = (url, rest = {}) => ({ type: 'http', url: `${url}/{{context.name}}`, ...rest });
const vendorOf = (source, rest) => ({ vendor: { source, context: { name: 'own' }, schedule: NEVER, ...rest } });
const checkOn = (node, id) => node.api(`targets/${id}/check`, 'POST');

async function eventsOf({ url }) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const { body } = await fetch(`${url}/api/v1/events`, {
    headers: { authorization: `Bearer ${TOKEN}` },
    signal: stop.signal,
  });
  let text = '';
  const keep = new WritableStream({ write: (chunk) => void (text += chunk) });
  body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(keep)
    .catch(() => {});
  return () => text;
}

test('each tick of an instance is checked once, whichever nodes offer it', async () => {
  const vendor = await listen(() => V1);
  const targets = vendorOf(sourceAt(vendor.url), { schedule: '*/4 * * * * *', accounts: accountsNamed(19) });
  const { serve, worker, env } = await cluster({ 'driftmend.yaml': { targets } });
  const [{ api }] = await Promise.all([serve(), worker(), worker()]);
  await expect.poll(async () => (await api('overview')).totals.trusted).toBe(20);
  // Counted between two moments at which no check waits or runs; the table says how many ticks lie between.
  const quietMoment = async () => {
    for (;;) {
      const requests = vendor.requests.length;
      const [{ jobs, tick }] = await query(
        env.DRIFTMEND_DATABASE_URL,
        "select (select count(*)::int from driftmend_checks.jobs) as jobs, next_at as tick from ticks where schedule <> 'upkeep'",
      );
      if (jobs === 0 && requests === vendor.requests.length) return { requests, tick: tick.getTime() / 4000 };
      await sleep(100);
    }
  };
  const start = await quietMoment();
  await sleep(12_000);
  const end = await quietMoment();
  const counts = new Map();
  for (const { path } of vendor.requests.slice(start.requests, end.requests))
    counts.set(path, (counts.get(path) ?? 0) + 1);
  expect(end.tick - start.tick).toBeGreaterThanOrEqual(3);
  expect([...counts.values()]).toEqual(Array(20).fill(end.tick - start.tick));
});

test('one more node checks nothing again, and the first after downtime makes up for it once', async () => {
  const vendor = await listen(() => V1);
  const { serve, env } = await cluster({ 'driftmend.yaml': { targets: vendorOf(sourceAt(vendor.url)) } });
  const first = await serve();
  await expect.poll(() => first.stateOf('vendor')).toBe('trusted');
  await (await serve()).stop();
  await first.stop();
  const before = vendor.requests.length;
  await query(env.DRIFTMEND_DATABASE_URL, "update ticks set next_at = now() - interval '9 days'");
  await Promise.all([serve(), serve()]);
  const waiting = () =>
    query(env.DRIFTMEND_DATABASE_URL, "select key from driftmend_checks.jobs where task_identifier = 'check'");
  await expect.poll(waiting).toEqual([{ key: 'due vendor' }]);
  await query(
    env.DRIFTMEND_DATABASE_URL,
    'select driftmend_checks.reschedule_jobs(array(select id from driftmend_checks.jobs), run_at := now())',
  );
  await expect.poll(waiting).toEqual([]);
  expect([before, vendor.requests.length]).toEqual([2, 3]);
});

test('an approval, an edit and live events reach every node', async () => {
  let answer = V1;
  const vendor = await listen(() => answer);
  const { serve, worker } = await cluster({ 'driftmend.yaml': { targets: vendorOf(sourceAt(vendor.url)) } });
  const idle = { DRIFTMEND_CONCURRENCY: '0' };
  const [one, two] = await Promise.all([serve(idle), serve(idle), worker()]);
  const heard = await eventsOf(two);
  answer = V2;
  await checkOn(one, 'vendor');
  await expect.poll(heard).toMatch(/event: incident\ndata: .*"state":"open"/);
  await one.api('targets/vendor/approve', 'POST', { note: 'a\0b' });
  expect((await checkOn(two, 'vendor')).state).toBe('trusted');

  const add = (node, name) =>
    node.api(`targets/${name}`, 'PUT', { config: { source: { type: 'http', url: vendor.url } } });
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  await Promise.all(names.map((name, index) => add(index % 2 ? one : two, name)));
  for (const node of [one, two])
    await expect.poll(() => Promise.all(names.map(node.stateOf))).toEqual(names.map(() => 'unapproved'));
  await expect.poll(heard).toMatch(/event: check\ndata: \{"target":"f"/);
  expect((await two.api('audit')).entries.at(-2)).toMatchObject({ action: 'approve', note: 'a\uFFFDb' });
});

test("a host's limits and a vendor's pause hold across nodes", async () => {
  let [running, most, isLimited] = [0, 0, false];
  const vendor = await listen(async (_, response) => {
    if (isLimited) return response.writeHead(429, { 'retry-after': '600' }).end();
    most = Math.max(most, ++running);
    await sleep(150);
    running -= 1;
    return V1;
  });
  const paced = await listen(() => V1);
  const hosts = { [new URL(vendor.url).host]: { concurrency: 2 }, [new URL(paced.url).host]: { perSecond: 0.001 } };
  const targets = {
    ...vendorOf(sourceAt(vendor.url), { accounts: accountsNamed(11) }),
    paced: { source: { type: 'http', url: paced.url }, schedule: NEVER, limits: { captureSeconds: 2 } },
  };
  const idle = { DRIFTMEND_CONCURRENCY: '0' };
  const { serve } = await cluster({ 'driftmend.yaml': { targets, hosts } }, idle, { approves: false });
  const nodes = await Promise.all([serve(), serve()]);
  const reports = await Promise.all(
    Object.keys(accountsNamed(11)).map((name, index) => checkOn(nodes[index % 2], `vendor+${name}`)),
  );
  expect([most, new Set(reports.map(({ state }) => state))]).toEqual([2, new Set(['unapproved'])]);

  const states = [(await checkOn(nodes[0], 'paced')).state, (await checkOn(nodes[1], 'paced')).state];
  expect([states, paced.requests.length]).toEqual([['unapproved', 'unreachable'], 1]);

  isLimited = true;
  const heard = await eventsOf(nodes[1]);
  await checkOn(nodes[0], 'vendor');
  await expect.poll(heard).toContain('"target":"vendor"');
  const sent = vendor.requests.length;
  expect([(await checkOn(nodes[1], 'vendor')).error, vendor.requests.length]).toEqual([
    expect.stringMatching(/rate/i),
    sent,
  ]);
});

test('a refresh token that rotates is spent by one node at a time', async () => {
  const grant = { refresh: 'refresh-token-0', access: undefined, issued: 0 };
  const vendor = await listen(async ({ path, body, headers }, response) => {
    if (path !== '/token')
      return headers.authorization === `Bearer ${grant.access}` ? V1 : response.writeHead(401).end();
    if (new URLSearchParams(body).get('refresh_token') !== grant.refresh)
      return response.writeHead(400).end('{"error":"invalid_grant"}');
    Object.assign(grant, { refresh: `refresh-token-${++grant.issued}`, access: `access-token-${grant.issued}` });
    await sleep(300);
    return { access_token: grant.access, refresh_token: grant.refresh, expires_in: 3600 };
  });
  const auth = { type: 'refresh_token', tokenUrl: `${vendor.url}/token`, refreshToken: grant.refresh };
  const files = { 'driftmend.yaml': { targets: vendorOf(sourceAt(vendor.url, { auth })) } };
  const { serve } = await cluster(files, { DRIFTMEND_CONCURRENCY: '0' }, { approves: false });
  const nodes = await Promise.all([serve(), serve(), serve()]);
  for (const round of [1, 2]) {
    grant.access = undefined;
    const reports = await Promise.all(nodes.map((node) => checkOn(node, 'vendor')));
    expect([reports.map(({ state }) => state), grant.issued]).toEqual([Array(3).fill('unapproved'), round]);
  }
});

test('a node that cannot join says why, without the password', async () => {
  const { env, serve } = await cluster({ 'driftmend.yaml': { targets: {} } }, {}, { approves: false });
  await serve();
  const closed = await listen(() => {});
  closed.close();
  const url = env.DRIFTMEND_DATABASE_URL;
  const cases = [
    [{ DRIFTMEND_DATABASE_URL: '' }, 'a worker joins a cluster. Set DRIFTMEND_DATABASE_URL'],
    [{ DRIFTMEND_DATABASE_URL: 'mysql://me:hunter2@127.0.0.1/x' }, 'must look like postgres://'],
    [
      { DRIFTMEND_DATABASE_URL: `${closed.url.replace('http://', 'postgres://me:hunter2@')}/x` },
      'is out of reach: connect ECONNREFUSED',
    ],
    [{ DRIFTMEND_DATABASE_URL: `${url}x` }, 'does not exist'],
    [await newCluster(), 'the cluster has no workspace yet'],
    [{ DRIFTMEND_KEY: '' }, 'a cluster needs DRIFTMEND_KEY'],
    [{ DRIFTMEND_KEY: Buffer.alloc(32).toString('base64') }, 'is in neither DRIFTMEND_KEY nor DRIFTMEND_OLD_KEYS'],
    [{ DRIFTMEND_CONCURRENCY: 'many' }, 'DRIFTMEND_CONCURRENCY must be a whole number'],
  ];
  const wrongKey = { ...env, DRIFTMEND_KEY: Buffer.alloc(32).toString('base64') };
  expect((await workspace().run(['token', 'list'], wrongKey)).stderr).toContain('is in neither');
  for (const [own, cause] of cases) {
    const { code, stderr } = await workspace().run(['worker'], Object.assign({}, env, own));
    expect([code, stderr, /hunter2|\n\s+at /.test(stderr)]).toEqual([1, expect.stringContaining(cause), false]);
  }
});

test('waiting checks are mixed across targets, and an alert waits in a queue of its own', async () => {
  let answer = V1;
  const vendor = await listen(() => answer);
  const { vendor: target } = vendorOf(sourceAt(vendor.url), { accounts: accountsNamed(19) });
  const { serve, env } = await cluster({
    'driftmend.yaml': {
      targets: { a: target, b: target, c: target },
      alerts: { ops: { type: 'webhook', url: vendor.url } },
    },
  });
  const node = await serve({ DRIFTMEND_CONCURRENCY: '0' });
  const waiting = async (schema) =>
    (
      await query(
        env.DRIFTMEND_DATABASE_URL,
        `select key, task_identifier as task from ${schema}.jobs where task_identifier <> 'upkeep' order by run_at`,
      )
    ).map(({ key, task }) => key?.split(/[ +]/)[1] ?? task);
  await expect.poll(() => waiting('driftmend_checks')).toHaveLength(60);
  answer = V2;
  await checkOn(node, 'a');
  expect(new Set((await waiting('driftmend_checks')).slice(0, 20))).toEqual(new Set(['a', 'b', 'c']));
  expect(await waiting('driftmend_deliveries')).toEqual(['deliver']);
});

test('PostgreSQL is told of a flood of jobs, so that it does not plan for an empty queue', async () => {
  const targets = vendorOf(sourceAt('http://127.0.0.1:9'), { accounts: accountsNamed(249) });
  const { serve, env } = await cluster({ 'driftmend.yaml': { targets } }, {}, { approves: false });
  await serve({ DRIFTMEND_CONCURRENCY: '0' });
  const analysed = () =>
    query(
      env.DRIFTMEND_DATABASE_URL,
      `select analyze_count > 0 and reltuples >= 250 as knows from pg_stat_user_tables join pg_class on oid = relid
       where relid = 'driftmend_checks._private_jobs'::regclass`,
    );
  await expect.poll(analysed).toEqual([{ knows: true }]);
});
