import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { openSqliteStore } from '../../src/store/sqlite.ts';
import { workspace } from '../support/cli.ts';

const NOON = new Date('2030-01-01T12:00:00Z');
const observation = (durationMs = 1, findings = []) => ({
  check: {
    checkedAt: NOON.toISOString(),
    durationMs,
    state: 'trusted',
    counts: { breaking: 0, warning: 0, info: 0 },
    overridden: 0,
    mappings: { broken: 0, repairable: 0 },
  },
  report: { id: 'crm', state: 'trusted', findings, ignored: [], notes: [] },
});
const item = (id, channel) => ({ id, channel, stream: 'crm', body: '{}', attempts: 0 });

async function openStore(folder = workspace().folder) {
  const store = await openSqliteStore(folder);
  onTestFinished(() => store.close());
  return store;
}

it('gives back what was recorded after reopening, long integers included', async () => {
  const { folder } = workspace();
  const recorded = { ...observation(5, [{ before: 2n ** 63n }]), memo: { premises: 'p', digest: 'd' } };
  await (await openStore(folder)).record(recorded);
  expect(await (await openStore(folder)).latest('crm')).toEqual(recorded);
});

it('keeps the newest 1,000 checks', async () => {
  const store = await openStore();
  for (let index = 1; index <= 1002; index += 1) await store.record(observation(index));
  const history = await store.checks.recent('crm', 2000);
  expect([history.length, history[0].durationMs, history.at(-1).durationMs]).toEqual([1000, 1002, 3]);
});

it('records a check and its alerts together or not at all', async () => {
  const store = await openStore();
  await expect(
    store.record(observation(), { alerted: { a: ['x'] }, items: [item('1', 'a'), item('1', 'a')] }),
  ).rejects.toThrow('UNIQUE');
  expect([await store.checks.recent('crm', 9), await store.alerted('crm'), await store.deliveries.due(NOON)]).toEqual([
    [],
    {},
    [],
  ]);
});

it('delivers in order for each channel, and one that waits holds up no other', async () => {
  const store = await openStore();
  const due = async (at) => (await store.deliveries.due(at)).map(({ id }) => id).sort();
  const later = new Date(NOON.getTime() + 1000);
  await store.record(observation(), { alerted: {}, items: [item('1', 'a'), item('2', 'a'), item('3', 'b')] });
  await store.deliveries.recordAttempt('1', NOON, { error: 'down', retryAt: later });
  expect([await due(NOON), await due(later)]).toEqual([['3'], ['1', '3']]);
  await store.deliveries.recordAttempt('1', later);
  expect(await due(later)).toEqual(['2', '3']);
});

it('refuses a database from a later release, and a file that is none', async () => {
  const { folder } = workspace();
  await (await openSqliteStore(folder)).close();
  new Database(join(folder, 'driftmend.db')).exec('insert into migrations values (999)').close();
  await expect(openSqliteStore(folder)).rejects.toThrow('written by a newer driftmend');
  await expect(openSqliteStore(workspace({ 'driftmend.db': 'not a database, only text' }).folder)).rejects.toThrow(
    'not a database',
  );
});

it('drops old history, but nothing that the last check, its baseline or an open incident names', async () => {
  const store = await openStore();
  const record = (snapshot, consequences) => {
    const { check, report } = observation();
    return store.record(
      { check, report: { ...report, snapshot, baseline: { hash: 'v1-base' } }, packed: Buffer.from(snapshot) },
      consequences,
    );
  };
  const incident = (id, rest) => ({ id, target: 'crm', state: 'open', ...rest });
  await record('v1-base');
  await record('v1-old', {
    incidents: [incident('ended', { resolvedAt: NOON.toISOString() })],
    items: [item('sent', 'a'), item('waiting', 'a')],
  });
  await record('v1-held', { incidents: [incident('open', { snapshots: { 'v1-held': [] } })], items: [] });
  await record('v1-last');
  await store.deliveries.recordAttempt('sent', NOON);
  await store.dropBefore(new Date('2031-01-01'));
  expect(await Promise.all(['base', 'old', 'held', 'last'].map((name) => store.hasSnapshot(`v1-${name}`)))).toEqual([
    true,
    false,
    true,
    true,
  ]);
  const ids = ({ items }) => items.map(({ id }) => id);
  expect([
    (await store.checks.recent('crm', 9)).length,
    ids(await store.incidents.list({}, { limit: 9 })),
    ids(await store.deliveries.list({ limit: 9 })),
  ]).toEqual([1, ['open'], ['waiting']]);
});
