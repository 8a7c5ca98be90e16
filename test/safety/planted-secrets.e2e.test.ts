import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serve, TOKEN, watching } from '../support/cli.ts';
import { fronting, mcpVendor, overHttp } from '../support/gateway.ts';
import { listen } from '../support/http.ts';
import { NEVER } from '../support/watch.ts';

const [KEY, COOKIE] = ['Planted/7a+Key=91', 'Planted4Cookie8'];
const ECHOES = [KEY, encodeURIComponent(KEY), JSON.stringify(KEY).replace('/', '\\/'), btoa(`user:${KEY}`), COOKIE];
const echo = ECHOES.join(' ');
const expectClean = (text, where) =>
  expect(text, where).not.toMatch(new RegExp(`Planted|${btoa(`user:${KEY}`).slice(8, 24)}`));

test('no file, report, route, alert or log holds a secret that a vendor repeats', async () => {
  let version = 'first';
  const headers = {
    sunset: 'Sat, 01 Jan 2050 00:00:00 GMT',
    link: `<https://vendor.example/?k=${ECHOES[1]}>; rel="sunset"`,
  };
  const vendor = await listen((_, response) => {
    const schema = {
      type: 'object',
      properties: { [version]: { type: 'string', description: echo }, [`${version} ${KEY}`]: {} },
    };
    const responses = { 200: { description: echo, content: { 'application/json': { schema } } } };
    const spec = { openapi: '3.0.3', info: { title: echo, version: '1' }, paths: { '/a': { get: { responses } } } };
    response.writeHead(version === 'down' ? 400 : 200, headers).end(version === 'down' ? echo : JSON.stringify(spec));
  });
  const receiver = await listen(() => ({}));
  const source = {
    type: 'http',
    url: vendor.url,
    auth: { type: 'header', name: 'X-Acme', value: '${ACME}' },
    headers: { cookie: 'lang=en; sid=${SID}' },
  };
  const place = watching(source, { schedule: NEVER });
  place.write('driftmend.yaml', {
    ...JSON.parse(place.read('driftmend.yaml')),
    alerts: { ops: { type: 'webhook', url: receiver.url } },
  });
  const env = { ACME: KEY, SID: COOKIE, DRIFTMEND_TOKEN: TOKEN };
  expect((await place.run(['approve'], env)).stdout).toContain('the vendor repeated a credential');
  const { api, stop } = await serve(place, env);
  for (version of ['second', 'down']) {
    for (const format of ['text', 'json', 'markdown', 'sarif', 'junit']) {
      const { stdout, stderr, code } = await place.run(['check', '--all', '--format', format], env);
      expect(code).toBe(version === 'down' ? 1 : 2);
      expectClean(stdout + stderr, format);
    }
    expectClean(JSON.stringify(await api('targets/vendor/check', 'POST')), 'a check');
    for (const route of ['targets', 'targets/vendor', 'overview', 'incidents', 'sunsets', 'audit'])
      expectClean(JSON.stringify(await api(route)), route);
  }
  await expect.poll(() => receiver.requests.length).toBeGreaterThan(0);
  expectClean(receiver.requests.map(({ body }) => body).join(), 'alerts');
  expectClean(JSON.stringify(await stop()), 'the log');
  for (const path of place.list().filter((each) => statSync(join(place.folder, each)).isFile()))
    expectClean(readFileSync(join(place.folder, path), 'latin1'), path);
});

test("a gateway's client gets no secret in any message, and is told so", async () => {
  const vendor = await mcpVendor({ tools: {}, logging: {} }, async ({ method, params }, { sendNotification }) => {
    if (method === 'tools/list')
      return { tools: [{ name: 'find', description: echo, inputSchema: { type: 'object' } }] };
    if (params.arguments.fail) throw new Error(echo);
    const progressToken = params._meta?.progressToken;
    if (progressToken)
      await sendNotification({
        method: 'notifications/progress',
        params: { progressToken, progress: 1, message: echo },
      });
    await sendNotification({ method: 'notifications/message', params: { level: 'error', data: { [KEY]: echo } } });
    return { content: [{ type: 'text', text: params.arguments.quiet ? 'created_at' : echo }] };
  });
  const headers = { authorization: `Bearer ${KEY}`, cookie: `sid=${COOKIE}`, 'x-sort-key': 'created_at' };
  const { url, rest } = await fronting({ type: 'mcp', url: vendor.url, headers });
  const client = await overHttp(`${url}/gateway/vendor/mcp`);
  await client.listTools();
  expect((await client.call('find', {}, { onprogress() {} }))._meta).toHaveProperty(['driftmend/redacted']);
  await expect(client.call('find', { fail: true })).rejects.toThrow('REDACTED');
  expect(client.timesTold('progress')).toBe(1);
  expectClean(JSON.stringify(client.heard), 'messages');
  expect((await rest('tools/find', {})).headers['driftmend-redacted']).toBe('true');
  expect(await client.call('find', { quiet: true })).toEqual({ content: [{ type: 'text', text: 'created_at' }] });
});
