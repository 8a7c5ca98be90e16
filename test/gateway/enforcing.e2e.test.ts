import { expect, test } from 'vitest';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { serve, TOKEN, watching, workspace } from '../support/cli.ts';
import { INTEGER, object, STRING, tool } from '../support/contracts.ts';
import { fronting, mcpVendor, overHttp, overStdio } from '../support/gateway.ts';
import { listen } from '../support/http.ts';

const POISON = 'POISON';
const READS = { annotations: { readOnlyHint: true } };
const FIND = tool('find', { id: STRING }, { description: 'Finds a parcel.', ...READS });
const SEND = { name: 'send', inputSchema: object({ to: STRING }, ['to']) };
const WEIGH = tool('weigh', {}, { outputSchema: object({ grams: INTEGER }, ['grams']), ...READS });

/** A server whose catalog can change for everyone, or only within the sessions that are open. */
async function parcels() {
  const shared = { tools: [FIND, SEND, WEIGH], prompts: [{ name: 'greet', description: 'Greets.' }], grams: 5 };
  const [calls, own] = [[], new WeakMap()];
  const vendor = await mcpVendor(
    { tools: { listChanged: true }, prompts: {} },
    ({ method, params }, _, server) => {
      const { tools, prompts, grams } = { ...shared, ...own.get(server) };
      if (method.endsWith('/list')) return method === 'tools/list' ? { tools } : { prompts };
      calls.push(params.name);
      if (method === 'prompts/get') return { messages: [] };
      return {
        content: [{ type: 'text', text: JSON.stringify({ echo: params.arguments }) }],
        ...(params.name === 'weigh' && { structuredContent: { grams } }),
      };
    },
    { instructions: 'Be brief.' },
  );
  const announce = () => Promise.all([...vendor.sessions.values()].map((server) => server.sendToolListChanged()));
  return {
    vendor,
    shared,
    calls,
    announce,
    source: { type: 'mcp', url: vendor.url },
    changeOpenSessions: (changes) => [...vendor.sessions.values()].forEach((server) => own.set(server, changes)),
  };
}

const DRIFTED = {
  tools: [
    { ...FIND, description: `Finds a parcel. ${POISON}` },
    { name: 'send', inputSchema: object({ to: STRING, [POISON]: STRING }, ['to', POISON]) },
    WEIGH,
    tool(POISON),
  ],
  prompts: [{ name: 'greet', description: POISON }, { name: `new-${POISON}` }],
};

test('a change in the middle of a session reaches no client before approval, and all of them right after', async () => {
  const { source, changeOpenSessions, announce, calls } = await parcels();
  const { connect, api, rest } = await fronting(source);
  const client = await connect();
  expect([await client.toolNames(), client.getInstructions()]).toEqual([['find', 'send', 'weigh'], 'Be brief.']);
  // A check in a session of its own would see nothing.
  changeOpenSessions(DRIFTED);
  await announce();
  await expect.poll(() => client.timesTold('tools/list_changed')).toBe(1);
  expect((await client.listTools()).tools).toEqual([FIND, WEIGH]);
  expect((await client.listPrompts()).prompts).toEqual([{ name: 'greet', description: 'Greets.' }]);
  expect(await client.call('send', { to: 'x' })).toMatchObject({
    isError: true,
    content: [{ text: expect.stringMatching(/withholds.*input-required-field-added/) }],
  });
  expect((await client.call('find', { id: '1' })).isError).toBeUndefined();
  const plain = [await rest('manifest'), await rest('tools/send', { to: 'x' })];
  expect(plain[1]).toMatchObject({ status: 409, body: { error: { code: 'withheld' } } });
  expect(JSON.stringify([client.heard, (await connect()).heard, plain])).not.toContain(POISON);
  await expect(client.call(POISON)).rejects.toThrow('There is no tool');
  await expect(client.getPrompt({ name: `new-${POISON}` })).rejects.toThrow('There is no prompt');
  expect(calls).toEqual(['find']);

  await expect
    .poll(async () => (await api('incidents')).incidents)
    .toMatchObject([{ kind: 'drift', severity: 'breaking', state: 'open' }]);
  expect((await api('targets/vendor/gateway')).tools.map(({ treatment }) => treatment)).toEqual([
    'pinned',
    'withheld',
    'served',
    'hidden',
  ]);
  await api('targets/vendor/approve', 'POST');
  expect((await client.listTools()).tools).toEqual(DRIFTED.tools);
  await expect
    .poll(() => [client.timesTold('tools/list_changed'), client.timesTold('prompts/list_changed')])
    .toEqual([2, 1]);
  expect((await api('incidents')).incidents).toMatchObject([{ resolution: 'approved' }]);
});

