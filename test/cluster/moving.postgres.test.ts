import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serve, TOKEN, workspace } from '../support/cli.ts';
import { cluster } from '../support/cluster.ts';
import { V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { newCluster } from '../support/postgres.ts';
import { query } from '../support/postgres-server.js';
import { NEVER } from '../support/watch.ts';

const CONFIG = `# ours
targets:
  crm:
    source: { type: http, url: "\${CRM_URL}" }
    mappings: { contact: { file: ./maps/contact.jsonata } }
`;
const FILES = {
  'driftmend.yaml': CONFIG,
  'accounts/crm/acme.yaml': 'tags: [one]\n',
  'maps/contact.jsonata': 'id',
  'maps/contact.crm+acme.jsonata': 'key',
};
const unapproved = (files = FILES) => cluster(files, {}, { approves: false });

test('push and pull carry the workspace and nothing else, removals too', async () => {
  const { env, checkout } = await unapproved({ ...FILES, '.env': 'A=secret', 'maps/notes.txt': 'ours' });
  const other = workspace();
  expect((await other.json(['pull', '--dry-run'], env)).written).toEqual(Object.keys(FILES).sort());
  expect(other.list()).toEqual([]);
  await other.run(['pull'], env);
  expect(Object.keys(FILES).map(other.read)).toEqual(Object.values(FILES));

  other.write('driftmend.yaml', CONFIG.replaceAll('\n', '\r\n'));
  rmSync(join(other.folder, 'accounts'), { recursive: true });
  expect(await other.json(['push', '--note', 'they left'], env)).toMatchObject({
    written: [],
    removed: ['accounts/crm/acme.yaml'],
  });
  await checkout.run(['pull'], env);
  expect(checkout.list('accounts')).toEqual(['crm']);
  expect(
    await query(env.DRIFTMEND_DATABASE_URL, 'select actor, action, note from audit order by position desc limit 1'),
  ).toEqual([{ actor: 'tester', action: 'push', note: 'they left' }]);
});

test('neither overwrites a newer change, and a conflict writes nothing', async () => {
  const { env, checkout } = await unapproved();
  const other = workspace();
  await other.run(['pull'], env);
  other.write('maps/contact.jsonata', 'theirs');
  await other.run(['push'], env);

  checkout.write('accounts/crm/acme.yaml', 'tags: [two]\n');
  expect(await checkout.json(['push'], env)).toMatchObject({
    written: ['accounts/crm/acme.yaml'],
    newer: ['maps/contact.jsonata'],
  });
  checkout.write('maps/contact.jsonata', 'ours');
  checkout.write('accounts/crm/acme.yaml', 'tags: [three]\n');
  for (const command of ['push', 'pull'])
    expect(await checkout.run([command], env)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/nothing was written:\n.*maps\/contact.jsonata/),
    });
  await other.run(['pull'], env);
  expect([
    other.read('accounts/crm/acme.yaml'),
    other.read('maps/contact.jsonata'),
    checkout.read('maps/contact.jsonata'),
  ]).toEqual(['tags: [two]\n', 'theirs', 'ours']);
  await checkout.run(['push', '--force'], env);
  expect((await other.json(['pull'], env)).written).toEqual(['accounts/crm/acme.yaml', 'maps/contact.jsonata']);
});

const git = ({ folder }, words) =>
  execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...words.split(' ')], {
    cwd: folder,
    stdio: 'ignore',
  });

test('a fresh clone, as in CI, goes by the commit that was pushed last, and an older one is refused', async () => {
  const [env, origin] = [await newCluster(), workspace(FILES)];
  const commit = (name, text) => {
    origin.write(name, text);
    for (const words of ['add .', 'commit -qm more']) git(origin, words);
  };
  const pushClone = (revision = 'HEAD') => {
    const clone = workspace();
    for (const words of [`clone -q ${origin.folder} .`, `checkout -q ${revision}`]) git(clone, words);
    return clone.json(['push'], env);
  };
  git(origin, 'init -q');
  commit('README.md', 'one');
  await pushClone();
  rmSync(join(origin.folder, 'accounts'), { recursive: true });
  commit('maps/contact.jsonata', 'name');
  commit('README.md', 'two');
  expect(await pushClone()).toMatchObject({ written: ['maps/contact.jsonata'], removed: ['accounts/crm/acme.yaml'] });
  expect(await pushClone('HEAD~2')).toMatchObject({
    code: 1,
    error: expect.stringContaining('accounts/crm/acme.yaml\n  maps/contact.jsonata'),
  });
});

test('a decision made in the cluster is not undone by a checkout that has gone back', async () => {
  const { env, checkout } = await unapproved({ 'driftmend.yaml': CONFIG });
  expect((await checkout.run(['add', '--no-try', 'erp', 'https://erp.example/spec'], env)).stderr).toContain(
    'driftmend pull',
  );
  await checkout.run(['pull'], env);
  checkout.write('driftmend.yaml', CONFIG);
  expect((await checkout.run(['push'], env)).stderr).toContain('went back to an earlier version');
  expect((await checkout.json(['push', '--force'], env)).written).toEqual(['driftmend.yaml']);
});

