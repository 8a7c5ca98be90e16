import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compareContracts } from '../../src/contracts/compare.ts';
import { snapshotOf } from '../../src/contracts/read.ts';
import { compare, read } from '../support/compare.ts';
import { summarise } from '../support/contracts.ts';

const AS_SAMPLES = { kind: 'json' };
const records = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const keyed = (keys, make) => Object.fromEntries(keys.map((key, index) => [key, make(key, index)]));
const stored = async (sample, options = {}) =>
  JSON.stringify((await snapshotOf(await read(sample, { ...AS_SAMPLES, ...options }))).content);

/** As a check does it: the old side is read back from its stored form. */
async function findingsAgainst(baseline, after, options = {}) {
  const [old, fresh] = [
    { kind: 'json', content: JSON.parse(baseline) },
    await read(after, { ...AS_SAMPLES, ...options }),
  ];
  return (await compareContracts(old, fresh, { today: '2030-01-01' })).findings;
}
const changes = async (before, after) => summarise(await findingsAgainst(await stored(before), after)).sort();
const alarms = async (before, after) => (await changes(before, after)).filter((line) => !line.startsWith('info'));

const KILNS = 'anagama bottle catenary dragon electric fiber gas hoffmann'.split(' ');

describe('keys that are data', () => {
  it.each([
    ['a name that says so', { node_labels: { rack: 'a', tier: 'b' } }, { node_labels: { row: 'c' } }],
    ['a name with "by"', { firingsByKiln: { north: 3, south: 1 } }, { firingsByKiln: { east: 2 } }],
    ['currency codes', { fx: { EUR: 1, GBP: 2, JPY: 3 } }, { fx: { EUR: 1, CHF: 2, NOK: 2 } }],
    ['scoped names', { peers: { '@clay/slip': '1', glaze: '2' } }, { peers: { wheel: '3' } }],
    ['many values of one shape', keyed(KILNS, () => ({ heat: 1, open: true })), { wood: { heat: 2, open: false } }],
    [
      'keys that their values repeat',
      { staff: keyed(['ines', 'olu'], (login) => ({ login, age: 3 })) },
      { staff: keyed(['wen'], (login) => ({ login, age: 4 })) },
    ],
    [
      'keys that differ between records',
      KILNS.map((kiln, id) => ({ id, notes: { [kiln]: 'x' } })),
      [{ id: 1, notes: { other: 'x' } }],
    ],
    ['long ids in groups', { 'AB3CD4E-FG5HJ6K-LM7NP2Q-RS3TU4V': 1 }, { 'ZY3XW4V-UT5SR6Q-PN7ML2K-JH3GF4E': 1 }],
    [
      'versions among names',
      { time: { first: 'a', last: 'b', '1.2.3': 'c' } },
      { time: { first: 'a', last: 'b', '2.0.0': 'd' } },
    ],
  ])('%s', async (_, before, after) => {
    expect(await changes(before, after)).toEqual([]);
  });

  it('never reach a baseline, even as one key among fields or in every record', async () => {
    const sample = records(9, (id) => ({
      id,
      seen: { total: 1, last: 2, by: 'x', 'ines@pots.example': 3, '+351912345678': 4 },
    }));
    expect(await stored(sample)).not.toMatch(/pots|3519/);
    expect(
      await alarms(
        sample,
        records(9, (id) => ({ id, seen: { last: 2, by: 'x' } })),
      ),
    ).toEqual(['breaking output-field-removed [].seen.total']);
  });

  it('show themselves by coming and going, where their values are records', async () => {
    const memory = (keys) => ({ id: 1, memory: keyed(keys, () => ({ text: 'a', size: 1 })) });
    expect(await alarms(memory(['one', 'two']), memory(['two', 'red', 'blue']))).toEqual([]);
    expect(await alarms(memory(['one', 'two']), memory(['two', 'red']))).toEqual([
      'warning output-field-removed memory.one',
    ]);
  });

  it('still have their values compared', async () => {
    const before = keyed(KILNS, () => ({ heat: 1, open: true }));
    expect(
      await changes(
        before,
        keyed(KILNS.slice(1), () => ({ heat: 1 })),
      ),
    ).toEqual(['breaking output-field-removed *.open']);
  });

  it('are fields where every record has them', async () => {
    const sizes = (keys) =>
      records(12, (id) => ({ id, sizes: keyed(keys, () => ({ w: 1, h: 2 })), codes: { iso639: 'pt', iso3166: 'PT' } }));
    expect(await changes(sizes(KILNS), sizes(KILNS.slice(1)))).toEqual([
      'breaking output-field-removed [].sizes.anagama',
    ]);
  });

  it('are decided once: a record stays one when the new sample alone looks like a dictionary', async () => {
    const before = { id: 1, stats: { ...keyed(KILNS, () => ({ n: 1, max: 2 })), since: 'May' } };
    expect(await changes(before, { id: 1, stats: keyed(KILNS, () => ({ n: 1, max: 2 })) })).toEqual([
      'warning output-field-removed stats.since',
    ]);
  });

  it('are a warning where the sample cannot tell, until `maps` says which', async () => {
    const [baseline, after] = [await stored({ id: 1, site: { town: 'a', zip: 'b' } }), { id: 1, site: { town: 'a' } }];
    expect(await findingsAgainst(baseline, after)).toMatchObject([
      { severity: 'warning', keysAt: 'site', message: expect.stringContaining('fields or data') },
    ]);
    expect(await findingsAgainst(baseline, after, { maps: { site: true } })).toEqual([]);
    expect(await findingsAgainst(baseline, after, { maps: { site: false } })).toMatchObject([{ keysAt: undefined }]);
  });
});

