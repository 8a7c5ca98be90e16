import { expect } from 'vitest';
import { evaluate } from '../../src/mapping/evaluate.ts';
import { mend, sampled } from '../../src/mapping/mend.ts';

/** Seeded whole numbers below n. */
export function picker(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (n: number) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % n;
  };
}

export const wordOf = (pick) =>
  Array.from({ length: 3 + pick(2) }, () => 'bdfgklmnprstvz'[pick(14)] + 'aeiou'[pick(5)]).join('');

/** An invented record: the same one for the same number. */
export function record(n: number) {
  const pick = picker(n);
  const word = () => wordOf(pick);
  const person = () => ({ id: 10_000 + pick(89_999), name: `${word()} ${word()}`, email: `${word()}@example.com` });
  const seconds = 1_700_000_000 + pick(30_000_000);
  return {
    n,
    id: 100_000 + pick(899_999),
    key: `K${pick(1e9).toString(36)}${n}`,
    title: `${word()} ${word()} ${word()}`,
    first: word(),
    last: word(),
    city: word(),
    seconds,
    iso: new Date(seconds * 1000).toISOString().replace('.000', ''),
    cents: 1001 + pick(90_000),
    minutes: 5 + pick(200),
    flag: n % 3 === 0,
    state: n % 3,
    owner: person(),
    author: person(),
    tags: Array.from({ length: 2 + (n % 2) }, word),
    lines: Array.from({ length: 2 + (n % 2) }, () => ({
      sku: `${word()}-${pick(999)}`,
      count: 1 + pick(40),
      cents: 101 + pick(9000),
      kind: ['goods', 'work'][pick(2)],
    })),
  };
}

export const records = (from: number, count = 6) => Array.from({ length: count }, (_, index) => record(from + index));

/** A repair's evidence, or else the status. */
export const verdictOf = ({ status, evidence }) => (status === 'repaired' ? evidence : status);

export const mendBodies = (mapping: string, before, after) => mend(mapping, sampled(before), sampled(after));

/** Mends on six records, the same or others in the new shape, and holds a repair to records that it has not seen. */
export async function mendRecords(mapping: string, before, after, paired: boolean) {
  const plain = (shape) => (each) => JSON.parse(JSON.stringify(shape(each)));
  const [old, fresh] = [plain(before), plain(after)];
  const later = records(paired ? 0 : 30).toReversed();
  const result = await mendBodies(mapping, records(0).map(old), later.map(fresh));
  if (result.status === 'repaired') {
    for (const unseen of records(100, 12))
      expect(await evaluate(result.expression, fresh(unseen)), result.expression).toEqual(
        await evaluate(mapping, old(unseen)),
      );
  }
  return result;
}