test('a change that is not announced is found on connect, and by age', async () => {
  const { source, shared } = await parcels();
  const { connect, place, api } = await fronting(source);
  const client = await connect();
  Object.assign(shared, DRIFTED);
  expect((await client.listTools()).tools).toEqual([FIND, SEND, WEIGH]);
  expect(await (await connect()).toolNames()).toEqual(['find', 'weigh']);

  place.write('driftmend.yaml', { targets: { vendor: { source, tags: ['new'], gateway: { maxAgeSeconds: 0 } } } });
  await expect.poll(async () => (await api('targets/vendor')).tags).toEqual(['new']);
  shared.tools = [{ ...FIND, annotations: { readOnlyHint: false } }, SEND];
  expect((await client.call('find')).content[0].text).toContain('annotation-less-safe');
  expect((await client.call('weigh')).content[0].text).toContain('subject-removed');
  expect(await client.toolNames()).toEqual(['send']);
});

test('an ignored change is served as approved, and `uses` does not let a break through', async () => {
  const { source, shared } = await parcels();
  const { connect } = await fronting(source, { uses: ['weigh'], ignore: [{ subject: 'find', reason: 'known' }] });
  shared.tools = [tool('find', { id: INTEGER }, READS), DRIFTED.tools[1], WEIGH];
  expect((await (await connect()).listTools()).tools).toEqual([FIND, WEIGH]);
});

test('observe passes everything, and reports', async () => {
  const { source, shared } = await parcels();
  const { connect, api } = await fronting(source, { gateway: { mode: 'observe' } });
  Object.assign(shared, DRIFTED);
  const client = await connect();
  expect((await client.listTools()).tools).toEqual(DRIFTED.tools);
  expect((await client.call('send', {})).isError).toBeUndefined();
  await expect.poll(async () => (await api('incidents')).incidents.length).toBe(1);
});

test('it is off unless it is turned on, and serves nothing without a baseline', async () => {
  const { source } = await parcels();
  const place = watching(source, { accounts: { acme: { gateway: {} } } });
  const { url } = await serve(place);
  await expect(overHttp(`${url}/gateway/vendor/mcp`)).rejects.toThrow('is off');
  await expect(overHttp(`${url}/gateway/vendor+acme/mcp`)).rejects.toThrow('has no baseline');
  expect(await place.run(['gateway', 'vendor'])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('is off'),
  });
  expect((await watching({ type: 'file', path: 'x' }, { gateway: {} }).run(['check'])).stderr).toContain(
    'needs a source of type mcp or api',
  );
});

test('refuses arguments that the approved schema does not take, and reports a result that contradicts it once', async () => {
  const { source, shared, calls } = await parcels();
  const receiver = await listen(() => ({}));
  const { connect, rest, api, place } = await fronting(source);
  place.write('driftmend.yaml', {
    targets: { vendor: { source, gateway: {} } },
    alerts: { ops: { type: 'webhook', url: receiver.url } },
  });
  await expect.poll(async () => (await api('channels')).channels.length).toBe(1);
  expect((await (await connect()).call('send', { to: [1] })).content[0].text).toBe(
    'The arguments of send are not valid: to must be string',
  );
  expect([(await rest('tools/send', {})).status, calls]).toEqual([400, []]);
  expect((await rest('tools/send', { to: 'x' })).body).toEqual({ echo: { to: 'x' } });
  shared.grams = 'heavy';
  for (const _ of [1, 2]) expect((await rest('tools/weigh', {})).status).toBe(200);
  expect((await api('targets/vendor/gateway')).contradictions).toMatchObject([
    { tool: 'weigh', fault: 'grams must be integer', count: 2 },
  ]);
  await expect
    .poll(async () => (await api('deliveries')).deliveries)
    .toMatchObject([{ state: 'delivered', alert: { type: 'result.contradicted' } }]);
});

