import { expect, test } from 'vitest';
import { messageFor } from '../../src/alerts/message.ts';
import { acknowledge } from '../../src/daemon/decisions.ts';
import { MIXED_ANSWERS } from '../../src/model/incident.ts';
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
  expect([source.requests.length, (await store.latest('vendor')).report.state]).toEqual([6, 'drifted']);
  expect(await raised()).toEqual(['target.drifted']);
});

test('a check that is always overtaken ends after five rounds, and overwrites nothing', async () => {
  const { daemon, store, vendor, source, raised } = await watched();
  vendor.answer = V2;
  overtake(store, 'vendor', 100);
  expect((await daemon.check(daemon.instance('vendor'))).state).toBe('drifted');
  expect([source.requests.length, (await store.latest('vendor')).report.state]).toEqual([15, 'trusted']);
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

test('one bad answer alerts nobody', async () => {
  const { vendor, scheduledCheck, raised } = await watched();
  vendor.queued = [V2];
  expect((await scheduledCheck()).state).toBe('trusted');
  expect(await raised()).toEqual([]);
});

test('a rollout that has reached half of the servers alerts once, says so, and ends after ten clean checks', async () => {
  const { vendor, store, scheduledCheck, raised } = await watched();
  for (const answers of [[V2, V1, V2], [V1, V1, V1], [V1, V2, V1], [V2]]) {
    vendor.queued = answers;
    await scheduledCheck();
  }
  const [{ alert }] = (await store.deliveries.list({ limit: 1 })).items;
  expect([await raised(), messageFor(alert).lines[0]]).toEqual([['target.drifted'], MIXED_ANSWERS]);
  for (let check = 1; check < 10; check += 1) await scheduledCheck();
  expect(await raised()).toEqual(['target.drifted']);
  await scheduledCheck();
  expect(await raised()).toEqual(['target.drifted', 'incident.resolved']);
});

test('a drift that flips from check to check is called mixed when it comes back, and alerts no more', async () => {
  const { vendor, store, scheduledCheck, raised } = await watched();
  for (const answer of [V2, V1, V2, V1, V2, V1, V1, V2]) {
    vendor.answer = answer;
    await scheduledCheck();
  }
  expect(await raised()).toEqual(['target.drifted', 'incident.resolved', 'target.drifted']);
  expect(await store.incidents.unresolvedOf(['vendor'])).toMatchObject([{ mixed: true }]);
});

test('while answers are mixed a repair is proposed, and not applied', async () => {
  const { files, shapes } = await shop({ autoApply: true }, ALERTS);
  const { scheduledCheck, raised } = await daemonInProcess(files);
  await scheduledCheck('shop');
  const old = shapes.main;
  let answers = 0;
  Object.defineProperty(shapes, 'main', { get: () => (answers++ === 1 ? old : 'renamed') });
  expect((await scheduledCheck('shop')).mappings).toMatchObject([{ status: 'repaired', evidence: 'replayed' }]);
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

test('a state that could not be recorded stays in doubt until a check is written', async () => {
  const { daemon, store, scheduledCheck, vendor } = await watched();
  const stateOf = async () => (await daemon.detail(daemon.instance('vendor'))).state;
  const transaction = store.transaction.bind(store);
  store.transaction = () => Promise.reject(new Error('the disk is full'));
  vendor.answer = V2;
  await expect(scheduledCheck()).rejects.toThrow('the disk is full');
  store.transaction = transaction;
  await scheduledCheck('vendor', 'changed');
  expect(await stateOf()).toBe('unreachable');
  await scheduledCheck();
  expect(await stateOf()).toBe('drifted');
});
