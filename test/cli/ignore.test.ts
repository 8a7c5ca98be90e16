import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { dropFromList } from '../../src/config/edit.ts';
import { ignoreFinding, override } from '../../src/daemon/decisions.ts';
import { object, ref, returning, STRING, spec, specReturning, V1, V2 } from '../support/contracts.ts';
import { daemonInProcess } from '../support/daemon.ts';
import { workspace } from '../support/in-process.ts';
import { configWith, driftedApp } from '../support/parcel-app.ts';

const GRAMS = { rule: 'output-field-removed', subject: 'GET /parcels', path: 'grams' };
const entriesIn = (place) => parse(place.read('driftmend.yaml')).targets.vendor.ignore;

async function drifted(before, after) {
  const place = workspace({ 'driftmend.yaml': configWith({}), 'spec.json': before });
  await place.approve();
  place.write('spec.json', after);
  return { place, ids: (await place.check()).findings.map(({ id }) => id) };
}

test('the id that check shows is ignored by its start, in a readable entry', async () => {
  const place = await driftedApp();
  const { stdout } = await place.run(['check']);
  expect(stdout).toContain('driftmend ignore vendor ID --reason TEXT');
  const [, id] = /\(output-field-removed, (\w{16})\)/.exec(stdout);
  const result = await place.json([
    'ignore',
    'vendor',
    id.slice(0, 6),
    '--reason',
    'has a fallback',
    '--until',
    '2199-01-31',
  ]);
  expect(result).toMatchObject({ code: 0, ignored: [id], path: 'driftmend.yaml' });
  expect(entriesIn(place)).toEqual([{ ...GRAMS, finding: id, until: '2199-01-31', reason: 'has a fallback' }]);
  expect(await place.check()).toMatchObject({ code: 0, ignored: [{ id }] });
  expect((await place.run(['ignore', 'vendor', id, '--reason', 'again'])).stderr).toContain(
    'is already ignored until 2199-01-31: has a fallback',
  );
});

test("it covers all of a finding's subjects, and no later change to the field", async () => {
  const shared = (grams) =>
    spec(
      { '/a': { get: returning(ref('Parcel')) }, '/b': { get: returning(ref('Parcel')) } },
      { Parcel: object({ grams }) },
    );
  const { place, ids } = await drifted(shared({ type: 'integer' }), shared(STRING));
  await place.run(['ignore', 'vendor', ids[0], '--reason', 'parsed']);
  expect((await place.check()).code).toBe(0);
  place.write('spec.json', shared({ type: 'boolean' }));
  expect((await place.check()).code).toBe(2);
});

test("a vendor's name for a field reads no variable", async () => {
  const { place, ids } = await drifted(specReturning({ id: STRING, '${UNSET}\n': STRING }), V2);
  expect((await place.run(['ignore', 'vendor', ids[0], '--reason', 'unused'])).code).toBe(0);
  expect(await place.check()).toMatchObject({ code: 0, state: 'trusted' });
});

test('each mistake has its own message, and writes nothing', async () => {
  const fields = Object.fromEntries(Array.from({ length: 17 }, (_, index) => [`f${index}`, STRING]));
  const { place, ids } = await drifted(specReturning({ id: STRING, ...fields }), V2);
  const [sharedStart] = ids.find((id) => ids.some((other) => other !== id && other[0] === id[0]));
  const errorOf = async (...args) => {
    const { code, stderr } = await place.run(['ignore', '--reason', 'why', ...args]);
    expect(code).toBe(1);
    return stderr;
  };
  expect(await errorOf('vendor', sharedStart)).toMatch(/matches the ids of \d+ findings/);
  expect(await errorOf('vendor', 'zz')).toMatch(new RegExp(`no finding[^]*${ids[0]} {2}GET /parcels: [^]*and 7 more`));
  expect(await errorOf('vendor', '')).toContain('no finding');
  expect(await errorOf('vendro', ids[0])).toContain('no target named');
  expect(await errorOf('vendor', ids[0], '--reason', ' ')).toContain('--reason');
  for (const day of ['2001-01-01', '2199-02-31', 'soon'])
    expect(await errorOf('vendor', ids[0], '--until', day)).toContain('--until takes today or a later day');
  place.write('spec.json', '{');
  expect(await errorOf('vendor', ids[0])).toContain('the findings of vendor are not known');
  expect(entriesIn(place)).toBeUndefined();
});

test('the daemon writes the same entry for an ignore and an override, and removes old entries too', async () => {
  const { daemon, place, store, services, scheduledCheck } = await daemonInProcess({
    'driftmend.yaml': configWith({ ignore: [{ id: 'abc', reason: 'old' }] }),
    'spec.json': V1,
  });
  place.write('spec.json', V2);
  await scheduledCheck();
  const [{ id }] = (await scheduledCheck('vendor', 'suspect')).findings;
  await ignoreFinding(daemon.runtime, services.workspace, 'vendor', { finding: id, reason: 'unused' });
  const [incident] = await store.incidents.unresolved();
  await override(daemon.runtime, services.workspace, incident.id, { until: '2199-01-31', reason: 'later' });
  await dropFromList(services.workspace, 'vendor', 'ignore', 'abc');
  expect(entriesIn(place)).toEqual([
    { ...GRAMS, finding: id, reason: 'unused' },
    { ...GRAMS, finding: id, until: '2199-01-31', reason: 'later' },
  ]);
  await dropFromList(services.workspace, 'vendor', 'ignore', id);
  expect(entriesIn(place)).toBeUndefined();
});
