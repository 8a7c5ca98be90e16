import { expect, it } from 'vitest';
import { compare } from '../support/compare.ts';
import { INTEGER, object, ref, returning, STRING, spec, taking } from '../support/contracts.ts';

const explained = async (before, after) =>
  (await compare(before, after, { explain: true })).findings
    .filter(({ severity }) => severity === 'breaking')
    .map(({ explanation }) => explanation);
const posting = (schema, schemas) => spec({ '/a': { post: taking(schema) } }, schemas);

it('proves a nested narrowing with a whole request, and gives the exact sets', async () => {
  const order = (maximum) =>
    posting(
      object(
        {
          id: { ...STRING, readOnly: true },
          code: { ...STRING, pattern: '^P\\d{2}$' },
          lines: { type: 'array', items: object({ n: { type: 'number', maximum } }) },
        },
        ['id', 'code'],
      ),
    );
  expect(await explained(order(9), order(5))).toEqual([
    {
      example: { code: 'P00', lines: [{ n: 9 }] },
      acceptedBy: 'old',
      refusal: '/lines/0/n must be <= 5',
      removedValues: { type: 'number', exclusiveMinimum: 5, maximum: 9 },
      addedValues: false,
    },
  ]);
});

it('proves an output with a value that the old reader refuses, through a cycle', async () => {
  const tree = (name) =>
    spec(
      { '/a': { get: returning(ref('Node')) } },
      { Node: object({ name, parent: { allOf: [ref('Node')], nullable: true } }, ['name', 'parent']) },
    );
  expect(await explained(tree(STRING), tree({ ...STRING, nullable: true }))).toMatchObject([
    { example: { name: null, parent: null }, acceptedBy: 'new' },
  ]);
});

it('gives each of two changes its own refusal', async () => {
  const explanations = await explained(
    posting(object({ a: STRING, b: STRING })),
    posting(object({ a: INTEGER, b: STRING }, ['b'])),
  );
  expect(explanations.map(({ refusal }) => refusal)).toEqual([
    '/a must be integer',
    "the value must have required property 'b'",
  ]);
});

it('gives no sets for keywords that json-schema-diff ignores', async () => {
  expect(await explained(posting({ enum: ['a', 'b'] }), posting({ enum: ['a'] }))).toEqual([
    { example: 'b', acceptedBy: 'old', refusal: expect.any(String) },
  ]);
});

it('invents no example where no value tells the two apart', async () => {
  const [explanation] = await explained(posting(object({ a: STRING })), posting(object({})));
  expect(explanation.note).toContain('no longer promises to read it');
  expect(explanation).not.toHaveProperty('example');
});

it("proves a parameter's narrowing with its value", async () => {
  const limited = (maximum) =>
    spec({ '/a': { get: { parameters: [{ name: 'limit', in: 'query', schema: { ...INTEGER, maximum } }] } } });
  expect(await explained(limited(200), limited(100))).toMatchObject([{ example: 200 }]);
});
