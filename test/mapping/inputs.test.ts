import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { INTEGER, object, STRING, spec, taking, tool } from '../support/contracts.ts';
import { list, mendBetween } from '../support/mappings.ts';

const between = (source, before, after, required = []) =>
  mendBetween('json-schema', source, object(before), object(after, required), { direction: 'input' });
const strings = (...names) => Object.fromEntries(names.map((name) => [name, STRING]));
const labels = (...values) => ({ enum: values });
const RECORD = { a: 'x', b: 'y', n: 7, none: null, ns: [1], rows: [{ a: 'p' }, { a: 'q' }] };

describe('repairs', () => {
  it.each([
    [
      'a recased key',
      '{"full_name": a}',
      strings('full_name'),
      strings('fullName'),
      '{"fullName": a}',
      { fullName: 'x' },
    ],
    [
      'an announced key',
      '{"label": a}',
      strings('label'),
      { note: STRING, caption: { ...STRING, description: 'Replaces label.' } },
      '{"caption": a}',
      { caption: 'x' },
    ],
    [
      'a key with the same description',
      '{"q": a}',
      { q: { ...STRING, description: 'What to find' } },
      { query: { ...STRING, description: 'What to find' } },
      '{"query": a}',
      { query: 'x' },
    ],
    [
      'keys that were nested',
      '{"city": a, "id": b, "zip": b}',
      strings('city', 'id', 'zip'),
      { id: STRING, address: object(strings('city', 'zip')) },
      '{"address": {"city": a, "zip": b}, "id": b}',
      { address: { city: 'x', zip: 'y' }, id: 'y' },
    ],
    [
      'a key that joins an object',
      '{"to": {"city": a}, "to_zip": b}',
      { to: object(strings('city')), to_zip: STRING },
      { to: object(strings('city', 'zip')) },
      '{"to": {"city": a, "zip": b}}',
      { to: { city: 'x', zip: 'y' } },
    ],
    [
      'an object that was flattened',
      '{"to": {"city": a, "zip": b}}',
      { to: object(strings('city', 'zip')) },
      strings('to_city', 'to_zip'),
      '{"to_city": a, "to_zip": b}',
      { to_city: 'x', to_zip: 'y' },
    ],
    [
      'a renamed object',
      '{"to": {"city": a}}',
      { to: object(strings('city', 'zip')) },
      { recipient: object(strings('City', 'Zip')) },
      '{"recipient": {"City": a}}',
      { recipient: { City: 'x' } },
    ],
    ['a cast', '{"id": n + 1}', { id: INTEGER }, strings('id'), '{"id": $string(n + 1)}', { id: '8' }],
    [
      'a cast of null',
      '{"id": none}',
      { id: { type: ['integer', 'null'] } },
      { id: { type: ['string', 'null'] } },
      '{"id": ($value := none; $value = null ? null : $string($value))}',
      { id: null },
    ],
    [
      'a cast in a list',
      '{"ids": ns}',
      { ids: list(INTEGER) },
      { ids: list(STRING) },
      '{"ids": $map(ns, function($value) { $string($value) })[]}',
      { ids: ['1'] },
    ],
    ['a cast literal', '{"size": -5}', { size: INTEGER }, strings('size'), '{"size": "-5"}', { size: '-5' }],
    [
      'a date',
      '{"at": n + 1}',
      { at: { ...INTEGER, format: 'unix-time' } },
      { at: { ...STRING, format: 'date-time' } },
      '{"at": $fromMillis((n + 1) * 1000, "[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01]Z")}',
      { at: '1970-01-01T00:00:08Z' },
    ],
    [
      'scalars that became lists',
      '{"tag": a, "cc": absent, "to": "me", "by": a & b}',
      strings('tag', 'cc', 'to', 'by'),
      { tags: list(STRING), cc: list(STRING), to: list(STRING), by: list(STRING) },
      '{"tags": a[], "cc": absent[], "to": ["me"], "by": (a & b).[$]}',
      { tags: ['x'], to: ['me'], by: ['xy'] },
    ],
    [
      'enum literals',
      '{"mode": n > 1 ? "next_day" : "ground"}',
      { mode: labels('next_day', 'ground') },
      { mode: labels('NextDay', 'Ground') },
      '{"mode": n > 1 ? "NextDay" : "Ground"}',
      { mode: 'NextDay' },
    ],
    [
      'a computed enum',
      '{"mode": a}',
      { mode: labels('x', 'y') },
      { mode: labels('X', 'Y') },
      '{"mode": $uppercase(a)}',
      { mode: 'X' },
    ],
    [
      'keys in a list',
      '{"lines": [rows.{"sku_code": a}]}',
      { lines: list(object(strings('sku_code'))) },
      { lines: list(object(strings('skuCode'))) },
      '{"lines": [rows.{"skuCode": a}]}',
      { lines: [{ skuCode: 'p' }, { skuCode: 'q' }] },
    ],
    [
      'keys in a function and a merge',
      '($f := function($v) { {"one_a": $v} }; $merge([$f(a), {"one_b": b}]))',
      strings('one_a', 'one_b'),
      strings('oneA', 'oneB'),
      '($f := function($v) { {"oneA": $v} }; $merge([$f(a), {"oneB": b}]))',
      { oneA: 'x', oneB: 'y' },
    ],
  ])('%s', async (_, source, before, after, expression, output) => {
    const result = await between(source, before, after);
    expect(result).toMatchObject({ status: 'repaired', evidence: 'inferred', expression, unknown: [] });
    expect(await result.run(RECORD)).toEqual(output);
  });

  it('keeps layout and comments, whatever the values hold', async () => {
    const source = `{
  /* who, } */
  'full_name' : $replace(a, /[,"]/, "}") /* clean */,
  "to": {
    /* where */ "city": b
  },
  "half":   n / 2
}`;
    const result = await between(
      source,
      { full_name: STRING, to: object(strings('city')), half: {} },
      { ...strings('fullName', 'toCity'), half: {} },
    );
    expect(result.expression).toBe(`{
  /* who, } */
  "fullName" : $replace(a, /[,"]/, "}") /* clean */,
  /* where */ "toCity": b,
  "half":   n / 2
}`);
    expect(result.edits).toMatchObject([
      { kind: 'key', line: 3, column: 3, from: "'full_name'", to: '"fullName"' },
      { kind: 'key', line: 5, column: 17, from: '"city"', to: '%."toCity"' },
    ]);
    expect(await result.run(RECORD)).toEqual({ fullName: 'x', toCity: 'y', half: 3.5 });
  });

  it("checks a request body, and a tool's arguments under a root", async () => {
    const api = (name) => spec({ '/parcels': { post: taking(object(strings(name))) } });
    const catalog = (name) => ({ tools: [tool('send', strings(name))] });
    const input = { direction: 'input' };
    const body = await mendBetween('openapi', '{"to_city": a}', api('to_city'), api('toCity'), input);
    const call = await mendBetween('mcp', '{"args": {"to_city": a}}', catalog('to_city'), catalog('toCity'), {
      ...input,
      root: 'args',
    });
    expect([await body.run(RECORD), await call.run(RECORD)]).toEqual([{ toCity: 'x' }, { args: { toCity: 'x' } }]);
  });
});