describe('tagged records', () => {
  const fired = (id) => ({ id, kind: 'fired', detail: { cone: '04', hours: 9 } });
  const glazed = (id) => ({ id, kind: 'glazed', detail: { colour: 'blue' } });
  const sold = (id) => ({ id, kind: 'sold', price: 3 });
  const log = [...records(6, fired), ...records(30, glazed)];
  const cooler = (id) => ({ ...fired(id), detail: { cone: '04' } });

  it.each([
    ['a tag that is absent today', log, records(40, glazed), []],
    ['a new tag with other fields', records(30, fired), [fired(1), ...records(30, sold)], []],
    ['only new tags, with the common fields', log, records(30, (id) => ({ ...sold(id), detail: {} })), []],
    ['only new tags, without a common field', log, records(30, sold), ['warning output-field-removed [].detail']],
    [
      'a field gone from one tag',
      log,
      [...records(6, cooler), ...records(30, glazed)],
      ['breaking output-field-removed [].detail.hours'],
    ],
    [
      'the same where that tag is alone now',
      log,
      records(6, cooler),
      ['breaking output-field-removed [].detail.hours'],
    ],
    [
      'the same in one record',
      [fired(1), glazed(2)],
      [cooler(1), glazed(2)],
      ['warning output-field-removed [].detail.hours'],
    ],
    ['the tag gone', log, log.map(({ id, detail }) => ({ id, detail })), ['breaking output-field-removed [].kind']],
    [
      'the tags recased',
      log,
      log.map((each) => ({ ...each, kind: each.kind.toUpperCase() })),
      ['warning sample-case-changed [].kind'],
    ],
    [
      'a field gone from many tags of one record each',
      KILNS.map((type) => ({ type, id: 1, [type]: 1 })),
      KILNS.map((type) => ({ type, [type]: 1 })),
      ['breaking output-field-removed [].id'],
    ],
  ])('%s', async (_, before, after, expected) => {
    expect(await alarms(before, after)).toEqual(expected);
  });

  it('name the tag of a removal, and the tags that were not compared', async () => {
    const { findings, notes } = await compare(log, [...records(6, cooler), sold(1)], AS_SAMPLES);
    expect(findings[0].message).toContain('where `kind` is "fired"');
    expect(notes).toEqual([expect.stringContaining('kind "sold"')]);
  });

  it('may have a tag of any name, if it is shown to decide the shape', async () => {
    const steps = (op, count) => records(count, () => (op === 'move' ? { op, from: 'a', n: 1 } : { op, n: 1 }));
    expect(await alarms([...steps('move', 20), ...steps('drop', 20)], steps('drop', 40))).toEqual([]);
  });

  it("put only the vendor's words into a baseline, and none that are redacted", async () => {
    const byAuthor = records(40, (id) => (id % 2 ? { author: 'ines', bio: 'x' } : { author: 'olu' }));
    expect(await stored(byAuthor)).not.toContain('ines');
    expect(await stored([{ type: 'ines@pots.example' }, { type: 'Ines Prado' }, { type: 'a' }])).not.toMatch(/ines/i);
    expect(await stored(log)).toContain('glazed');
    expect(await stored(log, { redact: ['[].kind'] })).not.toContain('glazed');
  });
});

describe('evidence', () => {
  const full = (count) => records(count, (id) => ({ id, name: 'a b' }));
  const bare = (count) => records(count, (id) => ({ id }));
  const nulls = (count) => records(100, (id) => ({ id, name: id < count ? null : 'a b' }));
  it.each([
    ['four records lose a field', full(4), bare(4), ['warning output-field-removed [].name']],
    ['five records lose a field', full(5), bare(5), ['breaking output-field-removed [].name']],
    [
      'one record has it recased',
      [{ id: 1, kilnName: 'a' }],
      [{ id: 1, kiln_name: 'a' }],
      ['breaking output-field-removed [].kilnName -> kiln_name'],
    ],
    ['one resource loses a value', { id: 1, name: 'a' }, { id: 1 }, ['warning output-field-removed name']],
    ['one resource loses its records', { id: 1, pots: full(5) }, { id: 1 }, ['breaking output-field-removed pots']],
    [
      'one resource gets an envelope',
      { id: 1, n: 'a' },
      { data: { id: 1 } },
      ['breaking output-field-removed id', 'breaking output-field-removed n', 'info output-field-added data'],
    ],
    ['two records are retyped', [{ n: 1 }, { n: 2 }], [{ n: '1' }, { n: '2' }], ['breaking output-type-changed [].n']],
    ['a few nulls', full(100), nulls(4), ['info sample-unclear [].name']],
    ['a clear share of nulls', full(100), nulls(12), ['warning output-became-nullable [].name']],
    ['half are null', full(100), nulls(50), ['breaking output-became-nullable [].name']],
    ['a list turns null', { found: full(9) }, { found: null }, ['warning output-became-nullable found']],
    [
      'what holds a list turns null',
      { shop: { pots: full(9) } },
      { shop: null },
      ['warning output-became-nullable shop'],
    ],
  ])('%s', async (_, before, after, expected) => {
    expect(await changes(before, after)).toEqual(expected);
  });
});

