import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { tool } from './contracts.ts';
import { listen } from './http.ts';

export const contractOf = (place, id = 'vendor') => JSON.parse(place.read(`baselines/${id}.json`)).contract;

/** Starts a Node.js program that prints its address on loopback. */
export async function startServer(args) {
  const child = spawn(process.execPath, args, { env: {}, stdio: ['ignore', 'pipe', 'ignore'] });
  const ended = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  let printed = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (printed += text));
  const address = () => /^(http:\/\/127\.0\.0\.1:\d+)\n/m.exec(printed)?.[1];
  await expect.poll(address).toBeDefined();
  return { url: address(), printed: () => printed };
}

/** A handler for `listen` that speaks Streamable HTTP. `list` may answer `tools/list` in its own way. */
export const speakingMcp =
  (list = () => ({ tools: [tool('search')] })) =>
  ({ method: verb, body }, response) => {
    const { id, method, params } = verb === 'POST' ? JSON.parse(body) : {};
    if (id === undefined) return response.writeHead(202).end();
    response.setHeader('mcp-session-id', 'session-1');
    const greeting = {
      protocolVersion: '2025-06-18',
      serverInfo: { name: 'remote', version: '1' },
      capabilities: { tools: {} },
    };
    const result = method === 'initialize' ? greeting : list(response, id, params);
    return result === response ? response : { jsonrpc: '2.0', id, result };
  };

/**
 * A server of Streamable HTTP with sessions. Each of `methods` gets the parameters, the session and the response, and gives a
 * result, `{error}`, or the response if it has taken that over. `methods.GET` answers the request for a stream.
 */
export async function scriptedMcp(methods, capabilities = { tools: {} }) {
  const sessions = new Map();
  const server = await listen(async ({ method: verb, headers, body }, response) => {
    if (verb !== 'POST') return methods[verb]?.(response) ?? response.writeHead(405).end();
    const { id, method, params } = JSON.parse(body);
    const answer = (result) =>
      result === response ? response : { jsonrpc: '2.0', id, ...(result.error ? result : { result }) };
    if (method === 'initialize' && !methods.initialize) {
      const name = randomUUID();
      sessions.set(name, { declared: params.capabilities });
      response.setHeader('mcp-session-id', name);
      return answer({
        protocolVersion: params.protocolVersion,
        serverInfo: { name: 'scripted', version: '1' },
        capabilities,
      });
    }
    const session = sessions.get(headers['mcp-session-id']);
    if (headers['mcp-session-id'] && !session) return methods.expired?.(response) ?? response.writeHead(404).end();
    if (id === undefined) return response.writeHead(202).end();
    return answer(
      (await methods[method]?.(params, session, response)) ?? { error: { code: -32_601, message: 'Method not found' } },
    );
  });
  return { ...server, sessions };
}
