import { expect, test } from 'vitest';
import { BOARD_TOKEN, boardVendor } from '../support/boards.ts';
import { serve, watching, workspace } from '../support/cli.ts';
import { V1 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watched } from '../support/watch.ts';

const empty = () => workspace({ 'driftmend.yaml': 'targets: {}\n' });

test('tries settings before they are saved, and keeps a typed secret out of every file', async () => {
  const vendor = await listen(({ headers }, response) => {
    response.setHeader('sunset', 'Wed, 01 Jan 2042 00:00:00 GMT');
    return headers.authorization === 'Bearer typed-secret' ? V1 : response.writeHead(401).end();
  });
  const place = empty();
  const { api, stateOf } = await serve(place);
  const config = { source: { type: 'http', url: vendor.url, auth: { type: 'bearer', token: '{{context.token}}' } } };
  const inspect = (token) => api('targets/crm/inspect', 'POST', { config, secrets: { token } });
  expect((await inspect('wrong-secret')).error).toContain('401');
  expect(await inspect('typed-secret')).toMatchObject({
    kind: 'openapi',
    subjects: [{ name: 'GET /parcels' }],
    notices: [{ sunsetAt: '2042-01-01T00:00:00.000Z' }],
  });
  expect(place.read('driftmend.yaml')).toBe('targets: {}\n');
  expect(
    (await api('targets/crm/inspect', 'POST', { config: { source: { type: 'mcp', command: 'true' } } })).error.code,
  ).toBe('local_access');

  await api('targets/crm', 'PUT', { config, secrets: { token: 'typed-secret' } });
  await expect.poll(() => stateOf('crm')).toBe('unapproved');
  expect(place.read('driftmend.yaml')).toContain('stored: crm/token');
  for (const file of ['driftmend.yaml', '.driftmend/driftmend.db', '.driftmend/driftmend.db-wal'])
    expect(place.read(file)).not.toContain('typed-secret');
});

test('refuses an edit that was made against an older copy', async () => {
  const { api } = await watched();
  const { config, revision } = await api('targets/vendor/config');
  const save = (tags, against) => api('targets/vendor', 'PUT', { config: { ...config, tags }, revision: against });
  expect((await save(['first'], revision)).status).toBe(200);
  expect((await save(['second'], revision)).error).toMatchObject({
    code: 'stale',
    message: expect.stringContaining('changed'),
  });
  expect((await save(['second'], null)).error.message).toContain('already a target');
  expect((await api('targets/vendor', 'DELETE', { revision })).status).toBe(409);
  expect((await api('targets/vendor')).tags).toEqual(['first']);
});

test("imports a client's servers, but commands only with the flag", async () => {
  const place = empty();
  const { api } = await serve(place);
  const { url } = await listen((_, response) => response.writeHead(404).end());
  const mcpServers = { remote: { url, headers: { Authorization: 'Bearer abcdef123456' } }, local: { command: 'true' } };
  expect(await api('import', 'POST', { text: JSON.stringify({ mcpServers }) })).toMatchObject({
    added: ['remote'],
    skipped: [{ name: 'local', reason: expect.stringContaining('--allow-local-targets') }],
  });
  expect(place.read('driftmend.yaml')).not.toContain('abcdef');
  expect((await api('audit')).entries).toMatchObject([{ action: 'import', detail: 'added remote' }]);
  expect((await api('import', 'POST', { text: '{}' })).status).toBe(400);
});

test('gives a form whose options follow the answers, and logs only the account that is written', async () => {
  const { source, setup } = await boardVendor();
  const { api } = await serve(watching(source, { setup }));
  const form = async (answers) => (await api('targets/vendor/setup', 'POST', { answers })).fields;
  expect((await form({})).map(({ name, waitsFor }) => [name, waitsFor])).toEqual([
    ['token', undefined],
    ['space', ['token']],
    ['boards', ['space']],
    ['archived', undefined],
  ]);
  expect((await form({ token: 'typed-wrong' }))[1].problem).toContain('401');
  expect((await form({ token: BOARD_TOKEN, space: '2' }))[2].options.map(({ label }) => label)).toEqual([
    '${HOME}',
    'b',
  ]);
  for (const answers of [{}, { token: BOARD_TOKEN, space: '2' }])
    await api('targets/vendor/accounts', 'POST', { account: 'acme', answers });
  expect((await api('audit')).entries).toMatchObject([{ action: 'set-up-account', detail: 'account acme' }]);
});