describe('the form of values', () => {
  const column = (make, count = 24) => records(count, (id) => ({ v: make(id + 1) }));
  const pick = (words) => column((id) => words[id % words.length]);
  it.each([
    [
      'milliseconds to microseconds, beside zeros',
      column((id) => (id % 2) * 19e11),
      column((id) => (id % 2) * 19e14),
      'breaking sample-unit-changed',
    ],
    ['seconds to milliseconds in text', pick(['1900000000']), pick(['1900000000000']), 'breaking sample-unit-changed'],
    [
      'day and month swapped',
      column((day) => `${day}.03.2030`),
      column((day) => `03.${day}.2030`),
      'breaking output-format-changed',
    ],
    ['days that do not show the order', column((day) => `${day}/03/2030`), pick(['03/04/2030']), undefined],
    ['a vocabulary in another case', pick(['cold', 'hot']), pick(['COLD', 'HOT']), 'warning sample-case-changed'],
    [
      'a vocabulary with other breaks',
      pick(['on_hold', 'hot']),
      pick(['on-hold', 'hot']),
      'warning sample-case-changed',
    ],
    ["one user's name for another's", pick(['ines']), pick(['Olu']), undefined],
    ['long integers', column((id) => id), column((id) => 2n ** 53n + BigInt(id)), 'warning sample-long-integer'],
    ['texts emptied', pick(['a b']), pick(['']), 'warning sample-always-empty'],
    ['lists emptied', column((id) => [id]), column(() => []), 'warning sample-always-empty'],
    ['texts emptied that often were', pick(['a b', '']), pick(['']), undefined],
  ])('%s', async (_, before, after, expected) => {
    expect(await changes(before, after)).toEqual(expected ? [`${expected} [].v`] : []);
  });
});

describe('a shape of version 1', () => {
  const leaf = (type, count = 1) => ({ types: { [type]: count } });
  const object = (more, count = 1) => ({ ...leaf('object', count), ...more });
  it.each([
    [
      'an address among its fields',
      object({ fields: { n: leaf('number'), id: leaf('string'), 'a@b.example': leaf('number') } }),
      { n: 1, id: 'x y', 'a@b.example': 2 },
    ],
    ['fields that it took for keys', object({ entries: leaf('string', 2) }), { iso3166: 'PT', iso4217: 'EUR' }],
    [
      'keys that it took for fields',
      object({ fields: { labels: object({ fields: { rack: leaf('string') } }) } }),
      { labels: { rack: 'a' } },
    ],
    ['empty lists, which it did not count', { ...leaf('array'), items: leaf('array', 30) }, records(30, () => [])],
    ['long integers, which it did not count', object({ fields: { id: leaf('number') } }), { id: 2n ** 60n }],
    [
      'records whose tags it did not know',
      { ...leaf('array'), items: object({ fields: { type: leaf('string', 2), n: leaf('number') } }, 2) },
      [{ type: 'a', n: 1 }, { type: 'b' }],
    ],
  ])('gives no finding on its own data, with %s', async (_, shape, sample) => {
    expect(await findingsAgainst(JSON.stringify({ subjects: { $: { shape } } }), sample)).toEqual([]);
  });
});

it('any sample gives no finding against itself, and its baseline holds no address', async () => {
  const key = fc.constantFrom(
    'type',
    'kind',
    'id',
    'labels',
    'data',
    '7041',
    '1.2.3',
    'EUR',
    'a@b.example',
    '__proto__',
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom(null, true, 0, 7, 19e8, '', 'hot', 'HOT', 'a@b.example', '13/01/2030'),
      fc.array(tie('value'), { maxLength: 6 }),
      fc.dictionary(key, tie('value'), { maxKeys: 5 }),
    ),
  }));
  const property = fc.asyncProperty(fc.array(value), async (sample) => {
    const baseline = await stored(sample);
    expect(baseline).not.toContain('a@b');
    expect(await findingsAgainst(baseline, sample)).toEqual([]);
  });
  await fc.assert(property, { seed: 18, numRuns: Number(process.env.RUNS ?? 500) });
});
