import { once } from 'node:events';
import { expect, test } from 'vitest';
import { tool } from '../support/contracts.ts';
import { fronting } from '../support/gateway.ts';
import { listen } from '../support/http.ts';
import { scriptedMcp } from '../support/mcp.ts';

const said = (text) => ({ content: [{ type: 'text', text }] });

test('opens an expired session again, and sends the calls again unless the tool has changed', async () => {
  let [runs, listed] = [0, tool('heat')];
  const methods = { 'tools/list': () => ({ tools: [listed] }), 'tools/call': () => said(`${++runs}`) };
  const server = await scriptedMcp(methods);
  const { rest } = await fronting({ type: 'mcp', url: server.url });
  const statuses = (count) =>
    Promise.all(Array.from({ length: count }, async () => (await rest('tools/heat', {})).status));
  expect(await statuses(1)).toEqual([200]);
  for (const expired of [
    undefined,
    (response) => response.writeHead(400).end('No valid session ID'),
    undefined,
    undefined,
  ]) {
    methods.expired = expired;
    server.sessions.clear();
    expect(await statuses(3)).toEqual([200, 200, 200]);
  }
  listed = { ...listed, inputSchema: { type: 'object', properties: { key: {} }, required: ['key'] } };
  server.sessions.clear();
  expect([await statuses(1), runs]).toEqual([[409], 13]);
});

test("asks once for a stream that is not there, passes on the server's own codes, and offers only what works", async () => {
  const server = await scriptedMcp(
    {
      GET: (response) => response.writeHead(404).end(),
      'tools/list': (_, { declared }) => ({
        tools: [
          { name: 'book', inputSchema: {} },
          { ...tool('batch'), execution: { taskSupport: 'required' } },
          ...(declared.sampling ? [tool('ask')] : []),
        ],
      }),
      'tools/call': ({ arguments: { code } }) => ({ error: { code, message: 'Booked', data: { until: 12 } } }),
    },
    { tools: {}, logging: {} },
  );
  const { connect, api } = await fronting({ type: 'mcp', url: server.url });
  const client = await connect();
  expect(await client.toolNames()).toEqual(['book']);
  await client.setLoggingLevel('info');
  for (const code of [-32_000, -32_001])
    await expect(client.call('book', { code })).rejects.toMatchObject({ code, data: { until: 12 } });
  expect(server.requests.filter(({ method }) => method === 'GET')).toHaveLength(1);
  // The session lacks a tool that only other clients get, which is no drift.
  expect(await api('targets/vendor/check', 'POST')).toMatchObject({ state: 'trusted' });
});

test('cancels a call to a server of 2026-07-28, and gives its list to a client that expects an object', async () => {
  const complete = { resultType: 'complete', ttlMs: 0, cacheScope: 'private' };
  const capabilities = { tools: {}, logging: {}, resources: { subscribe: true } };
  const results = {
    'server/discover': { supportedVersions: ['2026-07-28'], capabilities },
    'tools/list': { tools: [tool('wait'), { ...tool('glazes'), outputSchema: { type: 'array' } }] },
    'tools/call': { content: [], structuredContent: ['celadon'] },
  };
  let closed;
  const { url } = await listen(({ body }, response) => {
    const { id, method, params } = JSON.parse(body);
    if (params?.name === 'wait') return void (closed = once(response, 'close'));
    const error = { code: -32_601, message: 'Method not found' };
    return { jsonrpc: '2.0', id, ...(results[method] ? { result: { ...complete, ...results[method] } } : { error }) };
  });
  const { connect, api } = await fronting({ type: 'mcp', url });
  const client = await connect();
  expect(client.getServerCapabilities()).toEqual({ tools: { listChanged: true }, resources: { listChanged: true } });
  expect(await client.toolNames()).toEqual(['wait', 'glazes']);
  const cancel = new AbortController();
  client.call('wait', {}, { signal: cancel.signal }).catch(() => {});
  await expect.poll(() => closed !== undefined).toBe(true);
  cancel.abort();
  await closed;
  expect(await client.call('glazes')).toMatchObject(said('["celadon"]'));
  expect((await api('targets/vendor/gateway')).contradictions).toEqual([]);
});
