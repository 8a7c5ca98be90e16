import { expect, test } from 'vitest';
import { SHOP, shopWithout } from '../support/acme.ts';
import { compare } from '../support/compare.ts';
import { object, ref, returning, STRING, spec } from '../support/contracts.ts';

const compareWith = (before, after, ...entries) =>
  compare(before, after, { policy: { ignore: entries.map((entry) => ({ reason: 'known', ...entry })) } });

const isIgnored = async (...entries) =>
  (await compareWith(SHOP, shopWithout('Buyer.phone'), ...entries)).ignored.length === 1;

test.each([
  [[{ path: '*phone' }], true],
  [[{ path: 'buyer' }, { path: 'data[].buyer.phone' }], true],
  [[{ path: 'buyer.phone' }], false],
  [[{ path: '*name' }], false],
  [[{ path: '*phone', subject: 'GET *' }], false],
])('%j ignores a finding only if every path to it is covered: %s', async (entries, expected) => {
  expect(await isIgnored(...entries)).toBe(expected);
});

test('an entry that names its finding covers it by every path, and no other finding', async () => {
  const [{ id }] = (await compareWith(SHOP, shopWithout('Buyer.phone'))).findings;
  expect(await isIgnored({ finding: id, path: 'buyer.phone' })).toBe(true);
  expect(await isIgnored({ finding: 'f'.repeat(id.length), path: '*phone' })).toBe(false);
});

test('a search that fails from one subject hides no path from another', async () => {
  const withOwner = (more) =>
    spec(
      { '/a': { get: returning(ref('Pet')) }, '/b': { get: returning(object({ owner: ref('Owner') })) } },
      { Pet: object({ owner: ref('Owner'), ...more }), Owner: object({ pet: ref('Pet') }) },
    );
  const { findings } = await compareWith(withOwner({ age: STRING }), withOwner({}), { path: 'age' });
  expect(findings).toMatchObject([{ subjects: ['GET /b'], path: 'owner.pet.age' }]);
});

test('finds the one path that is left among more than could ever be listed', async () => {
  const DEPTH = 60;
  const ladder = (last) => {
    const next = (level) => ref(`S${level + 1}`);
    const levels = Array.from({ length: DEPTH }, (_, at) => [`S${at}`, object({ left: next(at), right: next(at) })]);
    return spec(
      { '/a': { get: returning(ref('S0')) } },
      { ...Object.fromEntries(levels), [`S${DEPTH}`]: object(last) },
    );
  };
  const [before, after] = [ladder({ id: STRING, gone: STRING }), ladder({ id: STRING })];
  const { findings } = await compareWith(before, after, { path: '*left' });
  expect(findings.map(({ path }) => path)).toEqual([`${'right.'.repeat(DEPTH)}gone`]);
  expect((await compareWith(before, after, { path: '*gone' })).findings).toEqual([]);
});
