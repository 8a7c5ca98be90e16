import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request as send } from 'node:http';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { expect, onTestFinished, test } from 'vitest';
import { repositoryPath, workspace } from '../support/cli.ts';
import { conformingVendor } from '../support/conforming.ts';
import { fronting, stdioOf } from '../support/gateway.ts';

async function listenRaw(handler) {
  const server = createServer((request, response) => void handler(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/mcp`;
}

/** The suite cannot send a token, so this adds one and changes nothing else. */
async function withToken(url, token) {
  return listenRaw((request, response) => {
    const onward = send(url, {
      method: request.method,
      headers: { ...request.headers, authorization: `Bearer ${token}` },
    });
    request.pipe(onward).on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
    onward.on('error', () => response.destroy());
    response.on('close', () => response.writableEnded || onward.destroy());
  });
}

/** The suite speaks only HTTP, so this gives each of its sessions a gateway of its own over stdio. */
async function bridgeTo(place) {
  const sessions = new Map();
  return listenRaw(async (request, response) => {
    let outer = sessions.get(request.headers['mcp-session-id']);
    if (!outer) {
      const inner = new StdioClientTransport(stdioOf(place, ['gateway', 'vendor']));
      outer = new StreamableHTTPServerTransport({
        sessionIdGenerator: randomUUID,
        onsessioninitialized: (id) => void sessions.set(id, outer),
      });
      let relatedRequestId;
      outer.onmessage = (message) => {
        if (message.method) relatedRequestId = message.id;
        void inner.send(message);
      };
      inner.onmessage = (message) => void outer.send(message, message.method ? { relatedRequestId } : {});
      onTestFinished(() => inner.close());
      await inner.start();
    }
    await outer.handleRequest(request, response);
  });
}

async function scenariosPassed(url, selection = ['--suite', 'all']) {
  const args = [
    repositoryPath('node_modules/@modelcontextprotocol/conformance/dist/index.js'),
    'server',
    ...selection,
    '--url',
    url,
  ];
  const { folder: cwd } = workspace();
  const output = await new Promise((resolve) =>
    execFile(process.execPath, args, { cwd }, (_, stdout) => resolve(stdout)),
  );
  if (selection[0] === '--scenario') return /Passed: [1-9]\d*\/\d+, 0 failed/.test(output) ? [selection[1]] : [];
  return [...output.matchAll(/^✓ ([\w-]+): \d+ passed, 0 failed/gm)].map(([, name]) => name);
}

test('each conformance scenario that passes directly passes through the gateway, and over stdio where the docs say so', async () => {
  const { url } = await conformingVendor();
  const { base, tokenFor, place } = await fronting(
    { type: 'mcp', url },
    { gateway: { relay: ['sampling', 'elicitation'] } },
  );
  const direct = await scenariosPassed(url);
  const through = await scenariosPassed(await withToken(`${base}/mcp`, await tokenFor({})));
  const [, section] = readFileSync(repositoryPath('docs/gateway.md'), 'utf8').split('## Conformance');
  const listed = [...section.split('\n## ')[0].matchAll(/^- `([\w-]+)`/gm)].map(([, name]) => name);
  expect(direct).toHaveLength(32);
  expect(direct.filter((name) => !through.includes(name)).toSorted()).toEqual(listed.toSorted());
  const bridge = await bridgeTo(place);
  for (const name of listed) expect(await scenariosPassed(bridge, ['--scenario', name])).toEqual([name]);
}, 120_000);
