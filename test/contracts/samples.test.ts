import { describe, expect, it } from 'vitest';
import { snapshotOf } from '../../src/contracts/read.ts';
import { changes, compare, read } from '../support/compare.ts';

const AS_SAMPLES = { kind: 'json' };
const records = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe('samples', () => {
  it.each([
    [
      'new data in the same shape',
      [{ id: 1, n: 2 }],
      [
        { id: 7, n: 2.5 },
        { id: 8, n: 0 },
      ],
      [],
    ],
    ['an always-present field gone', [{ id: 1, n: 2 }], [{ id: 1 }], ['warning output-field-removed [].n']],
    ['a field recased', { postCode: 'a' }, { post_code: 'b' }, ['breaking output-field-removed postCode -> post_code']],
    ['a field retyped', { id: 1 }, { id: '1' }, ['breaking output-type-changed id']],
    ['a second type', [1, 2], [1, 'two'], ['warning output-type-widened []']],
    [
      'a date that became an epoch',
      { at: '2030-01-31T12:00:00Z' },
      { at: 1896091200 },
      ['breaking output-type-changed at'],
    ],
    [
      'a date that became an epoch as text',
      { at: '2030-01-31T12:00:00Z' },
      { at: '1896091200' },
      ['breaking output-format-changed at'],
    ],
    [
      'a time that lost its zone',
      { at: '2030-01-31T12:00:00Z' },
      { at: '2030-01-31 12:00:00' },
      ['breaking output-format-changed at'],
    ],
    [
      'seconds that became milliseconds',
      { at: 1896091200 },
      { at: 1896091200000 },
      ['breaking sample-unit-changed at'],
    ],
    ['text that happened to look like something', { note: 'https://a.example' }, { note: 'hello' }, []],
    ['an empty list', { items: [{ id: 1 }] }, { items: [] }, []],
    ['a field that is now null', { owner: { id: 1 } }, { owner: null }, []],
    ['a field that was null', { owner: null }, { owner: { id: 1 } }, []],
    [
      'a field that is null in very many records',
      records(50, () => ({ n: 1 })),
      records(50, () => ({ n: null })),
      ['warning sample-always-null [].n'],
    ],
    ['an optional field missing by chance', [{ a: 1 }, {}, {}], [{}, {}], []],
    [
      'an optional field clearly gone',
      records(100, (index) => (index % 2 ? { a: 1 } : {})),
      records(100, () => ({})),
      ['breaking output-field-removed [].a'],
    ],
    [
      'one record without a field',
      records(20, () => ({ a: 1 })),
      records(20, (index) => (index ? { a: 1 } : {})),
      ['info sample-unclear [].a'],
    ],
    [
      'half the records without a field',
      records(100, () => ({ a: 1 })),
      records(100, (index) => (index % 2 ? { a: 1 } : {})),
      ['breaking output-field-became-optional [].a'],
    ],
    ['other ids as keys', { cus_N3x9aQ2b: { n: 1 } }, { cus_7Hq2Lm4z: { n: 2 }, cus_Zp81Rt5k: { n: 3 } }, []],
    [
      'a field gone from the values of a map',
      { 17: { n: 1, m: 1 } },
      { 18: { n: 1 } },
      ['warning output-field-removed *.m'],
    ],
    [
      'fields with digits, which are no ids',
      { line1: 1, sha256: 'b' },
      { line1: 1 },
      ['warning output-field-removed sha256'],
    ],
  ])('%s', async (_, before, after, expected) => {
    expect(await changes(before, after, AS_SAMPLES)).toEqual(expected);
  });

  it('say so when the old list was empty', async () => {
    expect(await compare({ data: [] }, { data: [{ id: 1 }] }, AS_SAMPLES)).toMatchObject({
      findings: [],
      notes: [expect.stringContaining('data was empty')],
    });
  });

  it('take a map, or none, by path', async () => {
    expect(
      await changes({ rates: { EUR: 1 } }, { rates: { USD: 2 } }, { ...AS_SAMPLES, maps: { rates: true } }),
    ).toEqual([]);
    expect(
      await changes({ codes: { 200: 1, 404: 1 } }, { codes: { 200: 1 } }, { ...AS_SAMPLES, maps: { codes: false } }),
    ).toEqual(['warning output-field-removed codes.404']);
  });

  it('keep their counts outside their hash, and no key of a map', async () => {
    const snapshot = async (count) =>
      snapshotOf(
        await read(
          records(count, (index) => ({ byMail: { [`p${index}@example.com`]: 1 } })),
          AS_SAMPLES,
        ),
      );
    const [few, many] = [await snapshot(2), await snapshot(9)];
    expect(few.hash).toBe(many.hash);
    expect(few.content).not.toEqual(many.content);
    expect(JSON.stringify(many)).not.toContain('example.com');
  });
});

describe('documents', () => {
  it.each([
    ['a value', { a: { b: 1 } }, { a: { b: 2 } }, ['warning value-changed a.b']],
    ['a type', { a: 1 }, { a: '1' }, ['breaking value-retyped a']],
    ['keys', { a: 1 }, { b: 1 }, ['breaking value-removed a', 'info value-added b']],
    ['an item put in front', ['a', 'b'], ['z', 'a', 'b'], ['info value-added [0]']],
    [
      'an item edited and shifted',
      [{ id: 1, n: 1 }],
      [
        { id: 0, n: 0 },
        { id: 1, n: 2 },
      ],
      ['info value-added [0]', 'warning value-changed [0].n'],
    ],
    ['the order of items', ['a', 'b'], ['b', 'a'], ['warning value-reordered']],
    ['the order of keys', { a: 1, b: 2 }, { b: 2, a: 1 }, []],
  ])('%s', async (_, before, after, expected) => {
    expect(await changes(before, after)).toEqual(expected);
  });
});
