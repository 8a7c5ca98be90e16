import { expect, it } from 'vitest';
import { WebSocketServer } from 'ws';
import { watching, workspace } from '../support/cli.ts';
import { INTEGER, STRING, summarise } from '../support/contracts.ts';
import { certificate, listen } from '../support/http.ts';
import { contractOf } from '../support/mcp.ts';

async function serving(reply, { tls, verifyClient } = {}) {
  const { url, server } = await listen(() => ({}), tls);
  const seen = [];
  new WebSocketServer({ server, verifyClient, perMessageDeflate: true }).on(
    'connection',
    (socket, { url: path, headers }) => {
      socket.on('error', () => {});
      socket.on('message', (text) => {
        const message = JSON.parse(text);
        seen.push({ path, headers, message });
        reply(socket, message);
      });
    },
  );
  return { url: url.replace('http', 'ws'), seen };
}

const listing =
  (tools) =>
  (socket, { header, body }) => {
    socket.send(JSON.stringify({ status: 'success', header: { correlation_id: 'another' }, body: { result: 'pong' } }));
    socket.send(JSON.stringify({ status: 'success', header, body: { tool: body.tool, result: tools }, error: null }));
  };

it("reads PyMCP's tools over TLS with credentials, and reports drift", async () => {
  const args = [
    { name: 'a', type: "<class 'int'>", required: true },
    { name: 'b', type: "<class 'str'>", required: false },
  ];
  const place = workspace();
  const { url, seen } = await serving(listing([{ name: 'add', description: 'Adds.', args }]), {
    tls: certificate(place.folder, 'vendor'),
  });
  const source = {
    type: 'websocket',
    url,
    headers: { 'X-Team': 'blue' },
    auth: { type: 'query', name: 'key', value: 'a-long-key' },
    tls: { ca: 'vendor.pem' },
  };
  place.write('driftmend.yaml', { targets: { vendor: { source } } });
  await place.approve();
  expect(seen).toMatchObject([
    {
      path: '/?key=a-long-key',
      headers: { 'x-team': 'blue' },
      message: { body: { tool: 'list_tools_available', args: {} } },
    },
  ]);
  expect(contractOf(place)).toEqual({
    tools: [
      {
        name: 'add',
        description: 'Adds.',
        inputSchema: { type: 'object', properties: { a: INTEGER, b: STRING }, required: ['a'] },
      },
    ],
  });
  args[0].type = "<class 'bool'>";
  expect(summarise((await place.check()).findings)).toEqual(['breaking input-type-changed a']);
});

it('renews a token that the handshake refuses', async () => {
  const tokens = await listen(() => ({ access_token: `token-${tokens.requests.length}` }));
  const { url, seen } = await serving(listing([]), {
    verifyClient: ({ req }) => req.headers.authorization === 'Bearer token-2',
  });
  await watching({
    type: 'websocket',
    url,
    auth: { type: 'client_credentials', tokenUrl: tokens.url, clientId: 'us' },
  }).approve();
  expect(seen).toHaveLength(1);
});

it('names the cause when a server misbehaves', async () => {
  const closed = await listen(() => ({}));
  const failure = JSON.stringify({ status: 'error', error: { code: 'tool_not_found', message: 'No such tool.' } });
  const CASES = {
    error: [
      await serving((socket) => socket.send(failure)),
      'list_tools_available failed: tool_not_found: No such tool.',
    ],
    noise: [
      await serving((socket) => socket.send('Welcome!')),
      'the server sent something other than a JSON object: Welcome!',
    ],
    other: [await serving(listing('none')), 'the answer to list_tools_available is not a list of tools'],
    closes: [
      await serving((socket) => socket.close(1011, 'busy')),
      'URL closed the connection before it had answered (code 1011: busy)',
    ],
    hang: [
      await serving((socket) => socket.pause()),
      'the wait for an answer is past the limit of 4 s (limits.captureSeconds)',
    ],
    large: [
      await serving((socket) => socket.send('x'.repeat(2 ** 21))),
      "the server's answer is past the limit of 1 MB (limits.responseMegabytes)",
    ],
    locked: [
      await serving(listing([]), { verifyClient: () => false }),
      'URL answered 401 Unauthorized: the credentials are missing or were refused',
    ],
    page: [
      await listen((_, response) => response.end('<html>')),
      'URL answered 200 and opened no WebSocket. Is it a login or an error page?',
    ],
    down: [closed, 'connecting to URL failed: the connection was refused'],
  };
  closed.close();
  const entries = Object.entries(CASES).map(([id, [{ url }, cause]]) => ({
    id,
    url: `${url.replace('http', 'ws')}/`,
    cause,
  }));
  const targets = Object.fromEntries(entries.map(({ id, url }) => [id, { source: { type: 'websocket', url } }]));
  const place = workspace({
    'driftmend.yaml': { defaults: { limits: { captureSeconds: 4, responseMegabytes: 1 } }, targets },
  });
  expect((await place.json(['check'])).targets.map(({ id, error }) => [id, error])).toEqual(
    entries.map(({ id, url, cause }) => [id, cause.replace('URL', url)]),
  );
});
