import { expect, it } from 'vitest';
import { fixture, serve, watching } from '../support/cli.ts';
import { summarise, tool } from '../support/contracts.ts';

const asText = (text) => ({ content: [{ type: 'text', text }] });
const structured = (structuredContent) => ({ content: [], structuredContent });
const script = (result) => ({ tools: [tool('list'), tool('erase')], results: { list: result } });

function sampling(result) {
  const source = {
    type: 'mcp',
    command: process.execPath,
    args: [fixture('mcp-server.js'), '{{context.script}}.json'],
    cwd: '{{context.folder}}',
    calls: [{ tool: 'list', arguments: { limit: '{{context.limit:int}}' } }],
  };
  return watching(
    source,
    { context: { script: 'script', folder: 'server', limit: '2' } },
    { 'server/script.json': script(result) },
  );
}

it('makes only the listed call, stores no value, and hashes no count', async () => {
  const place = sampling(asText('[{"id": 1, "name": "Ada Lovelace"}]'));
  await place.approve();
  expect(place.read('server/calls')).toBe('{"name":"list","arguments":{"limit":2}}\n');
  expect(place.read('baselines/vendor.json')).not.toContain('Lovelace');

  place.write('server/script.json', script(asText('[{"id": 2, "name": "Bo"}, {"id": 3, "name": "Cy"}]')));
  const same = await place.check();
  expect(same).toMatchObject({ state: 'trusted', findings: [], snapshot: same.baseline.hash });

  place.write('server/script.json', script(asText('[{"id": "x", "name": "Bo"}]')));
  const { code, findings } = await place.check();
  expect([code, summarise(findings), findings[0].subjects]).toEqual([
    2,
    ['warning output-type-changed [].id'],
    ['list'],
  ]);
});

it('the daemon finds drift in a result, and stores no value', async () => {
  const place = sampling(structured({ id: 1, name: 'Ada Lovelace' }));
  await place.approve();
  place.write('server/script.json', script(structured({ name: 'Ada Lovelace' })));
  const daemon = await serve(place);
  await daemon.api('targets/vendor/check', 'POST');
  expect(await daemon.stateOf('vendor')).toBe('drifted');
  await daemon.stop();
  for (const name of place.list('.driftmend')) expect(place.read(`.driftmend/${name}`)).not.toContain('Lovelace');
});

it('does not call a tool that is gone, and reports it as drift', async () => {
  const place = sampling(structured({ id: 1 }));
  await place.approve();
  place.write('server/script.json', { tools: [tool('erase')] });
  const { findings, notes } = await place.check();
  expect(summarise(findings)).toEqual(['breaking subject-removed']);
  expect(notes).toEqual(['list was not called, as the server has no such tool']);
  expect(place.read('server/calls').trim().split('\n')).toHaveLength(1);
});

it.each([
  [{ ...asText('no quota left'), isError: true }, 'the call to list failed: no quota left'],
  [undefined, 'the call to list failed: MCP error -32601: Method not found'],
  [
    asText('['.repeat(600) + ']'.repeat(600)),
    'the nesting of the result of list is past the limit of 500 levels (limits.depth)',
  ],
])('a call that fails makes the instance unreachable (%#)', async (result, error) => {
  expect(await sampling(result).check()).toMatchObject({ code: 1, state: 'unreachable', error });
});

it('fills placeholders in the environment, and hides a credential there', async () => {
  const env = { REGION: '{{context.region}}', API_TOKEN: '{{context.word}}' };
  const source = { type: 'mcp', command: process.execPath, args: [fixture('mcp-server.js'), 'script.json'], env };
  const place = watching(
    source,
    { context: { region: 'eu', word: 'open-sesame' } },
    { 'script.json': { tools: [], showEnvironment: true } },
  );
  await place.approve();
  const { instructions } = JSON.parse(place.read('baselines/vendor.json')).contract;
  expect(JSON.parse(instructions)).toMatchObject({ REGION: 'eu', API_TOKEN: 'REDACTED' });
});
