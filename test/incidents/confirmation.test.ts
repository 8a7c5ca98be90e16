import { expect, test } from 'vitest';
import { confirm } from '../../src/incidents/confirmation.ts';
import { DOWN, incident, reportWith } from '../support/incidents.ts';

const [A, B] = ['a:warning', 'b:breaking'];
const EMPTY = 'orders is empty now, so its records were not compared';
const withEmptyList = (causes) => reportWith(causes, { notes: [EMPTY] });

test.each([
  ['no drift and no incident', reportWith(), undefined, []],
  ['an info finding', reportWith(['a:info']), undefined, []],
  ['a failed capture', DOWN, incident(), undefined],
  ['new drift', reportWith([A]), undefined, 'capture-again'],
  ['known drift', reportWith([A]), incident(), [A]],
  ['drift that has grown', reportWith([A, B]), incident(), 'capture-again'],
  ['a known finding that got worse', reportWith(['a:breaking']), incident(), 'capture-again'],
  ['drift that has shrunk', reportWith([A]), incident({ causes: [A, B] }), [A]],
  ['drift that has ended', reportWith(), incident(), 'capture-again'],
  ['drift that an approval ended', reportWith(), incident({ baseline: 'v1-older' }), []],
  [
    'drift that an approval with the same hash ended',
    reportWith([], { baseline: { hash: 'v1-base', at: 'later' } }),
    incident({ approvedAt: 'earlier' }),
    [],
  ],
  ['a list that has become empty', withEmptyList([]), incident(), undefined],
  ['a list that was empty all along', withEmptyList([]), incident({ blindSpots: [EMPTY] }), 'capture-again'],
  ['new drift beside an empty list', withEmptyList([B]), incident(), 'capture-again'],
])('one capture of %s', (_, report, open, expected) => {
  const confirmation = confirm([report], open);
  expect(confirmation === 'capture-again' ? confirmation : confirmation.confirmed).toEqual(expected);
});

const settled = (confirmed, isMixed, shown) => ({ confirmed, isMixed, shown });

test.each([
  ['are only two', [[A], [A]], undefined, 'capture-again'],
  ['agree on drift', [[A], [A], [A]], undefined, settled([A], false, 2)],
  ['agree on part of it', [[A], [A, B], [A]], undefined, settled([A], false, 2)],
  ['see the drift grow', [[A], [A, B], [A, B]], undefined, settled([A, B], false, 2)],
  ['agree that it has ended', [[], [], []], incident(), settled([], false, 2)],
  ['show it once', [[A], [], []], undefined, 'capture-again'],
  ['show it once in five', [[A], [], [], [], []], undefined, settled(undefined, false, 4)],
  ['show it now and then', [[A], [], [], [A]], undefined, settled([A], true, 3)],
  ['show it and then do not', [[A], [A], []], undefined, settled([A], true, 1)],
  ['show a known drift once', [[], [A], []], incident(), settled([A], true, 1)],
  ['agree and then fail', [[A], [A], DOWN], undefined, settled([A], false, 1)],
  ['fail at the second', [[], DOWN], incident(), settled(undefined, false, 0)],
])('captures that %s', (_, captures, open, expected) => {
  const reports = captures.map((causes) => (causes === DOWN ? DOWN : reportWith(causes)));
  expect(confirm(reports, open)).toEqual(expected);
});
