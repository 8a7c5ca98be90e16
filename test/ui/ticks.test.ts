import { expect, test } from 'vitest';
import { markOf } from '../../ui/src/views/contract/marks.ts';
import { asUse, narrowedSides, requestOf, toggled } from '../../ui/src/views/contract/ticks.ts';

const subject = 'GET /parcels';
const read = (...names) => ({ side: 'reads', names });
/** A mapping of the output, which says nothing of the input. */
const mapped = { ...asUse(subject, { reads: ['grams'] }), source: 'mappings' };

test.each([
  ['data[].owner', ['data', 'owner', 'name'], 'whole'],
  ['data[].owner', ['data'], 'in part'],
  ['data$', ['data'], 'in part'],
  ['data$', ['data', 'id'], 'unused'],
  ['Filter.status', ['filter[status]'], 'whole'],
  ['node["... on Parcel"].id', ['node', 'id'], 'whole'],
  ['node.id', ['node', '... on Parcel', 'id'], 'whole'],
  ['node["... on Parcel"].id', ['node', '... on Depot', 'id'], 'unused'],
])('the path %s marks %j as %s', (path, names, expected) => {
  const mark = markOf([asUse(subject, { reads: [path] })], read(...names));
  expect(mark ? (mark.isWhole ? 'whole' : 'in part') : 'unused').toBe(expected);
});

test("a subject's first tick keeps its other side whole, unless other uses describe that", () => {
  const firstTick = (others) => toggled(undefined, read('id'), others);
  expect(firstTick([])).toEqual({ reads: ['id'] });
  expect(firstTick([mapped])).toEqual({ reads: ['id'] });
  expect(firstTick([asUse(subject, { reads: [], sends: ['limit'] })])).toEqual({ reads: ['id'], sends: [] });
});

test('a list narrows the side that counted whole beside a mapping', () => {
  const edit = { subject, before: undefined, after: { reads: ['id'], sends: ['limit'] } };
  expect([narrowedSides(edit, [mapped]), narrowedSides(edit, [])]).toEqual([['sends'], []]);
});

test('a save names only the paths that differ', () => {
  const before = { reads: ['id', 'data[].id'], sends: ['limit'] };
  const after = toggled(toggled(before, read('data', 'id'), []), read('e.mail'), []);
  expect(requestOf([{ subject, before, after }])).toEqual({
    add: [{ subject, reads: ['["e.mail"]'], sends: [] }],
    remove: [{ subject, reads: ['data[].id'], sends: [] }],
  });
});
