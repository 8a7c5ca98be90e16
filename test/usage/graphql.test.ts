import { expect, test } from 'vitest';
import { codeOf, keptIn } from '../support/acme.ts';
import { compare } from '../support/compare.ts';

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
  'User.Node': ['User implements Node', 'User'],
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
  ['{ node(id: 1) { ... on User { email } } }', ['User.email', 'User.Node']],
  ['{ viewer { ... on Node { id } } }', ['User.Node']],
  ['{ search { ... on Node { id } } }', ['User.Node', 'Hit.Team']],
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

test('a fragment that is not in the code may select anything', async () => {
  const touched = await touchedBy({ 'a.ts': 'gql`{ viewer { ...Elsewhere } }`' });
  expect(touched).toEqual(expect.arrayContaining(['User.email', 'Team.name']));
});

/** Writes `@{` for the start of an interpolation. */
const script = (text) => text.replaceAll('@{', '$' + '{');

test.each([
  [{ 'a.ts': script('gql`{ viewer { @{more} } }`'), 'b.ts': "const more = ['id', 'email'].join()" }, ['User.email']],
  [
    { 'a.ts': script('gql`{ viewer { @{ids.map((id) => `a@{id}: team { @{x ? `name` : ``} }`)} } }`') },
    ['User.name', 'Team.name'],
  ],
  [
    { 'a.ts': script('post(`query { @{inner} }`); ask(`search(limit: 1) { ... on User { id } }`)') },
    ['Query.search(limit:)'],
  ],
  [{ 'a.java': 'post("mutation { " + "rename(input: $in) { id } }")' }, ['Rename.reason']],
  [{ 'a.graphql': 'query { viewer { avatar(size: $size) $more } }' }, ['User.avatar(size:)']],
  [{ 'a.go': 'var q struct {\n\tMe struct {\n\t\tEmail string\n\t} `graphql:"viewer"`\n}' }, ['User.email']],
])(
  'an operation that is put together at run time selects the names that are written (%#)',
  async (files, coordinates) => {
    expect(await touchedBy({ ...files, 'exact.graphql': '{ node(id: 1) { id } }' })).toEqual(coordinates);
  },
);

test('a newly required argument of a selected field counts', async () => {
  const after = SCHEMA.replace('round: Boolean', 'round: Boolean, theme: String!');
  expect(keptIn(await compareFor({ 'q.gql': '{ viewer { avatar } }' }, after))).toHaveLength(1);
  expect(keptIn(await compareFor({ 'q.gql': '{ viewer { id } }' }, after))).toEqual([]);
});

test('root fields in a fragment that is not in the code narrow nothing', async () => {
  const files = { 'a.graphql': '{ viewer { id } }', 'b.graphql': '\n{ ...Elsewhere }' };
  const comparison = await compareFor(files, SCHEMA.replace(...CHANGES['User.email']));
  expect([keptIn(comparison).length, comparison.notes]).toEqual([1, [expect.stringContaining('at b.graphql:2')]]);
});
