import { expect, test } from 'vitest';
import { confirmByOneCapture, confirmByTwoCaptures } from '../../src/incidents/confirmation.ts';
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
  ['a list that has become empty', withEmptyList([]), incident(), undefined],
  ['a list that was empty all along', withEmptyList([]), incident({ blindSpots: [EMPTY] }), 'capture-again'],
  ['new drift beside an empty list', withEmptyList([B]), incident(), 'capture-again'],
])('one capture of %s', (_, report, open, expected) => {
  expect(confirmByOneCapture(report, open)).toEqual(expected);
});

test.each([
  ['agree on drift', reportWith([A]), reportWith([A]), [A]],
  ['agree on part of it', reportWith([A]), reportWith([A, B]), [A]],
  ['agree that there is none', reportWith(), reportWith(), []],
  ['show it only the first time', reportWith([A]), reportWith(), undefined],
  ['show it only the second time', reportWith(), reportWith([A]), undefined],
  ['show different drift', reportWith([A]), reportWith([B]), undefined],
  ['end in a failure', reportWith(), DOWN, undefined],
])('two captures that %s', (_, first, second, expected) => {
  expect(confirmByTwoCaptures(first, second)).toEqual(expected);
});
