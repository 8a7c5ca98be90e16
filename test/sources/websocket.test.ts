import { expect, it } from 'vitest';
import { schemaOfAnnotation } from '../../src/sources/websocket/python-types.ts';
import { changes } from '../support/compare.ts';
import { INTEGER, STRING, tool } from '../support/contracts.ts';

it("warns of a change between two of the server's own types", async () => {
  const catalog = (type) => ({ tools: [tool('ship', { order: schemaOfAnnotation(type) })] });
  expect(await changes(catalog('shop.Order'), catalog('shop.Cart'))).toEqual(['warning not-understood order']);
});

it.each([
  ['any', {}],
  ['Optional', { pythonType: 'Optional' }],
  ['Literal', { pythonType: 'Literal' }],
  ['typing.Optional[int]', { anyOf: [INTEGER, { type: 'null' }] }],
  ['list[int | str] | None', { anyOf: [{ type: 'array', items: { anyOf: [INTEGER, STRING] } }, { type: 'null' }] }],
  ['typing.Dict[str, int]', { type: 'object', additionalProperties: INTEGER }],
  ['tuple[int, str]', { type: 'array', prefixItems: [INTEGER, STRING] }],
  ['tuple[int, ...]', { type: 'array', items: INTEGER }],
  ["typing.Literal['a,b', 2]", { enum: ['a,b', 2] }],
  ["<class 'shop.Order'>", { pythonType: 'shop.Order' }],
])('reads the annotation %s', (annotation, schema) => {
  expect(schemaOfAnnotation(annotation)).toEqual(schema);
});
