import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { fixture, repositoryPath, watching, workspace } from '../support/cli.ts';
import { tool } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { contractOf, speakingMcp, startServer } from '../support/mcp.ts';

const EVERYTHING = repositoryPath('node_modules/@modelcontextprotocol/server-everything/dist/index.js');
const EVENTS = { 'content-type': 'text/event-stream' };
const JSON_TYPE = { 'content-type': 'application/json' };
const configured = (sources) =>
  workspace({
    'driftmend.yaml': {
      targets: Object.fromEntries(
        Object.entries(sources).map(([id, source]) => [id, { source: { type: 'mcp', ...source } }]),
      ),
    },
  });

it('server-everything has one contract over stdio, Streamable HTTP and SSE', async () => {
  const start = (transport) =>
    startServer(['--import', pathToFileURL(fixture('on-loopback.js')).href, EVERYTHING, transport]);
  const [http, sse] = await Promise.all([start('streamableHttp'), start('sse')]);
  const calls = [{ tool: 'get-structured-content', arguments: { location: 'Chicago' } }, { tool: 'get-tiny-image' }];
  const place = configured({
    stdio: { command: process.execPath, args: [EVERYTHING, 'stdio'], calls },
    http: { url: `${http.url}/mcp`, calls },
    found: { url: `${sse.url}/sse`, calls },
    told: { url: `${sse.url}/sse`, transport: 'sse', calls },
  });
  await place.approve();
  const contract = contractOf(place, 'stdio');
  expect(contract.tools.map(({ name }) => name)).toContain('echo');
  expect(Object.keys(contract.results['get-structured-content'].shape.fields)).toEqual([
    'conditions',
    'humidity',
    'temperature',
  ]);
  expect(contract.results['get-tiny-image']).toEqual({ forms: ['image', 'text'] });
  for (const id of ['http', 'found', 'told']) expect(contractOf(place, id)).toEqual(contract);
  expect(http.printed()).toContain('session termination request');
});

describe('a server that speaks only 2026-07-28', () => {
  it('is read and called over stdio and over HTTP', async () => {
    const { url } = await startServer([fixture('stateless-server.js'), 'http']);
    const calls = [{ tool: 'forecast', arguments: { city: 'Oslo' } }];
    const place = configured({
      stdio: { command: process.execPath, args: [fixture('stateless-server.js')], calls },
      http: { url, calls },
    });
    await place.approve();
    expect(contractOf(place, 'http')).toEqual(contractOf(place, 'stdio'));
    expect(contractOf(place, 'http')).toMatchObject({
      serverInfo: { name: 'stateless', version: '2.0.0' },
      protocolVersion: '2026-07-28',
      instructions: 'Ask for the forecast.',
      tools: [{ name: 'forecast' }],
      results: {
        forecast: { shape: { fields: { city: { types: { string: 1 } }, degrees: { types: { number: 1 } } } } },
      },
    });
  });

  it('keeps a malformed tool, and may lack a list that it declares', async () => {
    const tools = [{ name: 'broken', inputSchema: {} }];
    const complete = { resultType: 'complete', ttlMs: 0, cacheScope: 'private' };
    const results = {
      'server/discover': { ...complete, supportedVersions: ['2026-07-28'], capabilities: { tools: {}, prompts: {} } },
      'tools/list': { ...complete, tools },
    };
    const { url } = await listen(({ body }, response) => {
      const { id, method } = JSON.parse(body);
      if (results[method]) return { jsonrpc: '2.0', id, result: results[method] };
      response.statusCode = 404;
      return { jsonrpc: '2.0', id, error: { code: -32601, message: 'Method not found' } };
    });
    const place = watching({ type: 'mcp', url });
    await place.approve();
    expect(contractOf(place)).toMatchObject({ tools, prompts: [] });
  });
});

it('sends headers and credentials with each request, fills placeholders, and ends the session', async () => {
  const { url, requests } = await listen(speakingMcp());
  const source = {
    type: 'mcp',
    url: `${url}/{{context.tenant}}/mcp`,
    headers: { 'X-Tenant': '{{context.tenant}}' },
    auth: { type: 'bearer', token: 'a-long-token' },
    calls: [{ tool: 'absent' }],
  };
  const place = watching(source, { context: { tenant: 'a b' } });
  expect((await place.json(['check', '--dry-run'])).targets[0].requests).toEqual([
    `POST ${url}/a%20b/mcp`,
    'tools/call absent',
  ]);
  expect(requests).toEqual([]);
  await place.approve();
  expect(requests.map(({ method, headers }) => [method, headers['mcp-session-id']])).toEqual([
    ['POST', undefined],
    ['POST', 'session-1'],
    ['POST', 'session-1'],
    ['DELETE', 'session-1'],
  ]);
  for (const request of requests)
    expect(request).toMatchObject({
      path: '/a%20b/mcp',
      headers: { 'x-tenant': 'a b', authorization: 'Bearer a-long-token' },
    });
});

