import { expect, test } from 'vitest';
import { schemaWords } from '../../ui/src/parts/schema-words.ts';

test.each([
  [{ type: 'string', format: 'date' }, 'string (date)'],
  [{ type: ['integer', 'null'], minimum: 1, multipleOf: 5 }, 'integer or null, at least 1, multipleOf 5'],
  [{ $ref: '#/components/schemas/Order' }, 'Order'],
  [{}, 'anything'],
  [{ const: { type: 'card' } }, 'exactly {"type":"card"}'],
  [
    { type: 'object', properties: { kind: { enum: ['a', 1] } }, required: ['kind', 'id'], additionalProperties: false },
    'object, requires "id"\nkind (required): one of "a", 1\nother fields: not allowed',
  ],
  [
    { not: { anyOf: [{ type: 'string' }, { required: ['id'] }] } },
    'not:\n  any of:\n    1: string\n    2: requires "id"',
  ],
])('says %j in words', (schema, words) => {
  expect(schemaWords(schema)).toBe(words);
});
