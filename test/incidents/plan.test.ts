import { expect, test } from 'vitest';
import { planCheck } from '../../src/incidents/plan.ts';
import { causesOf } from '../../src/model/causes.ts';
import {
  brokenMapping,
  causeOfBroken,
  clock,
  DOWN,
  hoursAgo,
  incident,
  NOW,
  reportWith,
  SETTINGS,
} from '../support/incidents.ts';

const [A, B] = ['a:warning', 'b:breaking'];
const HOUR_MS = 3_600_000;
const CHANNELS = [
  { id: 'chat', settings: { minSeverity: 'warning' } },
  { id: 'pager', settings: { minSeverity: 'breaking' } },
];

function plan(report, { book = { sightings: [], told: {} }, ...more } = {}) {
  const instance = { id: 'crm', settings: { incidents: SETTINGS, tags: [], sunsetSteps: [30] } };
  const facts = { confirmed: causesOf(report), applied: [], history: [], unresolved: [], alerted: {}, ...more };
  const context = { ...clock(), channels: CHANNELS, baseUrl: 'https://drift.example' };
  return planCheck({ instance, result: { check: { counts: {} }, report, book }, ...facts }, context);
}

const withBroken = (causes) => reportWith(causes, { mappings: [brokenMapping('order')] });
const notice = { id: 'n', used: true, subjects: [], evidence: [{ origin: 'response' }] };

test.each([
  ['nothing wrong', reportWith(), {}, []],
  ['a warning', reportWith([A]), {}, ['chat target.drifted']],
  ['a break', reportWith([B]), {}, ['chat target.drifted', 'pager target.drifted']],
  ['an unconfirmed break', reportWith([B]), { confirmed: undefined }, []],
  ['a confirmed warning beside an unconfirmed break', reportWith([B, A]), { confirmed: [A] }, ['chat target.drifted']],
  ['a finding that the incident has', reportWith([A]), { unresolved: [incident()] }, []],
  ['a finding that the channel was sent', reportWith([B]), { alerted: { chat: [B] } }, ['pager target.drifted']],
  ["a finding that a sibling's incident has", reportWith([A]), { unresolved: [incident({ target: 'crm+acme' })] }, []],
  ['a broken mapping', withBroken([]), {}, ['chat mapping.broken', 'pager mapping.broken']],
  ['a broken mapping and a warning', withBroken([A]), {}, ['chat target.drifted', 'pager mapping.broken']],
  [
    'a mapping known to be broken',
    withBroken([]),
    { unresolved: [incident({ causes: [causeOfBroken('order')] })] },
    [],
  ],
  [
    'a mapping that was repaired at once',
    withBroken([]),
    { applied: [{ name: 'order', written: { file: 'order.jsonata', version: 2 } }] },
    ['chat mapping.repaired', 'pager mapping.repaired'],
  ],
  ["a mapping that a sibling's check repaired", withBroken([]), { applied: [{ name: 'order' }] }, []],
  ['the end of a drift', reportWith(), { unresolved: [incident()] }, ['chat incident.resolved']],
  ['a second failure', DOWN, { history: [{ state: 'unreachable', times: 1 }] }, []],
  ['a third failure', DOWN, { history: [{ state: 'unreachable', times: 2 }] }, ['chat target.unreachable']],
  ['a new notice', reportWith([], { notices: [notice] }), {}, ['chat notice.opened']],
  [
    "an instance's first notice",
    reportWith([], { notices: [notice] }),
    { book: { sightings: [] } },
    ['chat notice.digest'],
  ],
])('the alerts for %s', (_, report, facts, expected) => {
  const { items } = plan(report, facts);
  expect(items.map(({ channel, body }) => `${channel} ${JSON.parse(body).type}`)).toEqual(expected);
});

test('an alert has its time and ids from the clock, and links to its incident', () => {
  const { items, alerted } = plan(reportWith([A]));
  expect(items).toMatchObject([{ id: 'msg_id2', stream: 'crm' }]);
  expect(JSON.parse(items[0].body)).toMatchObject({
    timestamp: NOW.toISOString(),
    data: { incident: { url: 'https://drift.example/incidents/id1' } },
  });
  expect(alerted).toEqual({ chat: [A], pager: [] });
});

test('an incident is written again only when it has changed', () => {
  const { incidents: unresolved } = plan(reportWith([A]));
  expect(plan(reportWith([A]), { unresolved }).incidents).toEqual([]);
  expect(plan(reportWith([A, B]), { unresolved }).incidents).toHaveLength(1);
});

test.each([
  ['never, with no incident', reportWith(), {}, Infinity],
  ['never, once the incident is resolved', reportWith(), { unresolved: [incident()] }, Infinity],
  ['within an hour, with an incident', reportWith([A]), {}, 1],
  ['at the next reminder', reportWith([A]), { unresolved: [incident({ alertedAt: hoursAgo(23.5) })] }, 0.5],
  ['at once, while recoveries are counted', reportWith(), { unresolved: [incident({ kind: 'unreachable' })] }, 0],
  [
    'at once, while a header is missing',
    reportWith(),
    { book: { sightings: [], told: { n: { notice, misses: 0 } } } },
    0,
  ],
])('the same result is planned again %s', (_, report, facts, hours) => {
  expect((plan(report, facts).replanAt - NOW.getTime()) / HOUR_MS).toBe(hours);
});
