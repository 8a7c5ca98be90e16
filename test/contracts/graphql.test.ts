import { buildSchema, introspectionFromSchema } from 'graphql';
import { expect, it } from 'vitest';
import { changes, compare, read } from '../support/compare.ts';

const SDL = `
directive @cached(seconds: Int) on FIELD | QUERY
type Query {
  parcel(id: ID!): Parcel
  search(filter: Filter, first: Int = 10): [Result!]!
}
interface Node { id: ID! }
type Parcel implements Node { id: ID! grams: Int! size: Size depot: Depot }
type Depot { name: String parcels(limit: Int): [Parcel] }
type Van { plate: String }
union Result = Parcel | Depot
enum Size { SMALL LARGE }
input Filter { size: Size near: String }`;

it.each([
  ['  parcel(id: ID!): Parcel', '', ['breaking subject-removed']],
  ['parcel(id: ID!)', 'parcel(id: ID!, depot: ID!)', ['breaking input-required-field-added depot']],
  ['parcel(id: ID!)', 'parcel(id: ID!, depth: Int! = 1)', ['info input-field-added depth']],
  ['parcel(id: ID!)', 'parcel(id: ID)', ['info input-field-became-optional id']],
  ['near: String', 'near: String!', ['breaking input-field-became-required filter.near']],
  ['near: String', 'near: Int', ['breaking input-type-changed filter.near']],
  ['first: Int = 10', 'first: Int = 20', ['warning input-default-changed first']],
  ['grams: Int!', 'grams: Int', ['breaking output-became-nullable grams']],
  ['grams: Int!', 'grams: Int! @deprecated(reason: "Use weight.")', ['warning deprecated grams']],
  ['[Result!]!', '[Result]!', ['breaking output-became-nullable []']],
  ['name: String', 'name: String!', ['info output-became-non-nullable depot.name']],
  ['name: String', '', ['breaking output-field-removed depot.name']],
  ['parcels(limit: Int)', 'parcels', ['breaking input-field-removed depot.parcels.limit']],
  ['SMALL LARGE', 'SMALL', ['breaking input-enum-value-removed filter.size', 'info output-enum-value-removed size']],
  [
    'SMALL LARGE',
    'SMALL LARGE HUGE',
    ['info input-enum-value-added filter.size', 'warning output-enum-value-added size'],
  ],
  ['Parcel | Depot', 'Parcel | Depot | Van', ['warning output-variant-added []']],
  ['Parcel | Depot', 'Parcel', ['breaking input-variant-removed []']],
  ['Parcel implements Node', 'Parcel', ['breaking input-variant-removed']],
  ['near: String', 'near: String @length(max: 9)', ['info metadata-changed filter.near']],
  [
    /Parcel\b/g,
    'Package',
    ['breaking input-variant-removed []', 'breaking output-type-changed', 'warning output-variant-added []'],
  ],
  ['FIELD | QUERY', 'FIELD', ['breaking directive-narrowed']],
  ['type Query', 'schema { query: Root }\ntype Root', []],
])('"%s" to "%s"', async (written, replacement, expected) => {
  expect(await changes(SDL, SDL.replace(written, replacement))).toEqual(expected);
});

it('gives a change in a shared type once, with the root fields that reach it', async () => {
  const { findings } = await compare(SDL, SDL.replace('grams: Int!', ''));
  expect(findings).toMatchObject([{ subjects: ['Query.parcel', 'Query.search'], path: 'grams' }]);
});

it('reads SDL and its introspection as one contract', async () => {
  const introspection = { data: introspectionFromSchema(buildSchema(SDL)) };
  expect(await changes(introspection, SDL.replace('grams: Int!', 'grams: Int! @cost(weight: 2)'))).toEqual([]);
  expect(await changes(introspection, SDL.replace('grams: Int!', ''))).toEqual(['breaking output-field-removed grams']);
});

it('names the line of a syntax error', async () => {
  await expect(read('type Query {\n  a: \n}')).rejects.toThrow('input, line 3: not a GraphQL schema');
});
