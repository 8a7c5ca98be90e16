import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client as NewClient, StreamableHTTPClientTransport as NewHttp } from '@modelcontextprotocol/client';
import { StdioClientTransport as NewStdio } from '@modelcontextprotocol/client/stdio';
import { InMemoryEventStore } from '@modelcontextprotocol/sdk/examples/shared/inMemoryEventStore.js';
import { expect, onTestFinished, test } from 'vitest';
import { fixture, isRunning, repositoryPath, TOKEN, workspace } from '../support/cli.ts';
import { tool } from '../support/contracts.ts';
import { bearing, fronting, mcpVendor, overStdio, stdioOf } from '../support/gateway.ts';

const node = (...args) => ({ type: 'mcp', command: process.execPath, args });
const official = (name, ...args) =>
  node(repositoryPath(`node_modules/@modelcontextprotocol/server-${name}/dist/index.js`), ...args);
const textOf = ({ content }) => content[0].text;

async function negotiating(transport) {
  const client = new NewClient({ name: 'test', version: '2' }, { versionNegotiation: { mode: 'auto' } });
  await client.connect(transport);
  onTestFinished(() => client.close());
  return client;
}

test('server-everything works through it: tools, progress, prompts, resources, completion and errors', async () => {
  const { connect, rest, base, stateOf } = await fronting({
    ...official('everything'),
    env: { API_KEY: 'the-accounts-key' },
  });
  const [client, other] = [await connect(), await connect()];
  expect(textOf(await client.call('echo', { message: 'hi' }))).toContain('hi');
  await client.listTools();
  expect((await client.call('get-structured-content', { location: 'Chicago' })).structuredContent).toHaveProperty(
    'temperature',
  );
  const environment = textOf(await client.call('get-env'));
  expect(environment).toContain('"API_KEY": "REDACTED"');
  expect(environment).not.toContain(TOKEN);

  // Both clients choose the same progress token.
  await Promise.all(
    [client, other].map((each, index) =>
      each.call('trigger-long-running-operation', { duration: 0.2, steps: 2 + index }, { onprogress() {} }),
    ),
  );
  expect([client.timesTold('progress'), other.timesTold('progress')]).toEqual([2, 3]);
  const [{ uri }] = (await client.listResources()).resources;
  expect((await client.readResource({ uri })).contents[0].uri).toBe(uri);
  await expect(client.readResource({ uri: 'demo://nothing' })).rejects.toMatchObject({ code: -32_602 });
  expect(
    (await client.getPrompt({ name: 'args-prompt', arguments: { city: 'Oslo' } })).messages[0].content.text,
  ).toContain('Oslo');
  const completing = {
    ref: { type: 'ref/prompt', name: 'completable-prompt' },
    argument: { name: 'department', value: 'E' },
  };
  expect((await client.complete(completing)).completion.values).toEqual(['Engineering']);
  await client.subscribeResource({ uri });
  await client.call('toggle-subscriber-updates');
  await expect.poll(() => client.timesTold('resources/updated')).toBeGreaterThan(0);
  expect(other.timesTold('resources/updated')).toBe(0);

  const newer = await negotiating(new NewHttp(new URL(`${base}/mcp`), bearing(TOKEN)));
  expect(textOf(await newer.callTool({ name: 'get-sum', arguments: { a: 2, b: 3 } }))).toContain('5');
  const { name, ...listed } = (await rest('manifest')).body.tools.find((each) => each.name === 'echo');
  expect(Object.keys(listed)).toEqual(['method', 'path', 'description', 'input_schema']);
  expect([listed.path, (await rest(`tools/${name}`, { message: 'x' })).body]).toEqual([
    '/gateway/vendor/tools/echo',
    { result: 'Echo: x' },
  ]);
  expect([(await rest('health')).body.status, await stateOf('vendor')]).toEqual(['ok', 'trusted']);
});

test('server-filesystem works through it, over HTTP and stdio, with both clients', async () => {
  const { folder } = workspace({ 'note.txt': 'hello' });
  const { connect, tokenFor, place, base } = await fronting(official('filesystem', folder));
  const read = { name: 'read_text_file', arguments: { path: join(folder, 'note.txt') } };
  const write = { name: 'write_file', arguments: { ...read.arguments, content: 'changed' } };
  const reader = await connect(await tokenFor({ readOnly: true }));
  await expect(reader.callTool(write)).rejects.toThrow('There is no tool');
  expect(textOf(await reader.callTool(read))).toBe('hello');
  await (await overStdio(place, ['gateway', 'vendor'])).callTool(write);
  for (const transport of [
    new NewStdio(stdioOf(place, ['gateway', 'vendor'])),
    new NewHttp(new URL(`${base}/mcp`), bearing(TOKEN)),
  ]) {
    const client = await negotiating(transport);
    expect((await client.listTools()).tools.length).toBeGreaterThan(10);
    expect(textOf(await client.callTool(read))).toBe('changed');
  }
});

