import { expect, test } from 'vitest';
import { workspace } from '../support/in-process.ts';
import { bodyIn, MAPPING } from '../support/shop.ts';

const SIDES = ['--old', 'old.json', '--new', 'new.json'];
const between = (shape, mapping = MAPPING) =>
  workspace({ 'm.jsonata': mapping, 'old.json': bodyIn('first'), 'new.json': bodyIn(shape) });

test('writes nothing that needs review', async () => {
  const place = between('removed');
  expect(await place.json(['mend', 'm.jsonata', '--write', ...SIDES])).toMatchObject({
    code: 2,
    status: 'review',
    breaks: [{ path: 'orders[].buyer', outputs: ['email'], repaired: false }],
  });
  expect(place.read('m.jsonata')).toBe(MAPPING);
});

test('finds the body under --root', async () => {
  const { expression } = await between('renamed', 'body.orders.buyer').json([
    'mend',
    'm.jsonata',
    '--root',
    'body',
    ...SIDES,
  ]);
  expect(expression).toBe('body.orders.customer.email');
});

test('takes two contracts', async () => {
  const schema = (name) => ({
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    type: 'object',
    properties: { [name]: { type: 'string' } },
  });
  const place = workspace({
    'm.jsonata': 'first_name',
    'old.json': schema('first_name'),
    'new.json': schema('firstName'),
  });
  expect(await place.json(['mend', 'm.jsonata', ...SIDES])).toMatchObject({
    status: 'repaired',
    evidence: 'inferred',
    expression: 'firstName',
  });
});

test.each([
  [['m.jsonata', '--old', 'old.json'], 'give one mapping with its old and new samples'],
  [['absent.jsonata', ...SIDES], 'there is no file absent.jsonata'],
  [['m.jsonata'], 'give both sides'],
  [['m.jsonata', '--direction', 'input', ...SIDES], 'these files are samples'],
])('refuses %j', async (words, error) => {
  expect(await between('first').json(['mend', ...words])).toMatchObject({
    code: 1,
    error: expect.stringContaining(error),
  });
});
