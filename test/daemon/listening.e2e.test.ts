import { expect, test } from 'vitest';
import { fixture, isRunning, serve, watching } from '../support/cli.ts';
import { tool } from '../support/contracts.ts';
import { startServer } from '../support/mcp.ts';
import { NEVER } from '../support/watch.ts';

async function listening(source, files = {}) {
  const place = watching({ type: 'mcp', listen: true, ...source }, { schedule: NEVER }, files);
  await place.approve();
  const daemon = await serve(place);
  await expect.poll(() => daemon.stateOf('vendor')).toBe('trusted');
  return { ...daemon, place };
}

test.each(['sessions', 'stateless'])('a list-changed notification over HTTP triggers a check: %s', async (mode) => {
  const server = await startServer([fixture('changing-server.js'), mode]);
  const { stateOf, stop } = await listening({ url: `${server.url}/mcp` });
  await expect
    .poll(() => fetch(`${server.url}/change`, { method: 'POST' }).then(() => stateOf('vendor')), { interval: 300 })
    .toBe('drifted');
  expect(await stop()).toMatchObject({ code: 0, stderr: '' });
});

test('so does one over stdio, and the listening server ends with the daemon', async () => {
  const script = (tools) => ({ tools, announces: true });
  const { place, stateOf, stop } = await listening(
    { command: process.execPath, args: [fixture('mcp-server.js'), 'script.json'] },
    { 'script.json': script([tool('a'), tool('b')]) },
  );
  await expect.poll(() => place.read('pids').trim().split('\n').length).toBe(3);
  place.write('script.json', script([tool('a')]));
  await expect.poll(() => stateOf('vendor')).toBe('drifted');
  await stop();
  expect(place.read('pids').trim().split('\n').map(Number).filter(isRunning)).toEqual([]);
});
