import { execFileSync } from 'node:child_process';
import { chmodSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serve, TOKEN } from '../support/cli.ts';
import { STRING, specReturning, V2 } from '../support/contracts.ts';
import { watched } from '../support/watch.ts';

const ROUNDS = 20;
const withFieldsFrom = (first) =>
  specReturning(
    Object.fromEntries(Array.from({ length: ROUNDS + 1 - first }, (_, index) => [`field${first + index}x`, STRING])),
  );

test('killed at 20 random moments, it loses no incident, approval or alert', { timeout: 240_000 }, async () => {
  const { vendor, receiver, place, stop } = await watched({}, {}, () => sleep(60, {}));
  await stop();
  vendor.answer = withFieldsFrom(0);
  await place.approve();
  const approved = [];
  let daemon = await serve(place);
  for (const [round, delay] of fc
    .sample(fc.noBias(fc.integer({ min: 0, max: 200 })), { seed: 7, numRuns: ROUNDS })
    .entries()) {
    const { api, stop: kill } = daemon;
    await api('targets/vendor/check', 'POST');
    vendor.answer = withFieldsFrom(round + 1);
    const work = async () => {
      await api('targets/vendor/check', 'POST');
      if (round % 2 === 0) approved.push((await api('targets/vendor/approve', 'POST')).snapshot);
    };
    await Promise.all([work().catch(() => {}), sleep(delay).then(() => kill('SIGKILL'))]);
    daemon = await serve(place);
  }
  await daemon.api('targets/vendor/check', 'POST');
  await expect
    .poll(async () => (await daemon.api('deliveries')).deliveries.filter(({ state }) => state !== 'delivered'))
    .toEqual([]);

  const alerts = [...new Map(receiver.requests.map(({ headers, body }) => [headers['webhook-id'], body])).values()];
  expect(new Set(receiver.requests.map(({ body }) => body)).size).toBe(alerts.length);
  const drifts = alerts.map((body) => JSON.parse(body)).filter(({ type }) => type === 'target.drifted');
  expect(drifts.map(({ data }) => data.findings[0].path)).toEqual(
    Array.from({ length: ROUNDS }, (_, round) => `field${round}x`),
  );
  expect(new Set((await daemon.api('incidents')).incidents.map(({ id }) => id))).toEqual(
    new Set(drifts.map(({ data }) => data.incident.id)),
  );
  expect((await daemon.api('audit')).entries.map(({ detail }) => detail)).toEqual(expect.arrayContaining(approved));
});

test('a disk that takes no more gives a clear error, and damages nothing', async () => {
  const { api, check, child, incidents, place, raised } = await watched();
  const baseline = place.read('baselines/vendor.json');
  const limitFiles = (size) => execFileSync('prlimit', [`--pid=${child.pid}`, `--fsize=${size}:`]);
  limitFiles(100);
  expect(await check(V2)).toMatchObject({
    status: 507,
    error: { code: 'cannot_write', message: expect.stringContaining('disk full') },
  });
  expect((await api('status')).storeError).toContain('disk');
  const { snapshot } = await place.check();
  expect((await api('targets/vendor/approve', 'POST', { expect: snapshot })).error.message).toContain(
    'cannot write journal-',
  );
  expect([place.read('baselines/vendor.json'), place.list('baselines')]).toEqual([baseline, ['vendor.json']]);
  limitFiles('unlimited');
  await check(V2);
  expect([(await incidents()).length, await raised()]).toEqual([1, ['target.drifted']]);
});

test('a read-only workspace gives a clear error, and is still watched', async () => {
  const { place, stop, vendor, config } = await watched();
  await stop();
  const folders = [place.folder, join(place.folder, 'baselines')];
  const before = [place.read('driftmend.yaml'), place.read('baselines/vendor.json')];
  for (const folder of folders) chmodSync(folder, 0o555);
  // Root may write anywhere, unless it gives that up.
  const { api } = await serve(
    place,
    undefined,
    [],
    process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : [],
  );
  vendor.answer = V2;
  const answers = [
    await api('targets/vendor/check', 'POST'),
    await api('targets/vendor/approve', 'POST'),
    await api('targets/other', 'PUT', { config: config.targets.vendor }),
  ];
  for (const folder of folders) chmodSync(folder, 0o755);
  expect(answers).toMatchObject([
    { state: 'drifted' },
    { error: { message: expect.stringContaining('cannot write baselines/vendor.json') } },
    { status: 507 },
  ]);
  expect([place.read('driftmend.yaml'), place.read('baselines/vendor.json')]).toEqual(before);
});

test('refuses a second daemon, and restores from a backup made while it ran', async () => {
  const { check, place, stop } = await watched();
  await check(V2);
  expect(await place.run(['serve', '--port', '0'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('another daemon is running'),
  });
  expect((await place.run(['backup', 'copy.db'])).code).toBe(0);
  expect((await place.run(['backup', 'copy.db'])).stderr).toContain('exists');
  await stop();
  rmSync(join(place.folder, '.driftmend/driftmend.db'));
  renameSync(join(place.folder, 'copy.db'), join(place.folder, '.driftmend/driftmend.db'));
  const restored = await serve(place, { DRIFTMEND_TOKEN: TOKEN }, ['--format', 'json']);
  expect((await restored.api('incidents')).incidents).toMatchObject([{ kind: 'drift', state: 'open' }]);
  expect(JSON.parse(restored.output.stdout.split('\n')[0])).toMatchObject({ level: 'info', url: restored.url });
});
