import { once } from 'node:events';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { isKnownHost } from '../../src/server/access.ts';
import { ROUTES } from '../../src/server/routes.ts';
import { repositoryPath, serve, TOKEN, workspace } from '../support/cli.ts';
import { V1, V2 } from '../support/contracts.ts';
import { watched } from '../support/watch.ts';

const bearer = (token) => ({ authorization: `Bearer ${token}` });
const statusOf = async (url, options) => {
  const response = await fetch(url, options);
  await response.body.cancel();
  return response.status;
};

test('every route refuses a missing token and too low a role', async () => {
  const { api, url, source } = await watched();
  await api('targets/tools', 'PUT', { config: { source: { type: 'mcp', url: source.url }, gateway: {} } });
  const roles = ['viewer', 'approver', 'application', 'agent', 'gateway'];
  const tokens = await Promise.all(
    roles.map(
      async (role) =>
        (
          await api('tokens', 'POST', {
            name: role,
            role,
            ...(role === 'gateway' && { scope: { instance: 'tools' } }),
          })
        ).token,
    ),
  );
  const routes = Object.entries((await api('openapi.json')).paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => [method.toUpperCase(), path]),
  );
  expect(routes.length).toBe(Object.keys(ROUTES).length);
  const writes = { viewer: [], approver: [], application: [], agent: [], gateway: [] };
  for (const [method, path] of routes) {
    const key = `${method} ${path.replace('/api/v1', '').replaceAll(/\{(\w+)\}/g, ':$1')}`;
    const send = (headers) => statusOf(url + path.replaceAll(/\{\w+\}/g, 'none'), { method, headers });
    expect(await send({}), key).toBe(401);
    for (const [index, role] of roles.entries()) {
      const isRefused = (await send(bearer(tokens[index]))) === 403;
      expect(isRefused, `${key} as ${role}`).toBe(!ROUTES[key].roles.includes(role));
      if (!isRefused && method !== 'GET') writes[role].push(path.split('/').at(-1));
    }
  }
  expect(writes.viewer).toEqual(['session', 'session']);
  expect([writes.agent.toSorted(), writes.gateway]).toEqual([['proposals', 'session'], ['session']]);
  expect(writes.application.toSorted()).toEqual(['apply', 'session', 'traffic']);
  expect(writes.approver.toSorted().join(' ')).toBe(
    'accept acknowledge apply approve check diff diff ignore infer keys mend override proposals reject retest rollback run session session snooze uses verify {finding}',
  );
  expect(
    await Promise.all(
      [{}, bearer(tokens[2]), bearer(tokens[0])].map((headers) => statusOf(`${url}/metrics`, { headers })),
    ),
  ).toEqual([401, 403, 200]);
});

