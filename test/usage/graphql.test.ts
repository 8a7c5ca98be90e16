import { expect, test } from 'vitest';
import { compare } from '../support/compare.ts';
import { codeOf, keptIn } from '../support/shop.ts';

const SCHEMA = `
  type Query { viewer: User, search(text: String, limit: Int): [Hit], node(id: ID): Node }
  type Mutation { rename(input: Rename): User }
    directive @cached(seconds: Int) on FIELD
  input Rename { name: String, reason: String }
  interface Node { id: ID }
  union Hit = User | Team
  enum Role { ADMIN GUEST }
  type User implements Node { id: ID, name: String, email: String, role: Role, team: Team, avatar(size: Int, round: Boolean): String }
  type Team implements Node { id: ID, name: String, lead: User }`;

const compareFor = (files, after) => compare(SCHEMA, after, { kind: 'graphql', consumers: { code: codeOf(files) } });

/** One change each, by the coordinate of what changes. */
const CHANGES = {
  'User.name': ['id: ID, name: String, email', 'id: ID, email'],
  'User.email': ['email: String, ', ''],
  'Team.name': ['name: String, lead', 'lead'],
  'User.avatar(size:)': ['size: Int, ', ''],
  'Query.search(limit:)': [', limit: Int', ''],
  'Rename.reason': [', reason: String', ''],
  '@cached(seconds:)': ['(seconds: Int)', ''],
  'Hit.Team': ['User | Team', 'User'],
  'Role.OWNER': ['GUEST', 'GUEST OWNER'],
};

async function touchedBy(files) {
  const touched = [];
  for (const [coordinate, [from, to]] of Object.entries(CHANGES))
    if (keptIn(await compareFor(files, SCHEMA.replace(from, to))).length > 0) touched.push(coordinate);
  return touched;
}

test.each([
  ['{ viewer { id } }', []],
  ['{ viewer { email: name } }', ['User.name']],
  ['{ viewer { team { lead { email role } } } }', ['User.email', 'Role.OWNER']],
  ['{ viewer { avatar(round: true) } }', []],
  ['query ($n: Int) { viewer { avatar(size: $n) } }', ['User.avatar(size:)']],
  ['{ search(text: "a") { ... on User { name } } }', ['User.name']],
  ['{ search(limit: 1) { ... on Team { name } } }', ['Team.name', 'Query.search(limit:)', 'Hit.Team']],
  ['{ node(id: 1) { ... on User { email } } }', ['User.email']],
  ['{ viewer { ...A } } fragment A on User { email team { lead { ...A } } }', ['User.email']],
  ['{ viewer { id } } fragment Loose on Team { name }', ['Team.name']],
  ['{ viewer @cached(seconds: 1) { id } }', ['@cached(seconds:)']],
  ['mutation { rename(input: { name: "a" }) { id } }', []],
  ['mutation ($input: Rename) { rename(input: $input) { id } }', ['Rename.reason']],
])('%s is touched by %j', async (document, coordinates) => {
  expect(await touchedBy({ 'q.graphql': document })).toEqual(coordinates);
});

test.each([
  ['a.ts', 'const q = gql`\n  query { viewer {\n email } }`;'],
  ['a.py', 'q = """\nquery Me { viewer {\n email } }"""'],
  ['a.py', 'q = f"""\nquery {{ viewer {{ avatar(round: {r})\n email }} }}"""'],
  ['a.rb', 'Q = <<~GRAPHQL\n  query { viewer {\n email } }\nGRAPHQL'],
  ['a.go', '\n\nq := "query { viewer {\\n email } }"'],
])('finds the line of a field in %s (%#)', async (path, text) => {
  const after = SCHEMA.replace(...CHANGES['User.email']).replace(...CHANGES['Team.name']);
  expect(keptIn(await compareFor({ [path]: text }, after))).toEqual([expect.stringContaining(`email ${path}:3`)]);
});

test('follows a fragment into another file', async () => {
  const files = {
    'a.ts': 'gql`$' + '{MAIL} query { viewer { ...Mail } }`',
    'b.ts': 'gql`fragment Mail on User {\n email }`',
  };
  expect(await touchedBy(files)).toEqual(['User.email']);
  expect(keptIn(await compareFor(files, SCHEMA.replace(...CHANGES['User.email'])))[0]).toMatch(/b\.ts:2$/);
});

test.each(['gql`{ viewer { $' + '{fields} } }`', 'gql`{ viewer { ...Elsewhere } }`'])(
  '%s may select anything there',
  async (text) => {
    expect(await touchedBy({ 'a.ts': text })).toEqual(expect.arrayContaining(['User.email', 'Team.name']));
  },
);

test('a newly required argument of a selected field counts', async () => {
  const after = SCHEMA.replace('round: Boolean', 'round: Boolean, theme: String!');
  expect(keptIn(await compareFor({ 'q.gql': '{ viewer { avatar } }' }, after))).toHaveLength(1);
  expect(keptIn(await compareFor({ 'q.gql': '{ viewer { id } }' }, after))).toEqual([]);
});

test.each([
  ['b.graphql', '\nquery { viewer {', 'does not parse, so every change counts. b.graphql, line 2'],
  ['b.ts', 'gql`query { $' + '{roots} }`', 'the root fields at b.ts, line 1 are not written out'],
])('%s narrows nothing, as some use may be missed', async (path, text, note) => {
  const comparison = await compareFor(
    { 'a.graphql': '{ viewer { id } }', [path]: text },
    SCHEMA.replace(...CHANGES['User.email']),
  );
  expect([keptIn(comparison).length, comparison.notes]).toEqual([1, [expect.stringContaining(note)]]);
});