describe('review', () => {
  it.each([
    [
      '{"note": a}',
      strings('note', 'id'),
      strings('id'),
      'note: it is gone; nothing in the new schema takes its place',
    ],
    [
      '{"mode": "air"}',
      { mode: labels('air', 'sea') },
      { mode: labels('sea', 'plane') },
      'mode: it no longer takes "air"; no single value takes its place',
    ],
    [
      '{"mode": a}',
      { mode: labels('air', 'sea') },
      { mode: labels('sea') },
      'mode: it no longer takes air; no conversion is certain',
    ],
    [
      '{"note": a}',
      strings('note'),
      { note: { ...STRING, maxLength: 5 } },
      'note: it takes fewer values than it did; no conversion is certain',
    ],
    [
      '{"tags": ns}',
      { tags: list(STRING) },
      strings('tags'),
      'tags: it is no longer a list; it is unclear which element to use',
    ],
    [
      '{"cost": a}',
      strings('cost'),
      { cost: { ...INTEGER, description: 'In cents' } },
      'cost: its type changed from string to number; no conversion is certain',
    ],
    [
      '{"wait_seconds": n}',
      { wait_seconds: { ...INTEGER, description: 'Use wait_ms.' } },
      { wait_ms: INTEGER },
      'wait_seconds: it is gone; wait_ms comes closest, but the evidence is too weak',
    ],
    [
      '{"owner_name": a}',
      strings('owner_name'),
      strings('owner_id'),
      'owner_name: it is gone; owner_id comes closest, but the evidence is too weak',
    ],
    [
      '{"to": rows[0]}',
      { to: object(strings('city')) },
      { to: object(strings('town')) },
      'to: city is gone; the mapping does not name its keys literally',
    ],
    [
      '($p := {"zip_code": a}; {"to": $p, "from": $p})',
      { to: object(strings('zip_code')), from: object(strings('zip_code')) },
      { to: object(strings('zipCode')), from: object(strings('zip_code')) },
      'to.zip_code: it is now to.zipCode; one piece of the mapping builds several fields, which changed in different ways',
    ],
    [
      '($p := {"zip_code": a}; {"to": $p, "id": $p.zip_code})',
      { id: STRING, to: object(strings('zip_code')) },
      { id: STRING, to: object(strings('zipCode')) },
      'to: zip_code is gone; the mapping does not name its keys literally',
    ],
    [
      'rows.{"zip_code": a}[zip_code = "p"]',
      strings('zip_code'),
      strings('zipCode'),
      '$: zip_code is gone; the mapping does not name its keys literally',
    ],
  ])('%s (%#)', async (source, before, after, reason) => {
    expect(await between(source, before, after)).toMatchObject({ status: 'review', expression: source, reason });
  });

  it('keeps the certain edits beside a new requirement', async () => {
    expect(
      await between('{"to_city": a}', strings('to_city'), strings('toCity', 'carrier'), ['toCity', 'carrier']),
    ).toMatchObject({
      status: 'review',
      expression: '{"toCity": a}',
      reason: 'carrier: it is now required; the mapping does not send it',
    });
  });

  it('offers each of two successors', async () => {
    const result = await between('{"phone": a}', strings('phone'), strings('home_phone', 'work_phone'));
    expect(result.reason).toBe('phone: it is gone; home_phone and work_phone both fit');
    expect(result.candidates.map(({ expression }) => expression)).toEqual(['{"home_phone": a}', '{"work_phone": a}']);
  });

  it('judges only the branch of a union that the mapping builds', async () => {
    const union = (required) => ({
      oneOf: [object({ by: labels('air'), flight: STRING }, required), object({ by: labels('sea') })],
    });
    const of = (source) => mendBetween('json-schema', source, union([]), union(['flight']), { direction: 'input' });
    expect([(await of('{"by": "sea"}')).status, (await of('{"by": "air"}')).status]).toEqual(['unaffected', 'review']);
  });
});