it('resumes a stream that the server ends before its answer', async () => {
  let answer;
  const mcp = speakingMcp((response, id) => {
    answer = JSON.stringify({ jsonrpc: '2.0', id, result: { tools: [tool('late')] } });
    return response.writeHead(200, EVENTS).end('id: 1\nretry: 10\ndata:\n\n');
  });
  const { url } = await listen((request, response) =>
    request.headers['last-event-id'] === '1'
      ? response.writeHead(200, EVENTS).end(`id: 2\ndata: ${answer}\n\n`)
      : mcp(request, response),
  );
  const place = watching({ type: 'mcp', url });
  await place.approve();
  expect(contractOf(place).tools).toEqual([tool('late')]);
});

it('sends nothing to another origin that a redirect or an SSE endpoint names', async () => {
  const other = await listen(speakingMcp());
  const { url } = await listen(({ path }, response) =>
    path === '/sse'
      ? response.writeHead(200, EVENTS).write(`event: endpoint\ndata: ${other.url}/messages\n\n`) && response
      : response.writeHead(307, { location: other.url }).end(),
  );
  const place = configured({ moved: { url, allow: [other.url] }, sse: { url: `${url}/sse`, transport: 'sse' } });
  expect((await place.json(['check'])).targets.map(({ error }) => error)).toEqual([
    expect.stringContaining("it would send the request's body to another origin"),
    expect.stringContaining('Endpoint origin does not match'),
  ]);
  expect(other.requests).toEqual([]);
});

it('names the cause when a server misbehaves', async () => {
  const always =
    (status, headers = {}, body = '') =>
    (_, response) =>
      response.writeHead(status, headers).end(body);
  const cutOff = (headers, text) =>
    speakingMcp((response) => {
      response.writeHead(200, headers).write(text, () => response.destroy());
      return response;
    });
  const CASES = {
    page: [
      always(200, { 'content-type': 'text/html' }, '<html>Sign in'),
      'POST URL answered with an HTML page, not MCP. Is it a login or an error page?',
    ],
    rest: [() => ({ ok: true }), 'POST URL answered with JSON that is not JSON-RPC. Is it an MCP server?'],
    401: [
      always(401, { 'www-authenticate': 'Bearer resource_metadata="/meta"' }),
      'POST URL answered 401 Unauthorized: the credentials are missing or were refused. To log in, give the source "auth: { type: oauth }" and run: driftmend login 401',
    ],
    404: [always(404), 'POST URL answered 404 Not Found; and as legacy SSE, GET URL answered 404 Not Found'],
    429: [
      always(429, { 'retry-after': '90' }),
      'POST URL answered 429 Too Many Requests: the vendor is limiting requests; it asks for a wait of 90 s',
    ],
    500: [speakingMcp((response) => response.writeHead(500).end()), 'POST URL answered 500 Internal Server Error'],
    half: [
      speakingMcp((response) => response.writeHead(200, JSON_TYPE).end('{"jsonrpc"')),
      'POST URL answered with JSON that is malformed or cut short',
    ],
    cut: [cutOff(JSON_TYPE, '{"jsonrpc"'), 'POST URL failed: the connection closed before the response was complete'],
    'cut-events': [
      cutOff(EVENTS, 'data: {"jsonrpc"'),
      'POST URL failed: the connection closed before the response was complete',
    ],
    'no-answer': [
      speakingMcp((response) => response.writeHead(200, EVENTS).end(': hello\n\n')),
      'POST URL ended its stream of events before it had answered',
    ],
    'sse-ends': [
      ({ method }, response) =>
        method === 'GET' ? response.writeHead(200, EVENTS).end(': hello\n\n') : response.writeHead(405).end(),
      'GET URL ended its stream of events before it had answered',
    ],
    hang: [
      speakingMcp((response) => response),
      'the wait for an answer is past the limit of 5 s (limits.captureSeconds)',
    ],
    large: [
      speakingMcp(() => ({ tools: [], padding: 'x'.repeat(2 ** 21) })),
      'POST URL failed: the body is past the limit of 1 MB (limits.documentMegabytes)',
    ],
  };
  const targets = {};
  for (const [id, [handler]] of Object.entries(CASES))
    targets[id] = { source: { type: 'mcp', url: (await listen(handler)).url } };
  const place = workspace({
    'driftmend.yaml': { defaults: { limits: { captureSeconds: 5, documentMegabytes: 1 } }, targets },
  });
  const { code, targets: reports } = await place.json(['check']);
  expect(code).toBe(1);
  expect(
    Object.fromEntries(
      reports.map(({ id, state, error }) => [id, [state, error.replaceAll(`${targets[id].source.url}/`, 'URL')]]),
    ),
  ).toEqual(Object.fromEntries(Object.entries(CASES).map(([id, [, cause]]) => [id, ['unreachable', cause]])));
});

it('refuses a config that mixes the two kinds of server', async () => {
  const url = 'http://127.0.0.1/';
  const place = configured({
    none: {},
    both: { url, command: 'x' },
    local: { command: 'x', headers: {} },
    remote: { url, args: [] },
  });
  expect((await place.run(['check', '--dry-run'])).stderr.match(/targets\..*/g)).toEqual([
    'targets.none.source needs either command or url',
    'targets.both.source needs either command or url, not both',
    'targets.local.source.headers applies only to a server with a url',
    'targets.remote.source.args applies only to a server with a command',
  ]);
});
