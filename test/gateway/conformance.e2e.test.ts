import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request as send } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { repositoryPath, workspace } from '../support/cli.ts';
import { conformingVendor } from '../support/conforming.ts';
import { fronting } from '../support/gateway.ts';

/** The suite cannot send a token, so this adds one and changes nothing else. */
async function withToken(url, token) {
  const proxy = createServer((request, response) => {
    const onward = send(url, {
      method: request.method,
      headers: { ...request.headers, authorization: `Bearer ${token}` },
    });
    request.pipe(onward).on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
    onward.on('error', () => response.destroy());
    response.on('close', () => response.writableEnded || onward.destroy());
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}/mcp`;
}

async function scenariosPassed(url) {
  const args = [
    repositoryPath('node_modules/@modelcontextprotocol/conformance/dist/index.js'),
    'server',
    '--suite',
    'all',
    '--url',
    url,
  ];
  const { folder: cwd } = workspace();
  const output = await new Promise((resolve) =>
    execFile(process.execPath, args, { cwd }, (_, stdout) => resolve(stdout)),
  );
  return [...output.matchAll(/^✓ ([\w-]+): \d+ passed, 0 failed/gm)].map(([, name]) => name);
}

test('each conformance scenario that passes directly passes through the gateway, but for those that the docs list', async () => {
  const { url } = await conformingVendor();
  const { base, tokenFor } = await fronting({ type: 'mcp', url });
  const direct = await scenariosPassed(url);
  const through = await scenariosPassed(await withToken(`${base}/mcp`, await tokenFor({})));
  const [, section] = readFileSync(repositoryPath('docs/gateway.md'), 'utf8').split('## Conformance');
  const listed = [...section.split('\n## ')[0].matchAll(/^- `([\w-]+)`/gm)].map(([, name]) => name);
  expect(direct).toHaveLength(32);
  expect(direct.filter((name) => !through.includes(name)).toSorted()).toEqual(listed.toSorted());
}, 120_000);