it('lists the keys that it cannot know', async () => {
  const schema = { id: STRING, to: object(strings('city')) };
  expect(await between('{a: b, "to": rows[0], "trace": a}', schema, { ...schema, note: STRING })).toMatchObject({
    status: 'unaffected',
    unknown: ['the keys of to', 'trace, which neither contract declares', 'the keys of $'],
  });
});

it('refuses a mapping that does not parse, or builds something else', async () => {
  await expect(between('{"id": }', strings('id'), strings('id'))).rejects.toThrow('line 1, column 8');
  await expect(between('{"x": a}', strings('id'), strings('id'))).rejects.toThrow(
    'it builds no field that the old contract accepts',
  );
});

it('regroups any keys without losing a value or a comment', async () => {
  const step = fc.record({ word: fc.constantFrom('to', 'gift'), old: fc.boolean(), fresh: fc.boolean() });
  const leaves = fc.array(fc.array(step, { maxLength: 2 }), { minLength: 1, maxLength: 4 });
  const treeOf = (paths, side) => {
    const tree = {};
    for (const [index, steps] of paths.entries()) {
      const leaf = ['city', 'zip', 'street', 'floor'][index];
      const keys = steps
        .map((each) => each.word + (each[side] ? '.' : '_'))
        .join('')
        .concat(leaf)
        .split('.');
      keys.slice(0, -1).reduce((holder, key) => (holder[key] ??= {}), tree)[keys.at(-1)] = leaf;
    }
    return tree;
  };
  const propertiesOf = (tree) =>
    Object.fromEntries(
      Object.entries(tree).map(([key, held]) => [key, typeof held === 'string' ? STRING : object(propertiesOf(held))]),
    );
  const property = fc.asyncProperty(leaves, async (paths) => {
    const [before, after] = [treeOf(paths, 'old'), treeOf(paths, 'fresh')];
    const source = JSON.stringify(before).replace(/[{}:,]/g, '/**/$&/**/');
    const result = await between(source, propertiesOf(before), propertiesOf(after));
    const output = await result.run({});
    expect(result.expression.split('/**/')).toHaveLength(source.split('/**/').length);
    expect(result.status === 'review' ? after : output).toEqual(after);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
