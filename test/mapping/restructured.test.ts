import { describe, expect, it } from 'vitest';
import { mendBodies, mendRecords, records, verdictOf } from '../support/records.ts';

const whole = (fields) => (r) => ({ key: r.key, headline: r.title, ...fields(r) });
const mendPaired = (mapping, before, after) => mendRecords(mapping, whole(before), whole(after), true);
const lines = (r) => r.lines.map(({ sku, cents }) => ({ sku, cents }));
const bySku = (r, valueOf) => Object.fromEntries(r.lines.map((line) => [line.sku, valueOf(line)]));
const marks = (r) =>
  [
    { rel: 'home', href: `https://${r.first}.example` },
    { rel: 'docs', href: `https://${r.last}.example` },
  ][r.flag ? 'slice' : 'toReversed']();

describe('paired records show how a body was restructured', () => {
  // biome-ignore format: a table
  it.each([
    ['a list level went', 'sheets[0].lines.{ "s": sku, "c": cents }', (r) => ({ sheets: [{ lines: lines(r) }] }), (r) => ({ lines: lines(r) })],
    ['a list level came', 'lines.{ "s": sku, "c": cents }', (r) => ({ lines: lines(r) }), (r) => ({ sheets: [{ lines: lines(r) }] })],
    ['the wrapper around each element went', 'edges.node.{ "s": sku, "c": cents }', (r) => ({ edges: lines(r).map((node) => ({ node })) }), (r) => ({ lines: lines(r) })],
    ['a list became a dictionary by keys that are new', 'lines.{ "s": sku, "c": cents }', (r) => ({ lines: lines(r) }), (r) => ({ lines: Object.fromEntries(lines(r).map((line, at) => [r.tags[at], line])) })],
    ['a list was renamed with all its fields', 'lines.{ "s": sku, "c": cents }', (r) => ({ lines: lines(r) }), (r) => ({ goods: r.lines.map(({ sku, cents }) => ({ article: sku, due: cents })) })],
    ['a field of a dictionary that $each reads', '$each(stock, function($v, $k) { $k & $v.cents })', (r) => ({ stock: bySku(r, ({ cents }) => ({ cents })) }), (r) => ({ stock: bySku(r, ({ cents }) => ({ price: { cents } })) })],
    ['a dictionary that $keys reads moved', '$keys(stock)', (r) => ({ stock: bySku(r, ({ cents }) => cents) }), (r) => ({ depot: { goods: bySku(r, ({ cents }) => cents) } })],
    ['a dictionary became a list, and its keys a field', '$each(stock, function($v, $k) { $k & $v.cents })', (r) => ({ stock: bySku(r, ({ cents }) => ({ cents })) }), (r) => ({ stock: lines(r) })],
    ['a list of texts became the keys of a dictionary', '$join(skus, ",")', (r) => ({ skus: r.lines.map(({ sku }) => sku) }), (r) => ({ stock: bySku(r, ({ cents }) => cents) })],
    ['a field became the element with a label', 'home_url', (r) => ({ home_url: `https://${r.first}.example` }), (r) => ({ links: marks(r) })],
    ['a field became the element whose list holds a label', 'name', (r) => ({ name: r.owner.name }), (r) => ({ names: [{ types: ['label', 'shown'], value: r.owner.name }, { types: ['label'], value: r.author.name }][r.flag ? 'slice' : 'toReversed']() })],
    ['the element with a label became a field', 'links[rel = "home"].href', (r) => ({ links: marks(r) }), (r) => ({ site: `https://${r.first}.example` })],
    ['a list became the elements with one label', '[tags]', (r) => ({ tags: r.tags }), (r) => ({ marks: [{ kind: 'place', text: r.city }, ...r.tags.map((text) => ({ kind: 'tag', text }))] })],
    ['the keys of a dictionary became a field of its entries', '$keys(stock)', (r) => ({ stock: bySku(r, ({ cents }) => ({ cents })) }), (r) => ({ stock: Object.fromEntries(lines(r).map((line, at) => [r.tags[at], line])) })],
    ['the labels in a list are spelt another way, and one came', '"Work" in kinds', (r) => ({ kinds: r.flag ? ['Work'] : ['Goods', 'Rent'] }), (r) => ({ kinds: r.flag ? ['taxed', 'work'] : ['goods', 'rent'] })],
    ['the words yes and no became flags', 'vip = "yes"', (r) => ({ vip: r.flag ? 'yes' : 'no' }), (r) => ({ vip: r.flag })],
['a key that $lookup names', '$lookup(owner, "name")', (r) => ({ owner: r.owner }), (r) => ({ owner: { id: r.owner.id, email: r.owner.email, label: r.owner.name } })],
    ['a name after **', '**.sku', (r) => ({ lines: lines(r) }), (r) => ({ lines: r.lines.map(({ sku, cents }) => ({ article: sku, cents })) })],
    ['a read in a helper function', '($show := function($p) { $p.name & $p.id }; $show(owner))', (r) => ({ owner: r.owner }), (r) => ({ owner: { id: r.owner.id, label: r.owner.name } })],
  ])('%s', async (_, mapping, before, after) => {
    const result = await mendPaired(mapping, before, after);
    expect(verdictOf(result), result.reason).toBe('replayed');
  });

  it('a body that was a dictionary became a list in an envelope', async () => {
    const result = await mendRecords(
      '$each($, function($v, $k) { $k & $v.cents })',
      (r) => bySku(r, ({ cents, count }) => ({ cents, count })),
      (r) => ({ lines: r.lines }),
      true,
    );
    expect(result.status, result.reason).toBe('repaired');
  });

  it('takes the first of two fields that exists, which the samples cannot prove', async () => {
    const result = await mendPaired(
      'place',
      (r) => ({ place: r.city }),
      (r) => (r.n % 2 ? { town: r.city } : { village: r.city }),
    );
    expect(verdictOf(result), result.reason).toBe('inferred');
  });
});

