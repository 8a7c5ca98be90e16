import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { TOKEN, workspace } from '../support/cli.ts';
import { cluster } from '../support/cluster.ts';
import { V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { newCluster } from '../support/postgres.ts';

/** Greets as a pooler does. In transaction mode it has one backend, which answers whoever has asked last. */
async function pooler(url, mode) {
  const { port } = new URL(url);
  let shared;
  const relay = async (client, startup) => {
    const line = (mode === 'transaction' && shared) || { backend: connect(Number(port), '127.0.0.1') };
    onTestFinished(() => void line.backend.destroy());
    if (!line.greeting) {
      line.backend.write(startup);
      line.greeting = Buffer.alloc(0);
      while (!line.greeting.includes('Z\0\0\0\x05'))
        line.greeting = Buffer.concat([line.greeting, ...(await once(line.backend, 'data'))]);
      line.greeting.writeInt32BE(1, line.greeting.indexOf('K\0\0\0\x0c') + 5);
      line.backend.on('data', (bytes) => line.asker.write(bytes));
    }
    shared = line;
    client.write(line.greeting);
    client.on('data', (bytes) => {
      line.asker = client;
      if (bytes.toString('latin1', 0, 1) === 'X') client.end();
      else line.backend.write(bytes);
    });
  };
  const server = createServer((client) =>
    client.on('error', () => {}).once('data', (startup) => void relay(client, startup)),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return url.replace(port, server.address().port);
}

test('refuses a pooler in transaction mode, and takes one in session mode', async () => {
  const env = await newCluster();
  const through = async (mode) => ({ ...env, DRIFTMEND_DATABASE_URL: await pooler(env.DRIFTMEND_DATABASE_URL, mode) });
  expect(await workspace().run(['serve', '--port', '0'], await through('transaction'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('pooler in transaction mode'),
  });
  expect(await workspace({ 'driftmend.yaml': { targets: {} } }).run(['push'], await through('session'))).toMatchObject({
    code: 0,
  });
});

test('a worker groups alerts, and shows its own metrics', async () => {
  let answer = V1;
  const [vendor, chat] = [await listen(() => answer), await listen(() => ({}))];
  const ids = ['north', 'south', 'east', 'west', 'middle', 'outer'];
  const targets = Object.fromEntries(ids.map((id) => [id, { source: { type: 'http', url: vendor.url } }]));
  const { env } = await cluster({ 'driftmend.yaml': { targets, alerts: { chat: { type: 'slack', url: chat.url } } } });
  answer = V2;
  const { output } = workspace().start(['worker', '--port', '0'], env);
  await expect.poll(() => ids.filter((id) => !chat.requests.some(({ body }) => body.includes(id)))).toEqual([]);
  expect(chat.requests.length).toBeLessThan(4);
  const [url] = /http:\S+\/metrics/.exec(output.stdout);
  const get = (address, token) => fetch(address, { headers: { authorization: `Bearer ${token}` } });
  expect(await (await get(url, TOKEN)).text()).toMatch(/^driftmend_check_seconds_count{state="drifted"} [1-9]/m);
  expect([(await get(url, 'wrong')).status, (await get(new URL('/api/v1/targets', url), TOKEN)).status]).toEqual([
    401, 404,
  ]);
});
