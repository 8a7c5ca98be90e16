import { statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  INTEGER,
  object,
  returning,
  STRING,
  spec,
  specReturning,
  summarise,
  tool,
  V1,
  V2,
} from '../support/contracts.ts';
import { watching, workspace } from '../support/in-process.ts';

const FILE = { type: 'file', path: 'spec.json' };

describe('add and init', () => {
  it('keeps comments, and takes a command after --', async () => {
    const place = workspace({
      'driftmend.yaml': '# ours\ntargets:\n  old: # keep\n    source: { type: file, path: a.json }\n',
    });
    expect(
      (
        await place.run([
          'add',
          'search',
          '--no-try',
          '--env',
          'KEY=${KEY}',
          '--',
          'npx',
          '-y',
          'server',
          '--format',
          'x',
        ])
      ).code,
    ).toBe(0);
    expect((await place.run(['add', '--no-try', 'https://api.vendor.example/openapi.json'])).stdout).toContain(
      'Added vendor',
    );
    const text = place.read('driftmend.yaml');
    for (const piece of ['# ours', '# keep', 'args: [ -y, server, --format, x ]', 'KEY: ${KEY}'])
      expect(text).toContain(piece);
  });

  it.each([
    [['init'], 'already exists'],
    [['add', 'vendor', 'spec.json'], 'already has a target named "vendor"'],
    [['add', '../up', 'spec.json'], 'not a valid name'],
    [['add', 'other', 'vendor.example/parcels'], 'put https:// or http:// in front'],
    [['add', 'other', 'missing.json'], 'neither an http(s) URL nor a file'],
    [['add', 'other', 'https://'], 'must be an http:// or https:// URL'],
  ])('refuses %j and changes nothing', async (args, message) => {
    const place = watching(FILE, {}, { 'spec.json': V1 });
    const before = place.read('driftmend.yaml');
    expect(await place.run(args)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    expect(place.read('driftmend.yaml')).toBe(before);
  });
});

describe('baselines', () => {
  it('record who, when and why, with sorted keys and no examples', async () => {
    const fields = { zone: { ...STRING, example: 'a sample value' }, example: INTEGER };
    const place = watching(FILE, {}, { 'spec.json': specReturning(fields) });
    await place.run(['approve', '--by', 'ops', '--note', 'first look']);
    const baseline = JSON.parse(place.read('baselines/vendor.json'));
    expect(baseline).toMatchObject({ formatVersion: 1, kind: 'openapi', approvedBy: 'ops', note: 'first look' });
    expect(baseline.hash).toMatch(/^v1-[\da-f]{64}$/);
    expect(new Date(baseline.approvedAt).toISOString()).toBe(baseline.approvedAt);
    const { properties } = baseline.contract.paths['/parcels'].get.responses[200].content['application/json'].schema;
    expect(Object.entries(properties)).toEqual([
      ['example', INTEGER],
      ['zone', STRING],
    ]);
  });

  it('are not touched by approving the same contract in another spelling', async () => {
    const place = watching(FILE, {}, { 'spec.json': V1 });
    await place.approve();
    const stamp = () => [
      place.read('baselines/vendor.json'),
      statSync(join(place.folder, 'baselines/vendor.json')).mtimeMs,
    ];
    const before = stamp();
    place.write('spec.json', specReturning({ grams: { ...INTEGER, example: 3 }, id: STRING }));
    expect((await place.json(['approve', '--by', 'another'])).targets[0].result).toBe('unchanged');
    expect(stamp()).toEqual(before);
  });

  it('are not replaced by a failed capture, another kind or an unexpected snapshot', async () => {
    const place = watching(FILE, {}, { 'spec.json': V1 });
    await place.approve();
    const [before, { snapshot }] = [place.read('baselines/vendor.json'), await place.check()];
    for (const [content, args, message] of [
      [JSON.stringify(V1).slice(0, 60), [], 'ends too early'],
      [{ tools: [tool('find')] }, [], 'now of kind mcp'],
      [V2, ['--expect', snapshot], 'the source has changed'],
    ]) {
      place.write('spec.json', content);
      expect(await place.run(['approve', ...args])).toMatchObject({
        code: 1,
        stdout: expect.stringContaining(message),
      });
    }
    expect(place.read('baselines/vendor.json')).toBe(before);
    expect(place.list('baselines')).toEqual(['vendor.json']);
  });

  it('name a merge conflict, and can then be approved again', async () => {
    const place = watching(
      FILE,
      {},
      { 'spec.json': V1, 'baselines/vendor.json': '{\n<<<<<<< ours\n"a": 1\n=======\n>>>>>>> theirs\n}' },
    );
    expect(await place.check()).toMatchObject({
      code: 1,
      error: expect.stringContaining('line 2: it has unresolved merge-conflict'),
    });
    await place.approve();
    expect((await place.check()).state).toBe('trusted');
  });

  it('of a later format are refused and kept', async () => {
    const place = watching(FILE, {}, { 'spec.json': V1, 'baselines/vendor.json': '{"formatVersion": 3}' });
    expect((await place.run(['approve'])).stdout).toContain('Upgrade driftmend');
    expect(place.read('baselines/vendor.json')).toBe('{"formatVersion": 3}');
  });

  it('keep long integers and awkward keys', async () => {
    const text = (id) => `{"__proto__": {"id": ${id}}, "constructor": 1}`;
    const place = watching(FILE, {}, { 'spec.json': text('9007199254740993123') });
    await place.approve();
    expect((await place.check()).findings).toEqual([]);
    place.write('spec.json', text('9007199254740993124'));
    const { stdout, targets } = await place.json(['check']);
    expect(summarise(targets[0].findings)).toEqual(['warning value-changed __proto__.id']);
    expect(stdout).toContain('"after": 9007199254740993124');
  });
});

describe('check', () => {
  it('goes on past a failing target, lets drift win, and creates nothing', async () => {
    const targets = Object.fromEntries(
      ['gone', 'moved', 'still'].map((name) => [name, { source: { type: 'file', path: `${name}.json` } }]),
    );
    const place = workspace({ 'driftmend.yaml': { targets }, 'gone.json': V1, 'moved.json': V1, 'still.json': V1 });
    await place.approve();
    place.write('gone.json', '');
    expect((await place.run(['check'])).code).toBe(1);
    place.write('moved.json', V2);
    const files = place.list();
    const report = await place.json(['check']);
    expect(report.code).toBe(2);
    expect(report.targets.map(({ state }) => state)).toEqual(['unreachable', 'drifted', 'trusted']);
    expect(report.targets[0]).toMatchObject({ findings: [], error: 'gone.json is empty' });
    expect(place.list()).toEqual(files);
  });

  it('takes --fail-on from the flag, then the variable, then .env, then the file', async () => {
    const config = { failOn: 'info', targets: { vendor: { source: FILE } } };
    const place = workspace({ 'driftmend.yaml': config, 'spec.json': V2 });
    await place.approve();
    place.write('spec.json', V1);
    expect((await place.run(['check'])).code).toBe(2);
    place.write('.env', 'DRIFTMEND_FAIL_ON=breaking');
    expect((await place.run(['check'])).code).toBe(0);
    expect((await place.run(['check'], { DRIFTMEND_FAIL_ON: 'info' })).code).toBe(2);
    expect((await place.run(['check', '--fail-on', 'warning'], { DRIFTMEND_FAIL_ON: 'info' })).code).toBe(0);
  });

  it('applies uses, ignore and rules from the config, and counts what it ignored', async () => {
    const both = (properties) =>
      spec({ '/a': { get: returning(object(properties)) }, '/b': { get: returning(object({ b: properties.id })) } });
    const settings = {
      uses: ['GET /a'],
      ignore: [{ path: 'grams', reason: 'never read' }],
      rules: { 'output-type-changed': 'warning' },
    };
    const place = watching(FILE, settings, { 'spec.json': both({ id: STRING, grams: INTEGER }) });
    await place.approve();
    place.write('spec.json', both({ id: INTEGER }));
    const { findings, ignored } = await place.check();
    expect(summarise(findings)).toEqual(['warning output-type-changed id', 'info output-type-changed b']);
    expect(ignored).toMatchObject([{ path: 'grams', reason: 'never read' }]);
    expect((await place.run(['check'])).stdout).toContain('1 ignored');
  });

  it("resolves paths from the config's folder", async () => {
    const place = workspace({ 'team/watch.yaml': { targets: { vendor: { source: FILE } } }, 'team/spec.json': V1 });
    expect((await place.run(['approve', '--config', 'team/watch.yaml'])).code).toBe(0);
    expect(place.list('team/baselines')).toEqual(['vendor.json']);
  });
});

describe('output', () => {
  it("keeps a vendor's control characters out of the terminal, and colours only when asked", async () => {
    const hostile = '\u001b[2Jgone\n::error::x\u009b';
    const place = workspace({
      'a.json': [tool(hostile), tool('keep', {}, { description: 'Reads.' })],
      'b.json': [tool('keep', {}, { description: 'Reads.\u200b' })],
    });
    const { stdout } = await place.run(['diff', 'a.json', 'b.json']);
    expect(stdout).toContain('<U+001B>[2Jgone\\n::error::x<U+009B> was removed');
    expect(stdout).toContain('{+Reads.<U+200B>+}');
    expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    expect((await place.json(['diff', 'a.json', 'b.json'])).stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    expect((await place.run(['diff', 'a.json', 'b.json'], { FORCE_COLOR: '1' })).stdout).toContain('\u001b[31m');
  });
});