test('a cluster that was restored from a backup is not taken for the newer side', async () => {
  const { env, checkout } = await unapproved();
  await query(env.DRIFTMEND_DATABASE_URL, 'create table backup as table files');
  checkout.write('accounts/crm/late.yaml', '');
  checkout.write('maps/contact.jsonata', 'later');
  await checkout.run(['push'], env);
  for (const step of ['delete from files', 'insert into files table backup'])
    await query(env.DRIFTMEND_DATABASE_URL, step);
  expect([(await checkout.run(['pull'], env)).code, checkout.read('maps/contact.jsonata')]).toEqual([1, 'later']);
  expect((await checkout.json(['push', '--force'], env)).written).toEqual([
    'accounts/crm/late.yaml',
    'maps/contact.jsonata',
  ]);
});

test.each([
  [{ 'accounts/crm/acme.yaml': 'tag: [one]' }, 'accounts/crm/acme.yaml, line 1: tag is not a known key'],
  [{ 'driftmend.yaml': CONFIG.replace('./maps', '../maps') }, 'outside the workspace'],
  [
    {
      'driftmend.yaml': {
        targets: { crm: { source: { type: 'file', path: 'a' }, context: { key: { stored: 'crm/key' } } } },
      },
    },
    'driftmend migrate',
  ],
  [{ 'baselines/crm.json': '<<<<<<< ours\n{}\n=======\n[]\n>>>>>>> theirs\n' }, 'conflict'],
])('a workspace that the cluster could not use is not pushed: %#', async (files, cause) => {
  const env = await newCluster();
  expect(await workspace({ ...FILES, ...files }).run(['push'], env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(cause),
  });
  expect(await query(env.DRIFTMEND_DATABASE_URL, 'select from files')).toEqual([]);
});

test('migrate moves an installation whole: history, incidents, tokens, secrets and an alert that still waits', async () => {
  let [answer, isUp] = [V1, false];
  const vendor = await listen(({ headers }, response) =>
    headers.authorization === 'Bearer typed-secret' ? answer : response.writeHead(401).end(),
  );
  const receiver = await listen((_, response) => response.writeHead(isUp ? 204 : 503).end());
  const place = workspace({
    'driftmend.yaml': { targets: {}, alerts: { ops: { type: 'webhook', url: receiver.url } } },
  });
  const onSqlite = { DRIFTMEND_TOKEN: TOKEN, DRIFTMEND_DATABASE_URL: '' };
  const old = await serve(place, onSqlite);
  const source = { type: 'http', url: vendor.url, auth: { type: 'bearer', token: '{{context.token}}' } };
  await old.api('targets/crm', 'PUT', { config: { source, schedule: NEVER }, secrets: { token: 'typed-secret' } });
  await expect.poll(() => old.stateOf('crm')).toBe('unapproved');
  await old.api('targets/crm/approve', 'POST', {});
  const { token } = await old.api('tokens', 'POST', { name: 'ci', role: 'viewer' });
  answer = V2;
  await old.api('targets/crm/check', 'POST');
  await expect.poll(() => receiver.requests.length).toBeGreaterThan(0);
  const stateOn = async ({ api }) => ({
    incidents: (await api('incidents')).incidents,
    history: (await api('targets/crm/history')).checks.map(({ state, since }) => [state, since]),
    snapshots: (await api('targets/crm/snapshots')).snapshots.map(({ hash }) => hash),
    tokens: (await api('tokens')).tokens,
    audit: (await api('audit')).entries.filter(({ action }) => action !== 'migrate'),
  });
  const before = await stateOn(old);

  const env = await newCluster();
  expect((await place.run(['migrate'], env)).stderr).toContain('another daemon is running');
  await old.stop();
  expect(await place.json(['migrate'], env)).toMatchObject({
    code: 0,
    files: 2,
    rows: { incidents: 1, outbox: 1, snapshots: 2 },
  });
  expect((await place.run(['migrate'], env)).stderr).toContain('already in use');
  expect((await place.json(['push'], env)).written).toEqual([]);

  isUp = true;
  const node = await serve(workspace(), { ...env, DRIFTMEND_TOKEN: TOKEN });
  await expect.poll(async () => (await node.api('deliveries')).deliveries).toMatchObject([{ state: 'delivered' }]);
  expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(1);
  expect((await node.api('targets/crm/check', 'POST')).state).toBe('drifted');
  expect(await stateOn(node)).toEqual(before);
  expect((await fetch(`${node.url}/api/v1/targets`, { headers: { authorization: `Bearer ${token}` } })).status).toBe(
    200,
  );
  answer = V1;
  await node.api('targets/crm/check', 'POST');
  await expect.poll(() => JSON.parse(receiver.requests.at(-1).body).type).toBe('incident.resolved');
});