test('its answers fit its OpenAPI document, which breaks nothing in its baseline', async () => {
  const { api, check } = await watched();
  await check(V2);
  await api('tokens', 'POST', { name: 'ci', role: 'viewer' });
  const { status: _, ...document } = await api('openapi.json');
  const readable = Object.entries(document.paths).filter(
    ([path, item]) => item.get && !/\{(?!id)|events|compare|examples/.test(path),
  );
  expect(readable.length).toBeGreaterThan(12);
  for (const [path, item] of readable) {
    const { status, ...answer } = await api(path.replace('/api/v1/', '').replace('{id}', 'vendor'));
    const validate = new Ajv({ strict: false }).compile(item.get.responses[200].content['application/json'].schema);
    expect([status, validate(answer) || validate.errors], path).toEqual([200, true]);
  }
  const place = workspace({
    'driftmend.yaml': { targets: { 'driftmend-api': { source: { type: 'file', path: 'openapi.json' } } } },
    'openapi.json': document,
  });
  const baseline = repositoryPath('baselines/driftmend-api.json');
  if (process.env.APPROVE_API) {
    await place.run(['approve', '--by', 'driftmend']);
    writeFileSync(baseline, place.read('baselines/driftmend-api.json'));
  }
  place.write('baselines/driftmend-api.json', readFileSync(baseline));
  expect(await place.check()).toMatchObject({ code: 0, state: 'trusted' });
});

test('tokens are named, stored as hashes, and end by revocation or time', async () => {
  const { api, url, place } = await watched();
  const token = (await place.run(['token', 'create', 'ci', '--role', 'viewer', '--note', 'pipeline'])).stdout.trim();
  const brief = await api('tokens', 'POST', { name: 'brief', role: 'viewer', days: 1e-9 });
  const use = (value) => statusOf(`${url}/api/v1/targets`, { headers: bearer(value) });
  expect([await use(token), await use(brief.token)]).toEqual([200, 401]);
  expect(['db', 'db-wal'].map((end) => place.read(`.driftmend/driftmend.${end}`)).join()).not.toContain(token);
  await place.run(['token', 'revoke', 'ci']);
  expect(await use(token)).toBe(401);
  expect((await api('tokens', 'POST', { name: 'ci', role: 'admin' })).status).toBe(400);
  expect((await place.json(['token', 'list'])).tokens).toMatchObject([
    { name: 'brief' },
    { name: 'ci', revokedAt: expect.any(String) },
  ]);

  const first = await api('audit?limit=2');
  const second = await api(`audit?limit=2&cursor=${first.nextCursor}`);
  expect([...first.entries, ...second.entries].map(({ actor, action }) => `${actor} ${action}`)).toEqual([
    'tester revoke-token',
    'admin create-token',
    'tester create-token',
  ]);
  expect(second.nextCursor).toBeUndefined();
});

test('slows down guessing, but not a client with one stale token or a named one', async () => {
  const { api, url } = await watched();
  const { token } = await api('tokens', 'POST', { name: 'ci', role: 'viewer' });
  const use = (value) => statusOf(`${url}/api/v1/status`, { headers: bearer(value) });
  for (let count = 0; count < 15; count += 1) expect(await use('stale')).toBe(401);
  for (let count = 0; count < 9; count += 1) await use(`guess-${count}`);
  expect([await use('another'), await use(TOKEN), await use(token)]).toEqual([429, 429, 200]);
});

test('answers only to host names that it knows', async () => {
  const { url } = await watched();
  const [response] = await once(get(`${url}/`, { headers: { host: 'rebound.example' } }), 'response');
  expect(response.resume().statusCode).toBe(403);
  const server = { url: 'https://drift.corp.example', allowedHosts: ['Inner'] };
  const hosts = [
    'localhost:7420',
    '[::1]:1',
    '192.0.2.4',
    'drift.corp.example',
    'inner:80',
    'localhost.evil.example',
    '127.0.0.1.evil.example',
    '',
  ];
  expect(hosts.map((host) => isKnownHost(host, server))).toEqual([true, true, true, true, true, false, false, false]);
});

test('an admin edits targets, comments kept, but reaches the machine only with the flag', async () => {
  const place = workspace({
    'driftmend.yaml': 'targets:\n  local:\n    # from the partner\n    source: { type: file, path: spec.json }\n',
    'spec.json': V1,
  });
  const outside = workspace({ 'spec.json': V1 });
  symlinkSync(outside.folder, join(place.folder, 'link'));
  const { api, stop } = await serve(place);
  const { config } = await api('targets/local/config');
  await api('targets/local', 'PUT', { config: { ...config, tags: ['a'] }, note: 'tagged' });
  expect((await api('targets/local')).tags).toEqual(['a']);
  const text = place.read('driftmend.yaml');
  expect(text).toContain('# from the partner');

  const file = (path) => ({ source: { type: 'file', path } });
  const local = [
    { source: { type: 'mcp', command: 'true' } },
    ...[join(outside.folder, 'spec.json'), '../spec.json', '.env', 'link/spec.json'].map(file),
    { ...config, accounts: { acme: { source: { path: '../spec.json' } } } },
    { ...config, code: ['..'] },
    { ...config, mappings: { own: { file: 'driftmend.yaml' } } },
    { source: { type: 'http', url: 'https://127.0.0.1:1', tls: { ca: '../ca.pem' } } },
  ];
  for (const each of local)
    expect((await api('targets/new', 'PUT', { config: each })).error.code, JSON.stringify(each)).toBe('local_access');
  expect((await api('targets/new', 'PUT', { config: { sourc: 1 } })).status).toBe(400);
  expect(place.read('driftmend.yaml')).toBe(text);
  await stop();

  const allowed = await serve(place, undefined, ['--allow-local-targets']);
  await allowed.api('targets/new', 'PUT', { config: local[1] });
  const { targets, nextCursor } = await allowed.api('targets?limit=1');
  expect([targets[0].id, (await allowed.api(`targets?cursor=${nextCursor}`)).targets[0].id]).toEqual(['local', 'new']);
  await allowed.api('targets/local', 'DELETE');
  expect((await allowed.api('targets')).targets.map(({ id }) => id)).toEqual(['new']);
});

test('streams events and counts them in its metrics', async () => {
  const { url, check } = await watched();
  const stream = (await fetch(`${url}/api/v1/events`, { headers: bearer(TOKEN) })).body.pipeThrough(
    new TextDecoderStream(),
  );
  await check(V2);
  let text = '';
  for await (const chunk of stream) if ((text += chunk).includes('event: delivery')) break;
  expect(text).toMatch(/event: incident\ndata: \{.*"kind":"drift"/);
  const metrics = await (await fetch(`${url}/metrics`, { headers: bearer(TOKEN) })).text();
  expect(metrics).toContain('driftmend_instances{state="drifted"} 1');
  expect(metrics).toContain('driftmend_delivery_attempts_total{channel="ops",result="delivered"} 1');
});

test('compares documents, mends on samples, and sets up an account', async () => {
  const { api, place } = await watched({ setup: [{ name: 'key', type: 'secret' }], context: { key: 'none' } });
  const { findings } = await api('diff', 'POST', { old: JSON.stringify(V1), new: JSON.stringify(V2) });
  expect(findings).toMatchObject([{ rule: 'output-field-removed' }]);
  expect((await api('mend', 'POST', { expression: 'a_b', old: [{ a_b: 'x' }], new: [{ aB: 'y' }] })).expression).toBe(
    'aB',
  );
  const setUp = (answers) => api('targets/vendor/accounts', 'POST', { account: 'acme', answers });
  expect((await setUp({})).questions).toMatchObject([{ name: 'key', problem: 'needs a value' }]);
  expect(await setUp({ key: 'a typed secret' })).toMatchObject({ id: 'vendor+acme', questions: [] });
  expect(place.read('accounts/vendor/acme.yaml')).not.toContain('typed');
  expect((await api('targets/vendor+acme/check', 'POST')).state).toBe('trusted');
});

test('drafts a mapping, and pages the lists that are worked out whole', async () => {
  const { api } = await watched();
  const to = JSON.stringify({ type: 'object', properties: { firstName: { type: 'string' } } });
  expect((await api('infer', 'POST', { source: '{"first_name": "Ada"}', to })).expression).toContain(
    '"firstName": first_name',
  );
  for (const name of ['c', 'a', 'b']) await api('tokens', 'POST', { name, role: 'viewer' });
  const first = await api('tokens?limit=2');
  const second = await api(`tokens?limit=2&cursor=${first.nextCursor}`);
  expect([...first.tokens, ...second.tokens, second].map(({ name, nextCursor }) => name ?? nextCursor)).toEqual([
    'a',
    'b',
    'c',
    undefined,
  ]);
});
