import { describe, expect, it } from 'vitest';
import { changes, compare, schemaChanges } from '../support/compare.ts';
import { INTEGER, object, ref, returning, STRING, spec, taking, tool } from '../support/contracts.ts';
import { workspace } from '../support/in-process.ts';

const flagged = async (...args) => (await changes(...args)).filter((line) => !line.startsWith('info'));
const input = (schema) => spec({ '/a': { post: taking(object({ x: schema })) } });
const output = (schema, schemas) => spec({ '/a': { get: returning(schema) } }, schemas);
const at = (...urls) => spec({ '/a': { get: returning(STRING) } }, {}, { servers: urls.map((url) => ({ url })) });
const withDefault = (value) => input({ default: value });
const path = (template, schema) =>
  spec({
    [template]: { get: returning(STRING, { parameters: schema ? [{ name: 'form', in: 'path', schema }] : [] }) },
  });

it.each([
  ['a clock reading', withDefault('2030-01-01T08:14:09Z'), withDefault('2030-01-02T10:00:00Z'), []],
  ['an epoch', withDefault(1_893_485_649), withDefault(1_893_572_051), []],
  [
    'a chosen day',
    withDefault('2030-01-01T00:00:00Z'),
    withDefault('2031-01-01T00:00:00Z'),
    ['warning input-default-changed x'],
  ],
  ['a chosen size', withDefault(1_500_000_000), withDefault(1_800_000_000), ['warning input-default-changed x']],
  [
    'a bound that a format keeps',
    input({ ...INTEGER, format: 'uint8' }),
    input({ ...INTEGER, format: 'uint8', minimum: 0, maximum: 255 }),
    [],
  ],
  [
    'a bound that it does not',
    input({ ...STRING, format: 'date' }),
    input({ ...STRING, format: 'date', maxLength: 8 }),
    ['breaking input-constraint-tightened x'],
  ],
  [
    'a length on a number',
    input({ ...INTEGER, maxLength: 9 }),
    input({ ...INTEGER, maxLength: 4 }),
    ['warning not-understood x'],
  ],
  [
    'items of an object, with their branches reordered',
    input({ type: 'object', items: [{ anyOf: [STRING, INTEGER] }] }),
    input({ type: 'object', items: [{ anyOf: [INTEGER, STRING] }] }),
    [],
  ],
  [
    'items of an object that lose a branch',
    input({ type: 'object', items: { anyOf: [STRING, INTEGER] } }),
    input({ type: 'object', items: { anyOf: [INTEGER] } }),
    ['warning not-understood x'],
  ],
  [
    'a recursive reference, spelt as a plain one',
    output(ref('Tree'), { Tree: { ...object({ next: { $recursiveRef: '#' } }), $recursiveAnchor: true } }),
    output(ref('Tree'), { Tree: object({ next: ref('Tree') }) }),
    [],
  ],
  ['that length taken off', input({ ...INTEGER, maxLength: 9 }), input(INTEGER), []],
  [
    "a list's enum moved to its items",
    input({ type: 'array', items: STRING, enum: ['a'] }),
    input({ type: 'array', items: { ...STRING, enum: ['a'] } }),
    [],
  ],
  ['a host without a scheme', at('https://api.kilns.example:443/v1/'), at('api.kilns.example/v1'), []],
  ['a generated server', at('http://10.0.3.7:8080/v1'), at('http://3fa9c1:8081/v1'), []],
  [
    'a public server that is left out',
    at('https://kilns.example', 'http://localhost'),
    at('http://localhost'),
    ['breaking server-changed'],
  ],
  ['a path that a parameter lists', path('/a/csv'), path('/a/{form}', { enum: ['csv'] }), []],
  ['a path that a parameter may take', path('/a/csv'), path('/a/{form}', STRING), ['warning path-maybe-served']],
  ['a path that it does not take', path('/a/csv'), path('/a/{form}', INTEGER), ['breaking subject-removed']],
  [
    'a map that names a key',
    output({ additionalProperties: STRING }),
    output(object({ a: STRING })),
    ['warning output-condition-removed'],
  ],
  [
    '`nullable` on two branches',
    input({ oneOf: [STRING, INTEGER] }),
    input({ oneOf: [STRING, INTEGER].map((each) => ({ ...each, nullable: true })) }),
    [],
  ],
])('%s', async (_, before, after, expected) => {
  expect(await flagged(before, after)).toEqual(expected);
});