it('a field that moved above a variable, where JSONata has no parent, needs review', async () => {
  const result = await mendPaired(
    '$map(lines, function($line) { $line.{ "s": sku, "c": city } })',
    (r) => ({ lines: lines(r).map((line) => ({ ...line, city: r.city })) }),
    (r) => ({ depots: [0, 1].map((at) => ({ city: r.city, lines: lines(r).slice(at, at ? 9 : 1) })) }),
  );
  expect(result).toMatchObject({ status: 'review', reason: expect.stringContaining('cannot be reached') });
});

describe('what is no proof', () => {
  it('a value that never varies leaves the choice to the name', async () => {
    const result = await mendPaired(
      'currency',
      () => ({ currency: 'EUR' }),
      () => ({ currency_code: 'EUR', payout: { unit: 'EUR' } }),
    );
    expect([verdictOf(result), result.expression]).toEqual(['inferred', 'currency_code']);
  });

  it('a value that never varies, in a field that continues another', async () => {
    const result = await mendPaired(
      'price_unit',
      () => ({ price_unit: 'EUR', fee_unit: 'EUR' }),
      () => ({ fee: { unit: 'EUR' } }),
    );
    expect(result).toMatchObject({ status: 'review', reason: expect.stringContaining('fits fee_unit') });
  });

  it('a sibling that was there all along, and never varies', async () => {
    const result = await mendPaired(
      'tax',
      () => ({ tax: 0, fee: 0 }),
      () => ({ fee: 0 }),
    );
    expect(result.status).toBe('review');
  });

  it('the least of one list', async () => {
    const body = (fields) => [{ key: 'K81723', title: 'a plot of land', ...fields }];
    const result = await mendBodies('west', body({ west: -17.25 }), body({ bounds: [3.5, 40.25, -17.25, 8] }));
    expect(result.expression).not.toContain('$min');
  });

  it('a name that gained an unknown suffix, without pairs', async () => {
    const result = await mendRecords(
      'weight',
      whole((r) => ({ weight: r.minutes })),
      whole((r) => ({ weight_dwt: r.minutes })),
      false,
    );
    expect(result).toMatchObject({ status: 'review', reason: expect.stringContaining('another unit') });
  });
});

describe('never unaffected', () => {
  it('a mapping that throws on the new bodies', async () => {
    const result = await mendRecords(
      '$number(code)',
      whole((r) => ({ code: `${r.id}` })),
      whole((r) => ({ code: r.n % 2 ? `${r.id}` : 'n/a' })),
      false,
    );
    expect(result).toMatchObject({ status: 'review', reason: expect.stringContaining('fails on the new samples') });
  });

  it('a filter on a field that no record has any more', async () => {
    const marked = (r) => ({
      lines: lines(r).map((line, at) => (r.n === 1 && at === 0 ? { ...line, mark: 'gift' } : line)),
    });
    const result = await mendRecords(
      '{ "k": key, "gifts": [lines[mark = "gift"].sku] }',
      whole(marked),
      whole((r) => ({ lines: lines(r) })),
      false,
    );
    expect(result.status).toBe('review');
  });

  it('a field that is left in only a few of the records that had it', async () => {
    const result = await mendPaired(
      'key & city',
      (r) => ({ city: r.city }),
      (r) => (r.n === 0 ? { city: r.city } : {}),
    );
    expect(result).toMatchObject({
      status: 'review',
      reason: expect.stringContaining('gone from records that had it'),
    });
  });
});

it('another way to say "none" is no break where the output stays the same', async () => {
  const result = await mendPaired(
    '[tags]',
    (r) => ({ tags: r.flag ? [] : r.tags }),
    (r) => (r.flag ? {} : { tags: r.tags }),
  );
  expect(result).toMatchObject({ status: 'unaffected', expression: '[tags]' });
});

it('other keys are no break for a mapping that does not use them', async () => {
  const result = await mendPaired(
    '$each(stock, function($v) { $v.cents })',
    (r) => ({ stock: bySku(r, ({ cents }) => ({ cents })) }),
    (r) => ({ stock: Object.fromEntries(lines(r).map((line, at) => [r.tags[at], line])) }),
  );
  expect(result.status).toBe('unaffected');
});

it('a renamed field is no break for a wildcard that still takes it', async () => {
  const result = await mendPaired(
    '$sum(times.*) + times.work',
    (r) => ({ times: { work: r.minutes, rest: r.cents } }),
    (r) => ({ times: { work: r.minutes, pause: r.cents } }),
  );
  expect(result.status, result.reason).toBe('unaffected');
});

it('previews each candidate on a record where they differ', async () => {
  const fresh = (r) => ({ home_city: r.city, work_city: r.n === 32 ? 'Elsewhere' : r.city });
  const { candidates, preview } = await mendBodies(
    'city',
    records(0).map(whole((r) => ({ city: r.city }))),
    records(30).map(whole(fresh)),
  );
  expect(Object.fromEntries(candidates.map(({ successor }, at) => [successor, preview.candidates[at].output]))).toEqual(
    {
      home_city: records(32)[0].city,
      work_city: 'Elsewhere',
    },
  );
});
