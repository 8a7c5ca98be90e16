import { realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { repositoryPath, watching, workspace } from '../support/cli.ts';
import { tool } from '../support/contracts.ts';
import { mcpVendor, overStdio } from '../support/gateway.ts';
import { listen } from '../support/http.ts';

const official = (name, ...args) => ({
  type: 'mcp',
  command: process.execPath,
  args: [repositoryPath(`node_modules/@modelcontextprotocol/server-${name}/dist/index.js`), ...args],
});
const textOf = ({ content }) => content.map(({ text }) => text).join();
const FULL = { roots: { listChanged: true }, sampling: {}, elicitation: {} };
const ANSWERS = {
  'roots/list': { roots: [] },
  'sampling/createMessage': { role: 'assistant', model: 'm', content: { type: 'text', text: 'from the model' } },
  'elicitation/create': { action: 'accept', content: { name: 'Ada' } },
};

async function through(source, gateway, answer = async ({ method }) => ANSWERS[method]) {
  const place = watching(source, { gateway });
  await place.approve();
  return overStdio(place, ['gateway', 'vendor'], FULL, answer);
}

test("the filesystem server follows its client's roots", async () => {
  const folders = [workspace(), workspace()].map(({ folder }) => realpathSync(folder));
  let [root] = folders;
  const client = await through(official('filesystem'), {}, async () => ({
    roots: [{ uri: pathToFileURL(root).href }],
  }));
  const allowed = async () => textOf(await client.call('list_allowed_directories'));
  await expect.poll(allowed).toContain(folders[0]);
  root = folders[1];
  await client.sendRootsListChanged();
  await expect.poll(allowed).toContain(folders[1]);
});

test('sampling and elicitation reach a client only where the target opts in', async () => {
  const asking = async (client) =>
    (await client.toolNames()).filter((name) => /roots|sampling|elicitation/.test(name)).toSorted();
  expect(await asking(await through(official('everything'), {}))).toEqual(['get-roots-list']);
  const client = await through(official('everything'), { relay: ['sampling', 'elicitation'] });
  expect(await asking(client)).toEqual(['trigger-elicitation-request', 'trigger-sampling-request']);
  expect(textOf(await client.call('trigger-sampling-request', { prompt: 'Hi' }))).toContain('from the model');
  expect(textOf(await client.call('trigger-elicitation-request'))).toContain('Ada');
});

test('unknown notifications pass both ways, and a request that was not declared does not', async () => {
  const heard = [];
  const vendor = await mcpVendor({ tools: {} }, async ({ method }, extra, server) => {
    server.fallbackNotificationHandler = async (notification) => void heard.push(notification.method);
    if (method === 'tools/list') return { tools: [tool('go')] };
    await extra.sendNotification({ method: 'notifications/acme/tick', params: {} });
    const { code } = await extra
      .sendRequest({ method: 'sampling/createMessage', params: {} }, {})
      .catch((error) => error);
    return { content: [{ type: 'text', text: `${code}` }] };
  });
  const client = await through({ type: 'mcp', url: vendor.url }, {});
  expect([textOf(await client.call('go')), client.timesTold('acme/tick')]).toEqual(['-32601', 1]);
  await client.notification({ method: 'tools/call', params: { name: 'hidden' } });
  await client.notification({ method: 'notifications/acme/tock' });
  await expect.poll(() => heard).toEqual(['notifications/acme/tock']);
});

test('a server of 2026-07-28 gets the input that it requires', async () => {
  const complete = { resultType: 'complete', ttlMs: 0, cacheScope: 'private' };
  const params = { message: 'Who?', requestedSchema: { type: 'object', properties: { name: { type: 'string' } } } };
  const results = {
    'server/discover': () => ({ ...complete, supportedVersions: ['2026-07-28'], capabilities: { tools: {} } }),
    'tools/list': () => ({ ...complete, tools: [tool('greet')] }),
    'tools/call': ({ inputResponses }) =>
      inputResponses
        ? { resultType: 'complete', content: [{ type: 'text', text: inputResponses.who.content.name }] }
        : { resultType: 'input_required', inputRequests: { who: { method: 'elicitation/create', params } } },
  };
  const { url } = await listen(({ body }) => {
    const { id, method, params: given } = JSON.parse(body);
    const error = { code: -32_601, message: 'Method not found' };
    return { jsonrpc: '2.0', id, ...(results[method] ? { result: results[method](given) } : { error }) };
  });
  const client = await through({ type: 'mcp', url }, { relay: ['elicitation'] });
  expect(textOf(await client.call('greet'))).toBe('Ada');
});