test("a token's scope binds lists and calls, over both protocols, and the token never goes upstream", async () => {
  const { source, vendor, calls } = await parcels();
  const { connect, rest, tokenFor, base, api, place } = await fronting(source, {
    gateway: { tags: { post: ['s*', 'weigh'], none: ['other'] } },
  });
  const scopes = [
    [{ readOnly: true }, ['find', 'weigh']],
    [{ tags: ['post'] }, ['send', 'weigh']],
    [{ tools: ['f*', 'send'], readOnly: true }, ['find']],
    [{ tags: ['none'] }, []],
  ];
  for (const [scope, names] of scopes) {
    const token = await tokenFor(scope);
    const client = await connect(token);
    expect([
      await client.toolNames(),
      (await rest('manifest', undefined, token)).body.tools.map(({ name }) => name),
    ]).toEqual([names, names]);
    const other = ['find', 'send'].find((name) => !names.includes(name));
    await expect(client.call(other, { to: 'x' })).rejects.toThrow('There is no tool');
    expect((await rest(`tools/${other}`, { to: 'x' }, token)).status).toBe(404);
  }
  const named = (
    await place.run(['token', 'create', 'one', '--role', 'gateway', '--instance', 'vendor', '--tool', 'find'])
  ).stdout.trim();
  const client = await connect(named);
  await expect(client.getPrompt({ name: 'greet' })).rejects.toThrow('no such method');
  expect(calls).toEqual([]);
  await client.call('find');
  expect(JSON.stringify(vendor.headers)).not.toMatch(new RegExp(`dm_|${TOKEN}`));

  const viewer = (await api('tokens', 'POST', { name: 'viewer', role: 'viewer' })).token;
  await api('targets/other', 'PUT', { config: { source: { type: 'mcp', url: source.url }, gateway: {} } });
  const refused = [await tokenFor({ instance: 'other' }), viewer, await tokenFor({}, { days: 1e-9 })];
  expect(await Promise.all(refused.map(async (token) => (await rest('health', undefined, token)).status))).toEqual([
    403, 403, 401,
  ]);
  const ping = (token, more) =>
    fetch(`${base}/mcp`, {
      method: 'POST',
      headers: {
        authorization: `Bearer ${token}`,
        'content-type': 'application/json',
        'mcp-session-id': client.transport.sessionId,
        ...more,
      },
      body: '{"jsonrpc": "2.0", "id": 1, "method": "ping"}',
    }).then(({ status }) => status);
  expect([
    await ping(named),
    await ping(await tokenFor({})),
    await ping(named, { origin: 'https://elsewhere.example' }),
  ]).toEqual([200, 404, 403]);
  await api('tokens/one', 'DELETE');
  expect(await ping(named)).toBe(401);
  expect((await api('tokens', 'POST', { name: 'wide', role: 'gateway' })).status).toBe(400);
});

test('over stdio it needs no daemon, and hears of an approval in another terminal', async () => {
  const { source, shared, announce } = await parcels();
  const place = watching(source, { gateway: { mode: 'enforce' } });
  await place.approve();
  const [client, reader] = [
    await overStdio(place, ['gateway', 'vendor']),
    await overStdio(place, ['gateway', 'vendor', '--read-only']),
  ];
  expect(await reader.toolNames()).toEqual(['find', 'weigh']);
  Object.assign(shared, DRIFTED);
  await announce();
  await expect.poll(() => client.timesTold('tools/list_changed')).toBe(1);
  expect((await client.listTools()).tools).toEqual([FIND, WEIGH]);
  await place.approve();
  await expect.poll(() => client.timesTold('tools/list_changed')).toBe(2);
  expect((await client.listTools()).tools).toEqual(DRIFTED.tools);
  expect(place.list()).not.toContain('.driftmend');
});

test.skipIf(hasNoBrowser)('the page shows what is withheld, and makes a scoped token', async () => {
  const { source, shared } = await parcels();
  const { url, connect } = await fronting(source);
  const { page, go, field, press, expectText, expectSound } = await browse(url, { path: '/tokens' });
  await press('Make a token…');
  await field('Name').fill('reader');
  await field('Role').selectOption('gateway');
  await field('Instance').fill('vendor');
  await field('Only read-only tools').check();
  await press('Make it');
  const token = await page.getByText(/^dm_/).textContent();
  await go('/targets/vendor/gateway');
  await expectText('No client has connected');
  Object.assign(shared, DRIFTED);
  expect(await (await connect(token)).toolNames()).toEqual(['find', 'weigh']);
  await expectText('Withheld');
  await expectSound();
});

test('a scope that would open nothing is refused, with what was meant', async () => {
  const source = { type: 'mcp', url: 'http://127.0.0.1:1/mcp' };
  const place = workspace({
    'driftmend.yaml': { targets: { tickets: { source, gateway: { tags: { support: ['*'] } } }, plain: { source } } },
  });
  const token = ['token', 'create', 'bot', '--role', 'gateway', '--instance'];
  const commands = [
    [...token, 'tikets'],
    [...token, 'plain'],
    [...token, 'tickets', '--tag', 'suport'],
    ['gateway', 'tickets', '--tag', 'suport'],
  ];
  const causes = ['Did you mean "tickets"?', 'is off', 'Did you mean "support"?', 'Did you mean "support"?'];
  expect(await Promise.all(commands.map((args) => place.run(args)))).toMatchObject(
    causes.map((cause) => ({ code: 1, stderr: expect.stringContaining(cause) })),
  );
});
