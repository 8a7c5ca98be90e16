import { expect, test } from 'vitest';
import { offsetOf, spreadOf } from '../../src/daemon/schedule.ts';
import { INTEGER, specReturning, V1, V2 } from '../support/contracts.ts';
import { watched } from '../support/watch.ts';

const WORSE = specReturning({ id: INTEGER });

test('one incident holds a drift: it ignores a blip, alerts when it grows, and ends when the vendor reverts', async () => {
  const { api, vendor, check, incidents, raised, url, receiver } = await watched();
  vendor.queued = [V2];
  expect((await check(V1)).state).toBe('trusted');
  expect(await incidents()).toEqual([]);

  await check(V2);
  await check(V2);
  const [{ id }] = await incidents();
  await expect
    .poll(() => receiver.requests.map(({ body }) => JSON.parse(body).data.incident.url))
    .toEqual([`${url}/incidents/${id}`]);
  expect(await api(`incidents/${id}/acknowledge`, 'POST', { note: 'on it' })).toMatchObject({
    state: 'acknowledged',
    acknowledged: { by: 'admin' },
  });

  await check(WORSE);
  await check(V2);
  await check(WORSE);
  expect(await incidents()).toMatchObject([{ id, state: 'open', severity: 'breaking' }]);

  vendor.answer = V1;
  expect(await api(`incidents/${id}/retest`, 'POST')).toMatchObject({ state: 'resolved', resolution: 'reverted' });
  expect(await raised()).toEqual(['target.drifted', 'incident.acknowledged', 'target.drifted', 'incident.resolved']);
  expect((await api(`incidents/${id}/acknowledge`, 'POST')).error.code).toBe('stale');
});

test('the same drift in many accounts is one alert, and so is its end', async () => {
  const { check, incidents, raised } = await watched({ accounts: { acme: {}, bolt: {} } });
  const ids = ['vendor', 'vendor+acme', 'vendor+bolt'];
  await Promise.all(ids.map((id) => check(V2, id)));
  expect((await incidents()).length).toBe(3);
  expect(await raised()).toEqual(['target.drifted']);
  await Promise.all(ids.map((id) => check(V1, id)));
  expect(await raised()).toEqual(['target.drifted', 'incident.resolved']);
});

test('an outage has thresholds of its own, and reminders are capped', async () => {
  const { check, incidents, raised } = await watched({ incidents: { remindHours: 1e-9, reminders: 2 } });
  for (const answer of [undefined, undefined, V1, undefined, undefined]) await check(answer);
  expect(await incidents()).toEqual([]);
  for (const answer of [undefined, undefined, undefined, undefined, V1]) await check(answer);
  expect(await incidents()).toMatchObject([
    { kind: 'unreachable', state: 'open', summary: expect.stringContaining('404') },
  ]);
  await check(V1);
  expect(await raised()).toEqual(['target.unreachable', 'incident.reminder', 'incident.reminder', 'incident.resolved']);
});

test('approval allows a harmless change since, refuses a new finding, and is audited', async () => {
  const { api, vendor, check, incidents } = await watched();
  const { snapshot } = await check(V2);
  vendor.answer = WORSE;
  expect((await api('targets/vendor/approve', 'POST', { expect: snapshot })).error.code).toBe('not_approved');
  vendor.answer = { ...V2, info: { ...V2.info, version: '99' } };
  expect(
    (await api('targets/vendor/approve', 'POST', { expect: snapshot, by: 'someone else', note: 'migrated' })).result,
  ).toBe('approved');
  expect(await incidents()).toMatchObject([{ resolution: 'approved' }]);
  expect((await api('audit')).entries).toMatchObject([
    { actor: 'admin', action: 'approve', target: 'vendor', note: 'migrated' },
  ]);
  expect((await api(`snapshots/${snapshot}`)).kind).toBe('openapi');
});

test('an override goes into the workspace, where CI sees it', async () => {
  const { api, check, incidents, place } = await watched();
  await check(V2);
  const [{ id }] = await incidents();
  expect((await api(`incidents/${id}/override`, 'POST', { until: '2001-01-01', reason: 'late' })).status).toBe(400);
  expect((await api(`incidents/${id}/override`, 'POST', { until: '2099-01-01', reason: 'unused' })).resolution).toBe(
    'overridden',
  );
  expect(await place.check()).toMatchObject({ code: 0, ignored: [{ reason: 'unused' }] });
  expect((await api('audit')).entries).toMatchObject([{ action: 'override', target: 'vendor', note: 'unused' }]);
});

test('takes over a changed workspace, and keeps the last good config over a broken one', async () => {
  const { api, check, config, incidents, place, stateOf } = await watched();
  await check(V2);
  place.write('driftmend.yaml', { targets: { vendor: { source: { type: 'htp' } } } });
  await expect.poll(async () => (await api('status')).configError).toContain('source.type');
  expect(await stateOf('vendor')).toBe('drifted');

  place.write('spec.json', V1);
  place.write('driftmend.yaml', {
    ...config,
    targets: { local: { source: { type: 'file', path: 'spec.json' }, schedule: '0 3 29 2 *', timezone: 'Asia/Tokyo' } },
  });
  await expect.poll(() => stateOf('local')).toBe('unapproved');
  expect((await api('status')).configError).toBeUndefined();
  expect((await api('targets/local')).nextCheckAt).toMatch(/-02-28T18:0/);
  expect(await incidents()).toMatchObject([{ resolution: 'removed' }]);
  await place.approve();
  await expect.poll(() => stateOf('local')).toBe('trusted');
  place.write('spec.json', V2);
  await expect.poll(() => stateOf('local')).toBe('drifted');
});

test('spreads instances over the first half of the shortest gap', () => {
  const offsets = Array.from({ length: 200 }, (_, index) =>
    offsetOf(`crm+${index}`, spreadOf([0, 60_000, 900_000].map((at) => new Date(at)))),
  );
  expect([...new Set(offsets.map((offset) => Math.floor(offset / 10_000)))].toSorted((a, b) => a - b)).toEqual([
    0, 1, 2,
  ]);
});
