// node bench/gateway.js: the SDK's client calls one tool on the SDK's own HTTP server, and through the gateway.
import { spawn } from 'node:child_process';
import { once, setMaxListeners } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { NEVER, percentile, withDaemon, workspace } from './running.js';

const SERVER = fileURLToPath(new URL('echo-server.js', import.meta.url));
const [ROUNDS, CALLERS, CALLS, CALLS_IN_TURN] = [5, 8, 250, 300];
setMaxListeners(0);

async function measure({ url, token }) {
  const connect = async () => {
    const client = new Client({ name: 'bench', version: '1' });
    await client.connect(
      new StreamableHTTPClientTransport(new URL(url), {
        requestInit: { headers: { authorization: `Bearer ${token}` } },
      }),
    );
    return client;
  };
  const callTimes = async (client, count) => {
    const times = [];
    while (times.length < count) {
      const start = performance.now();
      const { content } = await client.callTool({ name: 'echo', arguments: { text: 'hello' } });
      if (content[0].text !== 'hello') throw new Error(content[0].text);
      times.push(performance.now() - start);
    }
    return times;
  };
  const clients = await Promise.all(Array.from({ length: CALLERS }, connect));
  const start = performance.now();
  await Promise.all(clients.map((client) => callTimes(client, CALLS)));
  const perSecond = (CALLERS * CALLS * 1000) / (performance.now() - start);
  const median = percentile(await callTimes(clients[0], CALLS_IN_TURN), 0.5);
  await Promise.all(clients.map((client) => client.close()));
  return { perSecond, median };
}

const direct = spawn(process.execPath, [SERVER, 'http']);
process.once('exit', () => direct.kill());
const url = String(await once(direct.stdout, 'data')).trim();
const sources = { stdio: { command: process.execPath, args: [SERVER] }, http: { url } };
const targets = Object.fromEntries(
  Object.entries(sources).map(([id, source]) => [
    id,
    { source: { type: 'mcp', ...source }, schedule: NEVER, gateway: { mode: 'enforce' } },
  ]),
);
const place = workspace({ 'driftmend.yaml': { targets } });
place.run('approve');
const tokenOf = (id) => String(place.run('token', 'create', id, '--role', 'gateway', '--instance', id)).trim();

await withDaemon(place, async (daemon) => {
  const contenders = { "the SDK's HTTP server": { url, token: 'unused' } };
  for (const id of Object.keys(targets))
    contenders[`the gateway, before it over ${id}`] = { url: `${daemon.url}/gateway/${id}/mcp`, token: tokenOf(id) };
  const rounds = [];
  // The first round only warms up.
  for (let round = 0; round <= ROUNDS; round += 1) {
    const results = [];
    for (const contender of Object.values(contenders)) results.push(await measure(contender));
    if (round > 0) rounds.push(results);
  }
  const medianOf = (read) => percentile(rounds.map(read), 0.5);
  console.table(
    Object.keys(contenders).map((contender, index) => ({
      contender,
      'calls a second': Math.round(medianOf((results) => results[index].perSecond)),
      'of the throughput': medianOf((results) => results[index].perSecond / results[0].perSecond).toFixed(2),
      'median, ms': medianOf((results) => results[index].median).toFixed(2),
      'added, ms': medianOf((results) => results[index].median - results[0].median).toFixed(2),
    })),
  );
});
direct.kill();
