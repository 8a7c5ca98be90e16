import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { isRunning, serve, workspace } from '../support/cli.ts';
import { listen } from '../support/http.ts';
import { shop } from '../support/shop.ts';
import { NEVER } from '../support/watch.ts';

async function running(settings = {}) {
  const receiver = await listen(() => ({}));
  const { shapes, files } = await shop(
    { schedule: NEVER, ...settings },
    { alerts: { ops: { type: 'webhook', url: receiver.url } } },
  );
  const place = workspace(files);
  await place.approve();
  const daemon = await serve(place);
  await expect.poll(() => daemon.stateOf('shop')).toBe('trusted');
  return {
    ...daemon,
    place,
    shapes,
    alerts: () => receiver.requests.map(({ body }) => JSON.parse(body).type),
    readiness: async () => (await fetch(`${daemon.url}/readyz`)).status,
    submit: (expression) => daemon.api('targets/shop/mappings/order/proposals', 'POST', { expression }),
  };
}

test('an expression that allocates too much costs only its own job', async () => {
  const { shapes, submit } = await running({ limits: { mappingSeconds: 120 } });
  shapes.main = 'renamed';
  const doubling = '($f := function($s, $n) { $n = 0 ? $s : $f($s & $s, $n - 1) }; $count($split($f("a", 28), "")))';
  expect((await submit(doubling)).error.message).toContain('it ran out of memory');
  expect(await submit('orders.{ "email": customer.email, "amount": total }')).toMatchObject({ evidence: 'replayed' });
});

test.skipIf(process.platform !== 'linux')(
  'an endless expression does not outlive a daemon that is killed',
  async () => {
    const { shapes, submit, child, stop } = await running({ limits: { mappingSeconds: 120 } });
    shapes.main = 'renamed';
    submit('($f := function() { $f() }; $f())').catch(() => {});
    const children = () =>
      readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8').split(' ').filter(Boolean);
    const secondsOf = (pid) => Number(readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ')[13]) / 100;
    await expect.poll(() => children().some((pid) => secondsOf(pid) > 2)).toBe(true);
    const pids = children().map(Number);
    await stop('SIGKILL');
    await expect.poll(() => pids.filter(isRunning)).toEqual([]);
  },
);

test('a refused submission shows no record, and is audited', async () => {
  const { shapes, submit, api } = await running();
  shapes.main = 'renamed';
  const expressions = ['$', '$error($string($))', '$number(orders[0].customer.email)'];
  for (const expression of expressions) {
    const answer = await submit(expression);
    expect(answer).toHaveProperty('fault');
    expect(JSON.stringify(answer)).not.toContain('north.example');
  }
  expect((await api('audit')).entries.filter(({ detail }) => detail === 'order, refused')).toHaveLength(3);
});

test('with a lost key, drift is still recorded and told, until the entries are deleted', async () => {
  const { shapes, api, place, alerts, readiness, stateOf } = await running();
  shapes.main = 'renamed';
  await api('targets/shop/check', 'POST');
  rmSync(join(place.folder, '.driftmend/key'));
  shapes.main = 'removed';
  await api('targets/shop/check', 'POST');
  expect([await stateOf('shop'), await readiness()]).toEqual(['drifted', 503]);
  expect((await api('status')).storeError).toContain('driftmend secret delete proposals/shop');
  await expect.poll(alerts).toContain('store.failed');

  const { secrets } = await place.json(['secret', 'list']);
  expect(await place.run(['secret', 'delete', 'proposal/shop'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('proposals/shop'),
  });
  expect(await place.json(['secret', 'delete', ...secrets])).toMatchObject({ code: 0, deleted: secrets });
  await api('targets/shop/check', 'POST');
  expect(await readiness()).toBe(200);
});

test('a check that cannot be recorded leaves no stale "trusted"', async () => {
  const { shapes, api, place, alerts, readiness, stateOf } = await running();
  const database = new Database(join(place.folder, '.driftmend/driftmend.db'));
  database.exec("create trigger broken before update on instances begin select raise(abort, 'malformed'); end");
  shapes.main = 'removed';
  await api('targets/shop/check', 'POST');
  expect([await stateOf('shop'), (await api('overview')).totals.trusted, await readiness()]).toEqual([
    'unreachable',
    0,
    503,
  ]);
  await expect.poll(alerts).toEqual(['store.failed']);
  database.exec('drop trigger broken').close();
  await api('targets/shop/check', 'POST');
  expect([await stateOf('shop'), await readiness()]).toEqual(['drifted', 200]);
});

test('a daemon whose data folder is deleted alerts and stops', async () => {
  const { place, ended, alerts } = await running();
  rmSync(join(place.folder, '.driftmend'), { recursive: true });
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining('was deleted or replaced') });
  expect(alerts()).toEqual(['store.failed']);
});

test('a revoked token loses its event stream before the next event', async () => {
  const { api, url } = await running();
  const { token } = await api('tokens', 'POST', { name: 'wall', role: 'viewer' });
  const response = await fetch(`${url}/api/v1/events`, { headers: { authorization: `Bearer ${token}` } });
  await api('tokens/wall', 'DELETE');
  await api('targets/shop/check', 'POST');
  let heard = '';
  await (async () => {
    for await (const chunk of response.body) heard += Buffer.from(chunk).toString();
  })().catch(() => {});
  expect(heard).not.toContain('event: check');
});

test('a target that is saved as YAML keeps its comments and its long integers', async () => {
  const written =
    'targets:\n  chat:\n    # the team room\n    source: {type: file,   path: a.json}\n    context: { room: 1234567890123456789 }\n';
  const place = workspace({ 'driftmend.yaml': written, 'a.json': {} });
  const { api } = await serve(place);
  const { config, yaml } = await api('targets/chat/config');
  expect(yaml).toContain('# the team room');
  await api('targets/other', 'PUT', { config: { source: config.source } });
  expect(place.read('driftmend.yaml')).toBe(`${written}  other:\n    source:\n      type: file\n      path: a.json\n`);
  await api('targets/chat', 'PUT', {
    config: { ...config, tags: ['b'] },
    yaml: `${yaml}# for the night shift\ntags: [a]\n`,
  });
  expect(place.read('driftmend.yaml')).toMatch(
    /# the team room.*1234567890123456789.*# for the night shift\s+tags:\s+- b/s,
  );
});
