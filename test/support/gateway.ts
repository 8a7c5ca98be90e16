import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { expect, onTestFinished } from 'vitest';
import { repositoryPath, serve, TOKEN, watching } from './cli.ts';
import { NEVER } from './watch.ts';

/**
 * The SDK's server on loopback. `answer(request, extra, server)` handles every request of a session, and `state.intercept`
 * may answer an HTTP request in its place.
 */
export async function mcpVendor(capabilities, answer, options = {}) {
  const state = { sessions: new Map(), headers: [], intercept: undefined };
  const listener = createServer((request, response) => {
    state.headers.push(request.headers);
    if (state.intercept?.(request, response)) return;
    const id = request.headers['mcp-session-id'];
    if (id) return state.sessions.get(id)?.transport.handleRequest(request, response) ?? response.writeHead(404).end();
    const server = new Server({ name: 'vendor', version: '1.0.0' }, { capabilities, ...options });
    server.fallbackRequestHandler = async (message, extra) => answer(message, extra, server);
    const transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      ...state.transportOptions,
      onsessioninitialized: (made) => void state.sessions.set(made, server),
      onsessionclosed: (ended) => void state.sessions.delete(ended),
    });
    void server.connect(transport).then(() => transport.handleRequest(request, response));
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => listener.close().closeAllConnections());
  return Object.assign(state, { url: `http://127.0.0.1:${listener.address().port}/mcp` });
}

/** Connects the SDK's client, which keeps every message that it is sent in `heard`. */
async function connected(transport, capabilities = {}, answer = null) {
  const client = new Client({ name: 'test', version: '1' }, { capabilities });
  client.fallbackRequestHandler = answer;
  const heard = [];
  transport.onmessage = (message) => heard.push(message);
  await client.connect(transport);
  onTestFinished(() => client.close());
  return Object.assign(client, {
    heard,
    toolNames: async () => (await client.listTools()).tools.map(({ name }) => name),
    call: (name, args = {}, options) => client.callTool({ name, arguments: args }, undefined, options),
    timesTold: (method) => heard.filter((message) => message.method === `notifications/${method}`).length,
  });
}

export const bearing = (token) => ({ requestInit: { headers: { authorization: `Bearer ${token}` } } });

export const overHttp = (url, token = TOKEN) =>
  connected(new StreamableHTTPClientTransport(new URL(url), bearing(token)));

export const stdioOf = (place, args) => ({
  command: process.execPath,
  args: [repositoryPath('dist/cli/main.js'), ...args],
  cwd: place.folder,
  stderr: 'ignore',
});

export const overStdio = (place, args, ...role) => connected(new StdioClientTransport(stdioOf(place, args)), ...role);

/** A daemon on one approved target named `vendor`, with its gateway on. */
export async function fronting(source, settings = {}, files = {}) {
  const place = watching(
    source,
    { schedule: NEVER, ...settings, gateway: { mode: 'enforce', ...settings.gateway } },
    files,
  );
  const daemon = await serve(place);
  await expect.poll(() => daemon.stateOf('vendor')).toBe('unapproved');
  expect(await daemon.api('targets/vendor/approve', 'POST')).toMatchObject({ result: 'approved' });
  const base = `${daemon.url}/gateway/vendor`;
  const rest = async (path, body, token = TOKEN) => {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const response = await fetch(
      `${base}/${path}`,
      body === undefined
        ? { headers }
        : { method: 'POST', headers, body: typeof body === 'string' ? body : JSON.stringify(body) },
    );
    const text = await response.text();
    return { status: response.status, headers: Object.fromEntries(response.headers), text, body: JSON.parse(text) };
  };
  const tokenFor = async (scope, more) =>
    (
      await daemon.api('tokens', 'POST', {
        name: randomUUID(),
        role: 'gateway',
        scope: { instance: 'vendor', ...scope },
        ...more,
      })
    ).token;
  return { ...daemon, place, base, rest, tokenFor, connect: (token) => overHttp(`${base}/mcp`, token) };
}