it('the name in XML counts only for XML', async () => {
  const named = (type, name) =>
    spec({ '/a': { get: { responses: { 200: { content: { [type]: { schema: { xml: { name } } } } } } } } });
  expect(await flagged(named('application/json', 'A'), named('application/json', 'B'))).toEqual([]);
  expect(await flagged(named('text/xml', 'A'), named('text/xml', 'B'))).toEqual(['warning not-understood']);
});

it.each([
  [
    'a tuple in a sibling',
    { prefixItems: [STRING], unevaluatedItems: false },
    { prefixItems: [STRING], allOf: [{ unevaluatedItems: false }] },
  ],
  [
    'a field of a lost condition',
    { if: { required: ['a'] }, else: { properties: { b: STRING } }, unevaluatedProperties: false },
    { unevaluatedProperties: false },
  ],
  [
    'a lost pattern',
    { patternProperties: { '^a': STRING }, unevaluatedProperties: INTEGER },
    { unevaluatedProperties: INTEGER },
  ],
])('an unevaluated keyword now covers %s', async (_, before, after) => {
  expect((await schemaChanges(before, after, 'input')).join()).toContain('warning');
});

it('follows components that are in a file of their own', async () => {
  const main = (file) => spec({ '/a': { get: returning(ref('A')) } }, { $ref: file });
  const place = workspace({
    'old.json': main('a.json'),
    'new.json': main('b.json'),
    'a.json': { A: object({ x: STRING }) },
    'b.json': { A: object({}) },
  });
  expect((await place.json(['diff', 'old.json', 'new.json'])).findings).toMatchObject([
    { rule: 'output-field-removed', path: 'x' },
  ]);
});

describe('unions', () => {
  const page = (fields) => object({ rows: { type: 'array', items: object(fields) } });
  const tagged = (sort, fields) => object({ sort: { const: sort }, ...fields });

  it('matches branches by what lies below their top', async () => {
    const [before, after] = [
      [page({ a: STRING, b: STRING }), page({ c: STRING })],
      [page({ c: STRING, d: STRING }), page({ a: STRING })],
    ];
    expect(await flagged(output({ oneOf: before }), output({ oneOf: after }))).toEqual([
      'breaking output-field-removed rows[].b',
    ]);
  });

  it('names the branch of a finding, unless all have it', async () => {
    const union = (tree, base) =>
      output(
        { oneOf: [tagged('tree', { ...tree, base: ref('B') }), tagged('vine', { base: ref('B') })] },
        { B: object(base) },
      );
    const { findings } = await compare(union({ height: INTEGER }, { id: STRING }), union({}, {}));
    expect(findings.map(({ message }) => message)).toEqual([
      '`base.id` in the 200 response was removed',
      '`height` in the 200 response was removed, in the case of an object whose sort is "tree"',
    ]);
  });
});

it('a deprecation that sweeps through a schema is one finding, beside those that `ignore` names', async () => {
  const sdl = (count, mark) =>
    `type Query { ${Array.from({ length: 30 }, (_, index) => `f${index}: Int ${index < count ? mark : ''}`).join(' ')} }`;
  const reason = '@deprecated(reason: "Use v2.")';
  const [{ id }] = (await compare(sdl(0), sdl(1, reason))).findings;
  const { findings, ignored } = await compare(sdl(0), sdl(30, reason), {
    policy: { ignore: [{ finding: id, reason: 'known' }] },
  });
  expect([findings, ignored]).toMatchObject([[{ rule: 'deprecated', placeCount: 29, subjectCount: 29 }], [{ id }]]);
  expect(await changes(sdl(0), sdl(30, '@cost(weight: 2)'))).toEqual(['info metadata-changed']);
});

it('a summary that was copied is no evidence of a rename', async () => {
  const operation = { get: returning(STRING, { summary: 'Lists every firing record of one kiln' }) };
  const paths = (name, more) => spec({ [`/kilns/firings/${name}`]: operation, ...more });
  const renamesOf = async (more) =>
    (await compare(paths('old', more), paths('tags', more))).findings.flatMap(({ renamedTo }) => renamedTo ?? []);
  expect([await renamesOf({}), await renamesOf({ '/glazes': operation })]).toEqual([['GET /kilns/firings/tags'], []]);
});

it("a resource that fits a template is a user's data, and any other that goes is a warning", async () => {
  const catalog = (...uris) => ({
    tools: [tool('a')],
    resourceTemplates: [{ uriTemplate: 'doc://{id}' }],
    resources: uris.map((uri) => ({ uri })),
  });
  expect(await changes(catalog('doc://1', 'help://all'), catalog())).toEqual([
    'info subject-removed',
    'warning subject-removed',
  ]);
});
