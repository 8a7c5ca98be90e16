import { expect, test } from 'vitest';
import { acknowledge } from '../../src/daemon/decisions.ts';
import { V1, V2 } from '../support/contracts.ts';
import { daemonInProcess, setDate } from '../support/daemon.ts';
import { listen } from '../support/http.ts';
import { shop } from '../support/shop.ts';

const ALERTS = { alerts: { ops: { type: 'webhook', url: 'http://127.0.0.1:1' } } };

async function watched() {
  const vendor = { answer: V1, queued: [] };
  const source = await listen(() => vendor.queued.shift() ?? vendor.answer);
  const targets = { vendor: { source: { type: 'http', url: source.url } } };
  const running = await daemonInProcess({ 'driftmend.yaml': { targets, ...ALERTS } });
  await running.scheduledCheck();
  source.requests.length = 0;
  return { ...running, vendor, source };
}

/** Just before each of the next `times` commits, records the last check again, as the CLI or another node might. */
function overtake(store, id, times) {
  const transaction = store.transaction.bind(store);
  let left = times;
  store.transaction = async (target, work) => {
    const last = await store.latest(id);
    if (left-- > 0) await transaction(target, (other) => other.record(last));
    return transaction(target, work);
  };
}

test('a check that was overtaken is made again, and alerts once', async () => {
  const { daemon, store, vendor, source, raised } = await watched();
  vendor.answer = V2;
  overtake(store, 'vendor', 1);
  await daemon.check(daemon.instance('vendor'));
  expect([source.requests.length, (await store.latest('vendor')).report.state]).toEqual([4, 'drifted']);
  expect(await raised()).toEqual(['target.drifted']);
});

test('a check that is always overtaken ends after five rounds, and overwrites nothing', async () => {
  const { daemon, store, vendor, source, raised } = await watched();
  vendor.answer = V2;
  overtake(store, 'vendor', 100);
  expect((await daemon.check(daemon.instance('vendor'))).state).toBe('drifted');
  expect([source.requests.length, (await store.latest('vendor')).report.state]).toEqual([10, 'trusted']);
  expect(await raised()).toEqual([]);
});

test.each([0, 1])('an applied repair alerts once, with its check overtaken %i times', async (times) => {
  const { files, shapes } = await shop({ autoApply: true }, ALERTS);
  const { store, scheduledCheck, raised } = await daemonInProcess(files);
  await scheduledCheck('shop');
  shapes.main = 'renamed';
  overtake(store, 'shop', times);
  expect((await scheduledCheck('shop')).mappings).toMatchObject([{ status: 'unaffected' }]);
  expect((await raised()).toSorted()).toEqual(['mapping.repaired', 'target.drifted']);
});

test('drift that the second capture saw first is confirmed by the next check', async () => {
  const { vendor, scheduledCheck, raised } = await watched();
  const other = { ...V1, paths: {} };
  vendor.queued = [other];
  vendor.answer = V2;
  await scheduledCheck();
  expect(await raised()).toEqual([]);
  await scheduledCheck();
  expect(await raised()).toEqual(['target.drifted']);
});

test('reminders go on while the answer is unchanged, and stop once the incident is acknowledged', async () => {
  setDate('2030-01-01T12:00:00Z');
  const { daemon, store, vendor, scheduledCheck, raised } = await watched();
  vendor.answer = V2;
  await scheduledCheck();
  setDate('2030-01-02T12:00:01Z');
  await scheduledCheck();
  const [{ id }] = await store.incidents.unresolved();
  await acknowledge(daemon.runtime, id, { by: 'ops', at: new Date().toISOString() });
  setDate('2030-01-04T12:00:00Z');
  await scheduledCheck();
  expect(await raised()).toEqual(['target.drifted', 'incident.reminder', 'incident.acknowledged']);
});

test('a change that has already been checked is not checked again', async () => {
  const { source, scheduledCheck } = await watched();
  await scheduledCheck('vendor', 'changed');
  expect(source.requests).toHaveLength(0);
  await scheduledCheck('vendor', 'suspect');
  expect(source.requests).toHaveLength(1);
});
