import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repositoryPath, workspace } from '../support/cli.ts';
import { INTEGER, object, returning, STRING, spec, summarise, V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';

const REMOVED = ['breaking output-field-removed grams'];

test('diff reads standard input', async () => {
  const place = workspace({ 'old.json': V1 });
  const fed = (text, ...sides) => {
    const { child, ended } = place.start(['diff', ...sides, '--format', 'json']);
    child.stdin.on('error', () => {}).end(text);
    return ended.then(({ stdout }) => JSON.parse(stdout));
  };
  expect(
    summarise((await fed(Buffer.from(`\ufeff${JSON.stringify(V2)}`, 'utf16le'), 'old.json', '-')).findings),
  ).toEqual(REMOVED);
  expect([await fed('', 'old.json', '-'), await fed('{}', '-', '-')]).toEqual([
    { error: 'standard input is empty' },
    { error: 'only one side can be standard input' },
  ]);
});

test('diff reads git revisions, with the other files of a split spec from the same revision', async () => {
  const place = workspace({
    'my api/spec.json': spec({ '/parcels': { get: returning({ $ref: '../shared/parcel.json' }) } }),
    'shared/parcel.json': object({ id: STRING, grams: INTEGER }),
    'odd:name.json': V1,
  });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
      cwd: place.folder,
      stdio: 'ignore',
    });
  git('init', '-b', 'main');
  git('add', 'my api', 'shared');
  git('commit', '-m', 'first');
  place.write('shared/parcel.json', object({ id: STRING }));
  expect(summarise((await place.json(['diff', 'main:my api/spec.json', 'my api/spec.json'])).findings)).toEqual(
    REMOVED,
  );
  const inside = execFileSync(
    process.execPath,
    [repositoryPath('dist/cli/main.js'), 'diff', 'main:./spec.json', 'HEAD@{0}:my api/spec.json'],
    { cwd: join(place.folder, 'my api') },
  );
  expect(String(inside)).toBe('openapi: no changes\n');
  expect((await place.json(['diff', 'odd:name.json', 'odd:name.json'])).findings).toEqual([]);
  const refusal = async (side) => (await place.json(['diff', side, 'odd:name.json'])).error;
  expect([await refusal('nope:x.json'), await refusal('main:x.json')]).toEqual([
    expect.stringContaining('fetch that revision'),
    expect.stringContaining('does not exist'),
  ]);
});

const METADATA = {
  system: 'Depot Tools',
  environment: 'test',
  server: 'external',
  approved_by: 'qa.signoff',
  approved_at_epoch_ms: 1_900_000_000_000,
};

test("GatePOST's two commands work, and any change exits 2", async () => {
  const place = workspace({ 'live.json': V1 });
  const flags = [
    '--system',
    'Depot Tools',
    '--environment',
    'test',
    '--server',
    'external',
    '--approved-by',
    'qa.signoff',
  ];
  expect((await place.run(['snapshot', '--schema', 'live.json', '--out', 'signed/approved.json', ...flags])).code).toBe(
    0,
  );
  expect(JSON.parse(place.read('signed/approved.json'))).toEqual({
    metadata: { ...METADATA, approved_at_epoch_ms: expect.any(Number) },
    schema: V1,
  });
  const checked = async (live) => {
    place.write('live.json', live);
    const { code, findings = [] } = await place.json([
      'check',
      '--snapshot',
      'signed/approved.json',
      '--schema',
      'live.json',
    ]);
    return [code, ...summarise(findings)];
  };
  expect(await checked(V1)).toEqual([0]);
  expect(await checked(V2)).toEqual([2, ...REMOVED]);
  expect(await checked({ ...V1, 'x-build': 7 })).toEqual([2, expect.stringContaining('x-build')]);
  expect((await checked({ other: 'kind' }))[0]).toBe(2);
  expect(await checked('{')).toEqual([1]);
  expect((await place.run(['check', '--snapshot', 'signed/approved.json'])).stderr).toContain('go together');
  place.write('live.json', V2);
  expect(summarise((await place.json(['diff', 'signed/approved.json', 'live.json'])).findings)).toEqual(REMOVED);
});

test("add imports GatePOST's snapshots as baselines, with who approved them", async () => {
  let limits = { perMinute: 60 };
  const vendor = await listen(() => limits);
  const tools = [
    { name: 'find_depots', description: 'Old words.', inputSchema: object({ postcode: STRING }, ['postcode']) },
  ];
  const sample = {
    name: 'find_depots',
    arguments: { postcode: '10' },
    result: { content: [{ type: 'text', text: '[{"name": "a live value", "dock": 1}]' }] },
  };
  const initialize = {
    protocolVersion: '2025-11-25',
    serverInfo: { name: 'depot', version: '1.0.0' },
    capabilities: { tools: { listChanged: true } },
  };
  const place = workspace({
    'limits.json': { metadata: { ...METADATA, system: 'Limits', server: vendor.url }, schema: limits },
    'depot.json': {
      metadata: METADATA,
      schema: { baselineType: 'mcp_stdio_contract', initialize, tools, toolCallSamples: [sample] },
    },
  });
  expect((await place.run(['add', 'limits.json'])).stdout).toContain('Added limits');
  expect(await place.check()).toMatchObject({
    code: 0,
    kind: 'document',
    baseline: { by: 'qa.signoff', at: '2030-03-17T17:46:40.000Z' },
  });
  limits = { perMinute: 30 };
  expect((await place.check()).code).toBe(2);
  expect((await place.run(['add', 'limits.json'])).code).toBe(0);
  await place.approve();
  expect((await place.run(['add', 'limits.json'])).stderr).toContain('was left as it is');

  expect((await place.run(['add', 'depot.json'])).stdout).toContain('Next: driftmend add depot-tools');
  await place.run([
    'add',
    'depot',
    '--baseline',
    'depot.json',
    '--',
    process.execPath,
    repositoryPath('examples/depot/server.js'),
  ]);
  expect(place.read('baselines/depot.json')).not.toContain('live value');
  expect(summarise((await place.json(['check', 'depot'])).targets[0].findings)).toEqual(
    expect.arrayContaining(['warning output-field-removed [].dock', 'warning model-text-changed']),
  );
});

test('a diff of JSON and YAML loads no parser of another format', async () => {
  const place = workspace({ 'a.json': V1, 'b.yaml': `# Not JSON.\n${JSON.stringify(V1)}` });
  const { code, stderr } = await place.run(['diff', 'a.json', 'b.yaml'], { NODE_DEBUG: 'esm,module' });
  const loaded = new Set([...stderr.matchAll(/node_modules\/([\w-]+)\//g)].map(([, name]) => name));
  expect([code, ...[...loaded].filter((name) => /yaml|xml|csv|proto|graphql|shell/.test(name))]).toEqual([
    0,
    'js-yaml',
  ]);
});