test.each(['stdio', 'http'])('fronts a server that speaks only 2026-07-28, over %s', async (way) => {
  let source = node(fixture('stateless-server.js'));
  if (way === 'http') {
    const child = spawn(process.execPath, [...source.args, 'http']);
    onTestFinished(() => child.kill());
    source = { type: 'mcp', url: String(await once(child.stdout, 'data')).trim() };
  }
  const client = await (await fronting(source)).connect();
  const cities = ['Oslo', 'Lima', 'Pune'];
  const results = await Promise.all(cities.map((city) => client.call('forecast', { city })));
  expect(results.map(({ structuredContent }) => structuredContent.city)).toEqual(cities);
});

test('restarts a server that dies, with backoff, and never sends a call twice', async () => {
  const { connect, place, stop, rest } = await fronting(node(fixture('fragile-server.js'), 'log'));
  const client = await connect();
  const times = (word) =>
    place
      .read('log')
      .split('\n')
      .filter((line) => line === word).length;
  const first = textOf(await client.call('pid'));
  expect(await client.call('die')).toMatchObject({
    isError: true,
    content: [{ text: expect.stringContaining('not sent again') }],
  });
  expect([textOf(await client.call('pid')) === first, times('die')]).toEqual([false, 1]);

  place.write('broken', '');
  await client.call('die');
  await expect.poll(async () => Number((await rest('health')).headers['retry-after'])).toBeGreaterThan(2);
  const starts = times('start');
  for (let count = 0; count < 20; count += 1) await client.call('pid');
  expect(times('start') - starts).toBeLessThan(4);
  rmSync(join(place.folder, 'broken'));
  await expect.poll(async () => (await rest('health')).status).toBe(200);
  const pid = Number(textOf(await client.call('pid')));
  await stop();
  expect(isRunning(pid)).toBe(false);
});

test('starts the new release of a server once that is approved', async () => {
  const { connect, place, api, stateOf } = await fronting(node(fixture('fragile-server.js'), 'log'));
  const client = await connect();
  place.write('upgraded', '');
  await api('targets/vendor/check', 'POST');
  await api('targets/vendor/approve', 'POST');
  expect([await client.toolNames(), await stateOf('vendor')]).toEqual([['pid', 'die', 'extra'], 'trusted']);
});

test("passes on a cancellation and a rate limit, neither of which ends other callers' calls", async () => {
  const waiting = [];
  const vendor = await mcpVendor({ tools: {} }, ({ method, params }, { signal }) => {
    if (method === 'tools/list') return { tools: [tool('wait'), tool('quick')] };
    return params.name === 'quick' ? { content: [] } : new Promise((resolve) => waiting.push({ signal, resolve }));
  });
  const { connect, rest } = await fronting({ type: 'mcp', url: vendor.url });
  const [client, cancel] = [await connect(), new AbortController()];
  const cancelled = client.call('wait', {}, { signal: cancel.signal }).catch(() => 'cancelled');
  await expect.poll(() => waiting.length).toBe(1);
  const patient = (await connect()).call('wait');
  await expect.poll(() => waiting.length).toBe(2);
  cancel.abort();
  await expect.poll(() => waiting.map(({ signal }) => signal.aborted)).toEqual([true, false]);

  let refusals = 0;
  vendor.intercept = ({ method }, response) =>
    method === 'POST' && ++refusals && response.writeHead(429, { 'retry-after': '1' }).end();
  expect([await rest('tools/quick', {}), refusals]).toMatchObject([
    { status: 429, headers: { 'ratelimit-reset': '1' } },
    1,
  ]);
  vendor.intercept = undefined;
  waiting[1].resolve({ content: [{ type: 'text', text: 'done' }] });
  expect([await cancelled, textOf(await patient)]).toEqual(['cancelled', 'done']);

  // As after a deployment, which forgets every session.
  vendor.sessions.clear();
  await expect.poll(async () => (await rest('tools/quick', {})).status).toBe(200);
});

test.each([
  ['answers in plain JSON', () => ({ enableJsonResponse: true })],
  [
    'closes its stream, and answers on a resumed one',
    () => ({ eventStore: new InMemoryEventStore(), retryInterval: 10 }),
  ],
])('gets the result of a server that %s', async (_, transportOptions) => {
  const vendor = await mcpVendor({ tools: {} }, async ({ method }, { closeSSEStream }) => {
    if (method === 'tools/list') return { tools: [tool('slow')] };
    await sleep(50).then(closeSSEStream);
    return sleep(300, { content: [{ type: 'text', text: 'déjà' }] });
  });
  vendor.transportOptions = transportOptions();
  const client = await (await fronting({ type: 'mcp', url: vendor.url })).connect();
  expect(textOf(await client.call('slow'))).toBe('déjà');
});

test('ends a call at its time limit, and cancels it upstream', async () => {
  const signals = [];
  const vendor = await mcpVendor({ tools: {} }, ({ method }, { signal }) =>
    method === 'tools/list' ? { tools: [tool('hang')] } : new Promise(() => signals.push(signal)),
  );
  const { connect, rest } = await fronting({ type: 'mcp', url: vendor.url }, { gateway: { callSeconds: 1 } });
  expect([textOf(await (await connect()).call('hang')), (await rest('tools/hang', {})).status]).toEqual([
    expect.stringContaining('no answer within 1 s'),
    504,
  ]);
  await expect.poll(() => signals.map(({ aborted }) => aborted)).toEqual([true, true]);
});
