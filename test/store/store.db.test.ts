import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { openPostgres } from '../../src/store/postgres/database.ts';
import { openSqliteStore } from '../../src/store/sqlite.ts';
import { workspace } from '../support/cli.ts';
import { isOnPostgres, newCluster } from '../support/postgres.ts';
import { query } from '../support/postgres-server.js';

const NOON = new Date('2030-01-01T12:00:00Z');
const observation = (durationMs = 1, findings = []) => ({
  check: {
    checkedAt: NOON.toISOString(),
    since: NOON.toISOString(),
    times: 1,
    durationMs,
    state: 'trusted',
    counts: { breaking: 0, warning: 0, info: 0 },
    overridden: 0,
    mappings: { broken: 0, repairable: 0 },
  },
  report: { id: 'crm', state: 'trusted', findings, ignored: [], notes: [] },
});
const item = (id, channel) => ({ id, channel, stream: 'crm', body: '{}', attempts: 0 });

const record = (store, seen, consequences) =>
  store.transaction('crm', (transaction) => transaction.record(seen, consequences));
const newPlace = async () => (isOnPostgres ? (await newCluster()).DRIFTMEND_DATABASE_URL : workspace().folder);

async function openStore(given) {
  const place = given ?? (await newPlace());
  const store = isOnPostgres ? (await openPostgres(place)).store : await openSqliteStore(place);
  onTestFinished(() => store.close());
  return store;
}

it('gives back what was recorded after reopening, long integers included', async () => {
  const place = await newPlace();
  const recorded = {
    ...observation(5, [{ before: 2n ** 63n }]),
    cache: { inputs: { settings: 's' }, contentHash: 'c', signalsHash: '', freshUntil: NOON.getTime() },
    declared: [{ key: 'GET /a' }],
  };
  await record(await openStore(place), recorded);
  expect(await (await openStore(place)).latest('crm')).toEqual(recorded);
});

it('counts checks with one result in one line, and keeps the newest 1,000 lines', async () => {
  const store = await openStore();
  const { check, report } = observation();
  await store.transaction('crm', async (transaction) => {
    for (let index = 1; index <= 1002; index += 1)
      await transaction.record({ check: { ...check, error: `${index}` }, report });
  });
  const [later, latest] = ['2030-01-02T00:00:00.000Z', '2030-01-03T00:00:00.000Z'];
  await record(store, { check: { ...check, error: '1002', checkedAt: latest }, report });
  const { historyId } = await store.checkState('crm');
  await Promise.all([1, 2].map(() => store.unchangedChecks.add({ historyId, checkedAt: later, durationMs: 7 })));
  const history = await store.checks.recent('crm', 2000);
  expect([history.length, history.at(-1).error]).toEqual([1000, '3']);
  expect(history[0]).toMatchObject({ error: '1002', times: 4, since: NOON.toISOString(), checkedAt: latest });
  expect((await store.checks.recentOf(['crm', 'none'], 2)).get('crm')).toEqual(history.slice(0, 2));
});

it("gives an instance's own incidents, and the oldest of each likeness among its siblings'", async () => {
  const store = await openStore();
  const incident = (id, rest = {}) => ({
    id,
    target: `crm+${id}`,
    kind: 'drift',
    state: 'open',
    group: 'g',
    causes: ['x'],
    ...rest,
  });
  const incidents = [
    incident('ended', { state: 'resolved', resolvedAt: NOON.toISOString() }),
    ...['a', 'b', 'c'].map((id) => incident(id)),
    incident('seen', { state: 'acknowledged' }),
    incident('worse', { causes: ['x', 'y'] }),
    incident('foreign', { target: 'erp', group: 'h' }),
  ];
  await record(store, observation(), { incidents, items: [] });
  const around = async (id) => (await store.incidents.around(id)).map((each) => each.id).join(' ');
  expect([await around('crm+a'), await around('crm+c'), await around('none')]).toEqual([
    'a b seen worse',
    'a c seen worse',
    '',
  ]);
});

it('adds up traffic, and gives a lock to one holder until it runs out', async () => {
  const store = await openStore();
  const seen = (calls, lastSeenAt, lifecycle) => ({ subject: 'GET /a', version: '', calls, lastSeenAt, lifecycle });
  await store.recordTraffic('crm', [seen(2 ** 31, '2030-02', { deprecated: true })]);
  await store.recordTraffic('crm', [seen(1, '2030-01', null)]);
  expect((await store.traffic('crm')).get('crm')).toEqual([seen(2 ** 31 + 1, '2030-02', { deprecated: true })]);
  const lockAt = (time) => store.lock('token', new Date(time), new Date(time + 10));
  expect([await lockAt(0), await lockAt(5), await lockAt(11)]).toEqual([true, false, true]);
});

it('records a check and its alerts together or not at all', async () => {
  const store = await openStore();
  await expect(
    record(store, observation(), { alerted: { a: ['x'] }, items: [item('1', 'a'), item('1', 'a')] }),
  ).rejects.toThrow(/unique/i);
  expect([
    await store.checks.recent('crm', 9),
    (await store.transaction('crm', (transaction) => transaction.stateOf('crm'))).alerted,
    await store.deliveries.due(NOON),
  ]).toEqual([[], {}, []]);
});

it('delivers in order for each channel, and one that waits holds up no other', async () => {
  const store = await openStore();
  const due = async (at) => (await store.deliveries.due(at)).map(({ id }) => id).sort();
  const later = new Date(NOON.getTime() + 1000);
  await record(store, observation(), { alerted: {}, items: [item('1', 'a'), item('2', 'a'), item('3', 'b')] });
  await store.deliveries.recordAttempt(['1'], NOON, { error: 'down', retryAt: later });
  expect([await due(NOON), await due(later)]).toEqual([['3'], ['1', '3']]);
  await store.deliveries.recordAttempt(['1'], later);
  expect(await due(later)).toEqual(['2', '3']);
});

it('refuses a database from a later release', async () => {
  const place = await newPlace();
  if (isOnPostgres) await Promise.all([1, 2, 3].map(() => openStore(place)));
  else await openStore(place);
  const later = 'insert into migrations values (999)';
  if (isOnPostgres) await query(place, later);
  else new Database(join(place, 'driftmend.db')).exec(later).close();
  await expect(openStore(place)).rejects.toThrow('written by a newer driftmend');
});

it.skipIf(isOnPostgres)('refuses a file that is no database', async () => {
  await expect(openSqliteStore(workspace({ 'driftmend.db': 'not a database, only text' }).folder)).rejects.toThrow(
    'not a database',
  );
});

it('drops old history, but nothing that the last check, its baseline or an open incident names', async () => {
  const store = await openStore();
  const recordSnapshot = (snapshot, consequences) => {
    const { check, report } = observation();
    return record(
      store,
      { check, report: { ...report, snapshot, baseline: { hash: 'v1-base' } }, packed: Buffer.from(snapshot) },
      consequences,
    );
  };
  const incident = (id, rest) => ({ id, target: 'crm', state: 'open', ...rest });
  await recordSnapshot('v1-base');
  await recordSnapshot('v1-old', {
    incidents: [incident('ended', { resolvedAt: NOON.toISOString() })],
    items: [item('sent', 'a'), item('waiting', 'a')],
  });
  await recordSnapshot('v1-held', { incidents: [incident('open', { snapshots: { 'v1-held': [] } })], items: [] });
  await recordSnapshot('v1-last');
  await store.deliveries.recordAttempt(['sent'], NOON);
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
