import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { INTEGER, STRING, specReturning } from '../support/contracts.ts';
import { workspace } from '../support/in-process.ts';
import { APP, BEFORE, configWith, driftedApp } from '../support/parcel-app.ts';

const keptBy = ({ findings }) => findings.filter(({ severity }) => severity !== 'info').map(({ path }) => path);

test('lists what was found, and where', async () => {
  const { code, stdout } = await (await driftedApp()).run(['usage', '--all']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/GET \/parcels +src\/app\.js:1\n.*grams +src\/app\.js:3/);
  expect(stdout).not.toMatch(/depots|sender_name/);
});

test('--write saves it, so that a check without the code keeps the same findings', async () => {
  const place = await driftedApp({});
  place.write('driftmend.yaml', '# Ours.\ntargets:\n  vendor:\n    source: { type: file, path: spec.json } # kept\n');
  expect((await place.run(['usage', '--code', 'src', '--write'])).stdout).toContain('Saved as "uses"');
  const written = place.read('driftmend.yaml');
  expect(parse(written).targets.vendor.uses).toEqual([{ subject: 'GET /parcels', reads: ['grams', 'id'], sends: [] }]);
  expect(written).toMatch(/^# Ours\.\n.*# kept\n/s);

  await place.run(['usage', '--code', 'src', '--write']);
  expect(place.read('driftmend.yaml')).toBe(written);
  rmSync(`${place.folder}/src`, { recursive: true });
  expect(keptBy(await place.check())).toEqual(['grams']);
});

test('--write takes nothing away from what was declared', async () => {
  const place = await driftedApp({ uses: ['GET /depots', { subject: 'GET /parcels', reads: ['sender_name'] }] });
  await place.run(['usage', '--code', 'src', '--write']);
  expect(keptBy(await place.check()).sort()).toEqual(['grams', 'opens_at', 'sender_name']);
});

test.each([
  [[], 'Name the code with --code PATH'],
  [['--code', 'lost'], 'nothing was written: code: lost matches no file'],
])('--write with %j refuses', async (flags, message) => {
  const place = await driftedApp({});
  const before = place.read('driftmend.yaml');
  const { code, stderr } = await place.run(['usage', '--write', ...flags]);
  expect([code, stderr, place.read('driftmend.yaml')]).toEqual([1, expect.stringContaining(message), before]);
});

test('asks for a baseline first', async () => {
  const place = workspace({ 'driftmend.yaml': configWith({ code: ['src'] }), 'spec.json': BEFORE, 'src/app.js': APP });
  const { code, stdout } = await place.run(['usage']);
  expect([code, stdout]).toEqual([1, expect.stringContaining('driftmend approve vendor')]);
});

test('a check sees an edit of the code, though the spec is the same', async () => {
  const place = await driftedApp();
  expect(keptBy(await place.check())).toEqual(['grams']);
  place.write('src/more.js', 'log(parcel.senderName);');
  expect(keptBy(await place.check()).sort()).toEqual(['grams', 'sender_name']);
});

test('a deprecated field counts as used only where the code uses it', async () => {
  const deprecated = specReturning({
    id: STRING,
    grams: { ...INTEGER, deprecated: true },
    sender_name: { ...STRING, deprecated: true },
  });
  const place = workspace({
    'driftmend.yaml': configWith({ code: ['src'] }),
    'spec.json': deprecated,
    'src/app.js': APP,
  });
  await place.approve();
  const { notices } = await place.check();
  expect(notices.map(({ path, used, usedAt }) => [path, used, usedAt?.[0]]).sort()).toEqual([
    ['grams', true, { file: 'src/app.js', line: 3 }],
    ['sender_name', false, undefined],
  ]);
});
