import { expect, test } from 'vitest';
import { TOKEN } from '../support/cli.ts';
import { cluster } from '../support/cluster.ts';
import { V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { postgres } from '../support/postgres.ts';
import { query } from '../support/postgres-server.js';
import { NEVER } from '../support/watch.ts';

const QUICK_TAKEOVER = { DRIFTMEND_TAKEOVER_SECONDS: '4' };
const PATIENT = { timeout: 90_000 };

const targetsAt = (url, names, schedule) =>
  Object.fromEntries(
    names.map((name) => [
      name,
      { schedule, source: { type: 'http', url: `${url}/${name}`, headers: { 'x-node': '${NODE:-cli}' } } },
    ]),
  );

test('three nodes, one killed in a check and PostgreSQL restarted, make one incident and one alert of each drift', {
  timeout: 240_000,
}, async () => {
  const names = Array.from({ length: 24 }, (_, index) => `t${index}`);
  const drifted = new Set<string>();
  const server = await postgres();
  let [killed, onSecondWave] = [undefined, () => {}];
  const vendor = await listen(({ path, headers }) => {
    const name = path.slice(1);
    // The first node but the API's to see a drift dies before it has its answer.
    if (drifted.has(name) && !killed && headers['x-node'] !== 'api') {
      killed = headers['x-node'];
      nodes[killed].child.kill('SIGKILL');
    }
    if (drifted.has(name) && names.indexOf(name) >= 8) onSecondWave();
    return drifted.has(name) ? V2 : V1;
  });
  const receiver = await listen(() => ({}));
  const { serve, worker, env } = await cluster(
    {
      'driftmend.yaml': {
        targets: targetsAt(vendor.url, names, '*/2 * * * * *'),
        hosts: { '127.0.0.1': { concurrency: 6 } },
        alerts: { ops: { type: 'webhook', url: receiver.url } },
      },
    },
    QUICK_TAKEOVER,
  );
  const [api, one, two] = await Promise.all([serve({ NODE: 'api' }), worker({ NODE: 'one' }), worker({ NODE: 'two' })]);
  const nodes = { one, two };
  await expect.poll(async () => (await api.api('overview')).totals.trusted).toBe(24);

  for (const name of names.slice(0, 8)) drifted.add(name);
  await expect.poll(() => killed).toBeDefined();
  const halted = new Promise<void>((resolve) => {
    onSecondWave = () => {
      onSecondWave = () => {};
      server.halt();
      resolve();
    };
  });
  for (const name of names.slice(8, 16)) drifted.add(name);
  await halted;
  await expect.poll(() => api.output.stderr).toContain('is out of reach');
  const asViewer = await fetch(`${api.url}/api/v1/targets`, { headers: { authorization: `Bearer ${TOKEN}` } });
  expect([asViewer.status, (await asViewer.json()).error.code]).toEqual([503, 'unavailable']);
  for (const name of names.slice(16, 22)) drifted.add(name);
  server.start();

  const alerts = () => new Map(receiver.requests.map(({ headers, body }) => [headers['webhook-id'], JSON.parse(body)]));
  await expect.poll(() => alerts().size, PATIENT).toBeGreaterThanOrEqual(drifted.size);
  // Every instance is being checked again, so no job was left locked.
  const since = new Date().toISOString();
  await expect
    .poll(
      async () => (await api.api('targets')).targets.filter(({ lastCheck }) => lastCheck.checkedAt < since),
      PATIENT,
    )
    .toEqual([]);
  const expected = [...drifted].sort();
  const { incidents } = await api.api('incidents');
  expect(incidents.map(({ target, kind, state }) => `${target} ${kind} ${state}`).sort()).toEqual(
    expected.map((name) => `${name} drift open`).sort(),
  );
  expect([...alerts().values()].map(({ type, data }) => `${data.target} ${type}`).sort()).toEqual(
    expected.map((name) => `${name} target.drifted`).sort(),
  );
  expect(await query(env.DRIFTMEND_DATABASE_URL, "select from checks where state = 'unreachable'")).toEqual([]);

  const survivor = nodes[killed === 'one' ? 'two' : 'one'];
  survivor.child.kill();
  for (const { code, stdout, stderr } of [await survivor.ended, await api.stop()]) {
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([code, stdout]).toEqual([0, expect.stringContaining('is back')]);
  }
});

test("a dead node's check and delivery are done by another, with no tick to prompt them", async () => {
  let answer = V1;
  const killing = new Set(['/vendor', '/alert']);
  let current;
  const vendor = await listen(({ path }) => {
    if (answer === V2 && killing.delete(path)) return void current.child.kill('SIGKILL');
    return answer;
  });
  const { worker } = await cluster(
    {
      'driftmend.yaml': {
        targets: targetsAt(vendor.url, ['vendor'], NEVER),
        alerts: { ops: { type: 'webhook', url: `${vendor.url}/alert` } },
      },
    },
    QUICK_TAKEOVER,
  );
  answer = V2;
  for (const left of [1, 0]) {
    current = await worker();
    await current.ended;
    expect(killing.size).toBe(left);
  }
  const last = await worker();
  const ids = () => vendor.requests.filter(({ path }) => path === '/alert').map(({ headers }) => headers['webhook-id']);
  await expect.poll(ids).toHaveLength(2);
  expect([new Set(ids()).size, last.output.stdout]).toEqual([1, expect.stringContaining('a node has gone silent')]);
});

test("a killed node's alert is sent again by another, which does not wait for the heartbeat to run out", async () => {
  let [answer, isHolding] = [V1, true];
  const vendor = await listen(() => answer);
  const receiver = await listen(() => (isHolding ? undefined : {}));
  const { worker, env } = await cluster(
    {
      'driftmend.yaml': {
        targets: targetsAt(vendor.url, ['vendor'], NEVER),
        alerts: { ops: { type: 'webhook', url: receiver.url } },
      },
    },
    { DRIFTMEND_TAKEOVER_SECONDS: '3600' },
  );
  answer = V2;
  const first = await worker();
  await expect.poll(() => receiver.requests).toHaveLength(1);
  first.child.kill('SIGKILL');
  await first.ended;
  const locked = 'select from driftmend_deliveries.jobs where locked_by is not null';
  expect(await query(env.DRIFTMEND_DATABASE_URL, locked)).toHaveLength(1);

  isHolding = false;
  const second = await worker();
  await expect.poll(() => second.output.stdout).toContain('alert sent to ops');
  const [sent, ...again] = receiver.requests.map(({ headers }) => headers['webhook-id']);
  expect(again).toEqual([sent]);
});

test('of two checks at once, the one that saw the older state does not have the last word', async () => {
  let [answer, release] = [V1, undefined];
  const vendor = await listen(({ headers }) => {
    const now = answer;
    return headers['x-node'] === 'slow' && !release ? new Promise((resolve) => (release = () => resolve(now))) : now;
  });
  const { serve } = await cluster({ 'driftmend.yaml': { targets: targetsAt(vendor.url, ['vendor'], NEVER) } });
  const quick = await serve({ NODE: 'quick' });
  await expect.poll(() => quick.stateOf('vendor')).toBe('trusted');
  const slow = await serve({ NODE: 'slow', DRIFTMEND_CONCURRENCY: '0' });
  const late = slow.api('targets/vendor/check', 'POST');
  await expect.poll(() => release).toBeDefined();
  answer = V2;
  await quick.api('targets/vendor/check', 'POST');
  release();
  expect((await late).state).toBe('drifted');
  expect((await quick.api('incidents')).incidents).toMatchObject([{ state: 'open' }]);
});

test('a database that hangs is noticed like one that is gone', async () => {
  const { serve, env } = await cluster({ 'driftmend.yaml': { targets: {} } }, QUICK_TAKEOVER, { approves: false });
  const { api, output } = await serve();
  const sessions = () =>
    query(
      env.DRIFTMEND_DATABASE_URL,
      "select pid, query from pg_stat_activity where datname = current_database() and application_name = 'driftmend'",
    );
  await expect.poll(async () => (await sessions()).map((session) => session.query)).toContain('select');
  const pids = [
    (await postgres()).pid(),
    ...(await sessions()).filter((session) => session.query === 'select').map(({ pid }) => pid),
  ];
  for (const pid of pids) process.kill(pid, 'SIGSTOP');
  try {
    await expect.poll(() => output.stderr).toContain('is out of reach');
    expect((await api('targets')).status).toBe(503);
  } finally {
    for (const pid of pids) process.kill(pid, 'SIGCONT');
  }
  await expect.poll(async () => (await api('targets')).status).toBe(200);
});
