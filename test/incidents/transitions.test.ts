import { expect, test } from 'vitest';
import { transitionsOf } from '../../src/incidents/transitions.ts';
import { causesOf } from '../../src/model/causes.ts';
import {
  brokenMapping,
  causeOfBroken,
  clock,
  DOWN,
  findingOf,
  hoursAgo,
  incident,
  NOW,
  reportWith,
  SETTINGS,
} from '../support/incidents.ts';

const [A, B] = ['a:warning', 'b:breaking'];

function transitions(report, unresolved = [], more = {}) {
  const facts = {
    report,
    confirmed: causesOf(report),
    states: [report.state],
    unresolved,
    settings: SETTINGS,
    tags: [],
  };
  return transitionsOf({ ...facts, ...clock(), ...more }).map(({ incident: after, event }) => ({ ...after, event }));
}

const sibling = (more) => incident({ id: 'other', target: 'crm+acme', ...more });

test.each([
  ['no drift opens nothing', reportWith(), [], []],
  ['a target without a baseline opens nothing', reportWith([A], { state: 'unapproved' }), [], []],
  [
    'drift opens an incident',
    reportWith([B, A]),
    [],
    [
      {
        id: 'id1',
        group: 'id1',
        event: 'opened',
        severity: 'breaking',
        summary: 'b changed, and 1 other change',
        openedAt: NOW.toISOString(),
      },
    ],
  ],
  [
    'a broken mapping alone opens one',
    reportWith([], { mappings: [brokenMapping('order')] }),
    [],
    [{ event: 'opened', severity: 'breaking', summary: 'the mapping order is broken' }],
  ],
  [
    "a sibling's drift is joined quietly",
    reportWith([A]),
    [sibling()],
    [{ id: 'id1', group: 'old', event: undefined }],
  ],
  ['drift beyond that of a sibling is not', reportWith([A, B]), [sibling()], [{ group: 'id1', event: 'opened' }]],
  [
    'nor is that of a sibling with other tags',
    reportWith([A]),
    [sibling({ tags: ['eu'] })],
    [{ group: 'id1', event: 'opened' }],
  ],
  [
    'the same drift changes nothing',
    reportWith([A]),
    [incident()],
    [{ id: 'old', event: undefined, alertedAt: hoursAgo(1) }],
  ],
  [
    'growth reopens an acknowledged incident',
    reportWith([B]),
    [incident({ state: 'acknowledged', acknowledged: { by: 'ops' } })],
    [{ event: 'grew', state: 'open', acknowledged: undefined, causes: [A, B], severity: 'breaking' }],
  ],
  [
    'severity never falls',
    reportWith([A]),
    [incident({ causes: [B], severity: 'breaking' })],
    [{ event: 'grew', severity: 'breaking' }],
  ],
  [
    'a finding that is gone stays a cause, and a repaired mapping does not',
    reportWith([A]),
    [incident({ causes: [A, B, causeOfBroken('order')] })],
    [{ event: undefined, causes: [A, B] }],
  ],
  [
    'the vendor reverts',
    reportWith(),
    [incident()],
    [{ event: 'resolved', resolution: 'reverted', resolvedAt: NOW.toISOString() }],
  ],
  ['a person approves', reportWith(), [incident({ baseline: 'v1-older' })], [{ resolution: 'approved' }]],
  ['a person overrides', reportWith([], { ignored: [findingOf(A)] }), [incident()], [{ resolution: 'overridden' }]],
  [
    'the mapping is repaired',
    reportWith([], { mappings: [{ name: 'order', status: 'unaffected', repairedFor: 'v1-now' }] }),
    [incident({ causes: [causeOfBroken('order')] })],
    [{ resolution: 'repaired' }],
  ],
  [
    'the end is quiet while the group goes on',
    reportWith(),
    [incident(), sibling()],
    [{ state: 'resolved', event: undefined }],
  ],
])('%s', (_, report, unresolved, expected) => {
  expect(transitions(report, unresolved)).toMatchObject(expected);
});

test('unconfirmed captures neither open nor resolve', () => {
  expect(transitions(reportWith([A]), [], { confirmed: undefined })).toEqual([]);
  expect(transitions(reportWith(), [incident()], { confirmed: undefined })).toEqual([]);
});

const due = { alertedAt: hoursAgo(24) };

test.each([
  ['is sent when its time has come', [incident(due)], 1],
  ['is not sent a moment before', [incident({ alertedAt: hoursAgo(23.999) })], 0],
  ['is not sent past the limit', [incident({ ...due, reminders: 2 })], 0],
  ['is not sent after an acknowledgement', [incident({ ...due, state: 'acknowledged' })], 0],
  ['is not sent after one elsewhere in the group', [incident(due), sibling({ state: 'acknowledged' })], 0],
  ['is sent despite one in another group', [sibling({ state: 'acknowledged', group: 'x' }), incident(due)], 1],
  ["is sent by the group's oldest incident", [incident(due), sibling()], 1],
  ['is not sent by a younger one', [sibling(), incident(due)], 0],
])('a reminder %s', (_, unresolved, sent) => {
  const before = unresolved.find(({ id }) => id === 'old');
  expect(transitions(reportWith([A]), unresolved)).toMatchObject([
    {
      event: sent ? 'reminder' : undefined,
      reminders: before.reminders + sent,
      alertedAt: sent ? NOW.toISOString() : before.alertedAt,
    },
  ]);
});

const outage = (more) => incident({ kind: 'unreachable', causes: [], ...more });

// The latest checks, newest first: `x` failed and `.` did not.
test.each([
  ['xx', [], []],
  ['xx.x', [], []],
  ['xxx', [], [{ kind: 'unreachable', event: 'opened', summary: 'it answered 503' }]],
  ['xxx', [outage({ id: 'other', target: 'crm+acme' })], [{ group: 'old', event: undefined }]],
  ['xxxx', [outage(due)], [{ event: 'reminder' }]],
  ['xxxx', [outage({ ...due, state: 'acknowledged' })], [{ event: undefined }]],
  ['.xxx', [outage(due)], []],
  ['..xxx', [outage()], [{ event: 'resolved', resolution: 'recovered' }]],
])('an outage after the checks %s (%#)', (checks, unresolved, expected) => {
  const states = [...checks].map((mark) => (mark === 'x' ? 'unreachable' : 'trusted'));
  expect(transitions(checks.startsWith('x') ? DOWN : reportWith(), unresolved, { states })).toMatchObject(expected);
});
