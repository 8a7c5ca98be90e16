import { expect, it } from 'vitest';
import { sampled } from '../../src/mapping/mend.ts';
import { replay } from '../../src/mapping/verifier/replay.ts';
import { pairBodies } from '../../src/mapping/verifier/same-records.ts';
import { verify } from '../../src/mapping/verify.ts';
import { records } from '../support/records.ts';

const old = ({ key, title, city, last, lines }) => ({ key, title, city, last, lines });
const fresh = ({ key, title, city, last, lines }) => ({ key, title, town: city, last, goods: lines });
const [BEFORE, AFTER] = [records(0).map(old), records(0).map(fresh).toReversed()];
const page = (rows) => [{ rows }];
const verdictOf = async (original, repaired, before = BEFORE, after = AFTER) =>
  (await replay(original, repaired, pairBodies(before, after))).verdict;

it.each([
  ['the same output', 'equal', '{ "c": city, "s": lines.sku }', '{ "c": town, "s": goods.sku }'],
  ['another field', 'other-values', '{ "c": city }', '{ "c": last }'],
  ['a list that is cut short', 'different', '[lines.sku]', '[goods[0].sku]'],
  ['a list that comes out empty', 'different', '[lines.sku]', '[lines.sku]'],
  ['an error', 'different', 'city', '$number(town)'],
  ['two outputs with nothing in them', 'unpaired', '{ "a": [nowhere] }.a', '[elsewhere]'],
])('%s is %s', async (_, verdict, original, repaired) => {
  expect(await verdictOf(original, repaired)).toBe(verdict);
});

it('pages are compared on the records that they share, in any order', async () => {
  const [before, after] = [page(records(0, 8).map(old)), page(records(4, 8).map(fresh).toReversed())];
  expect(await verdictOf('rows.city', 'rows.town', before, after)).toBe('equal');
  expect(await verdictOf('rows.city', 'rows[0].town', before, after)).toBe('different');
});

it('other records prove nothing', async () => {
  expect(await verdictOf('city', 'town', BEFORE, records(30).map(fresh))).toBe('unpaired');
});

it('a list of a record that lost an element is not called equal', async () => {
  const after = AFTER.map((body) => ({ ...body, goods: body.goods.slice(1) }));
  expect(await verdictOf('lines.sku', 'goods.sku', BEFORE, after)).not.toBe('equal');
});

it.each([
  ['fails on a new sample that has no pair', '{ "c": $uppercase(town) }', 'fails on the new samples'],
  ['adds a key', '{ "c": $uppercase($string(town)), "k": last }', 'does not give the old output'],
])("a person's edit is refused when it %s", async (_, edited, fault) => {
  const after = [...AFTER, { ...fresh(records(50)[0]), town: 7 }];
  expect(await verify('{ "c": $uppercase(city) }', edited, sampled(BEFORE), sampled(after))).toMatchObject({
    fault: expect.stringContaining(fault),
  });
});

it("a person's edit that puts another field in the place of one that is gone is refused", async () => {
  const after = AFTER.map(({ town: _town, ...rest }) => rest);
  expect(await verify('{ "c": city }', '{ "c": last }', sampled(BEFORE), sampled(after))).toMatchObject({
    fault: expect.stringContaining('does not give the old output'),
  });
});
