import { expect, test } from 'vitest';
import { serve, workspace } from '../support/cli.ts';
import { INTEGER, object, ref, returning, STRING, spec, specReturning, tool, V1, V2 } from '../support/contracts.ts';
import { shop } from '../support/shop.ts';
import { NEVER, watched } from '../support/watch.ts';

const file = (path, more) => ({ source: { type: 'file', path }, schedule: NEVER, ...more });

test('the overview puts what needs attention first, groups accounts, filters and pages', async () => {
  const accounts = Object.fromEntries(
    ['a', 'b', 'c', 'd', 'e'].map((name) => [name, name === 'e' ? { source: { path: 'e.json' } } : {}]),
  );
  const targets = {
    alpha: file('v1.json', { tags: ['Core'] }),
    crm: file('v1.json', { accounts }),
    gone: file('gone.json'),
  };
  const place = workspace({ 'driftmend.yaml': { targets }, 'v1.json': V1, 'e.json': V1 });
  await place.run(['approve']);
  place.write('e.json', V2);
  const { api } = await serve(place);
  await expect
    .poll(async () => (await api('overview')).totals)
    .toEqual({ drifted: 1, unreachable: 1, unapproved: 0, pending: 0, trusted: 6 });
  const ids = async (query) =>
    (await api(`overview?${query}`)).groups.map(({ instances }) => instances.map(({ id }) => id).join(' '));
  expect(await ids('')).toEqual(['crm+e', 'gone', 'alpha']);
  expect(await ids('state=trusted')).toEqual(['alpha', 'crm crm+a crm+b crm+c']);
  expect(await ids('state=trusted&search=+CRM+%2Bd')).toEqual(['crm+d']);
  expect([await ids('tag=Core'), await ids('search=core')]).toEqual([['alpha'], ['alpha']]);
  expect([await ids('limit=2&cursor=2'), await ids('target=crm&limit=2&cursor=4')]).toEqual([
    ['alpha'],
    ['crm+c crm+d'],
  ]);
  expect(await api('overview?limit=1')).toMatchObject({
    tags: ['Core'],
    nextCursor: '1',
    groups: [{ size: 6, states: { drifted: 1, trusted: 5 } }],
  });
  expect((await api('overview')).groups[0].instances[0]).toMatchObject({
    incident: { state: 'open' },
    recent: [{ state: 'drifted' }],
  });
});

test('compares any two snapshots, gives examples, and pages the history', async () => {
  const { api, check } = await watched();
  await check(V2);
  await check(specReturning({ id: INTEGER }));
  const [third, second] = (await api('targets/vendor/snapshots')).snapshots.map(({ hash }) => hash);
  const compare = async (from, to) => (await api(`targets/vendor/compare?from=${from}&to=${to}`)).findings;
  expect(await compare('baseline', second)).toMatchObject([{ path: 'grams' }]);
  const [retyped, ...others] = await compare(second, third);
  expect([retyped.path, others]).toEqual(['id', []]);
  expect(
    (await api(`targets/vendor/examples?from=${second}&to=${third}&finding=${retyped.id}`)).examples,
  ).toMatchObject([{ finding: retyped.id, acceptedBy: 'new', example: { id: expect.any(Number) } }]);
  expect((await api('targets/vendor/compare?from=baseline&to=none')).status).toBe(404);
  const { checks, nextCursor } = await api('targets/vendor/history?limit=2');
  const rest = await api(`targets/vendor/history?cursor=${nextCursor}`);
  expect([...checks, ...rest.checks].map(({ state }) => state)).toEqual(['drifted', 'drifted', 'trusted']);
});

test('browses a cyclic baseline a level at a time, and compares two instances', async () => {
  const parameters = [{ name: 'state', in: 'query', required: true, schema: { enum: ['open', 'paid'] } }];
  const node = object({ id: { ...STRING, description: 'Its id' }, children: { type: 'array', items: ref('Node') } }, [
    'id',
  ]);
  const place = workspace({
    'driftmend.yaml': { targets: { tree: file('tree.json'), one: file('v1.json'), two: file('v2.json') } },
    'tree.json': spec({ '/nodes': { get: returning(ref('Node'), { parameters }) } }, { Node: node }),
    'v1.json': V1,
    'v2.json': V2,
  });
  await place.approve();
  const { api } = await serve(place);
  const at = (...path) =>
    api(`targets/tree/snapshots/baseline/fields?subject=GET+/nodes${path.map((step) => `&path=${step}`).join('')}`);
  expect((await api('targets/tree/snapshots/baseline/subjects')).subjects).toMatchObject([{ name: 'GET /nodes' }]);
  expect((await at()).fields.map(({ name }) => name)).toEqual(['query', 'output']);
  expect((await at('query')).fields).toMatchObject([{ name: 'state', required: true, values: ['open', 'paid'] }]);
  expect((await at('output', 'children', 'children')).fields).toMatchObject([
    { name: 'children', type: 'list of object', required: false, hasFields: true },
    { name: 'id', type: 'string', required: true, description: 'Its id', hasFields: false },
  ]);
  expect((await at('output', 'nothing')).status).toBe(400);
  expect((await api('targets/one/diff', 'POST', { with: 'two' })).findings).toMatchObject([{ path: 'grams' }]);
});

test('ignores one finding with a reason, and counts it again', async () => {
  const { api, check, place, stateOf } = await watched();
  const [{ id: finding }] = (await check(V2)).findings;
  expect((await api('targets/vendor/ignore', 'POST', { finding: 'other', reason: 'x' })).status).toBe(409);
  expect((await api('targets/vendor/ignore', 'POST', { finding: [finding, 'other'], reason: 'x' })).status).toBe(409);
  await api('targets/vendor/ignore', 'POST', { finding, reason: 'never read' });
  expect([await stateOf('vendor'), (await place.check()).ignored[0].reason]).toEqual(['trusted', 'never read']);
  await api(`targets/vendor/ignore/${finding}`, 'DELETE');
  expect(await stateOf('vendor')).toBe('drifted');
  expect((await api(`targets/vendor/ignore/${finding}`, 'DELETE')).status).toBe(404);
  expect((await api('audit')).entries.map(({ action, note }) => [action, note])).toEqual([
    ['stop-ignoring', null],
    ['ignore', 'never read'],
  ]);
});

test("shows an edit's output, and a mapping's on a fresh capture", async () => {
  const { shapes, files } = await shop({ schedule: NEVER });
  const place = workspace(files);
  const { api } = await serve(place);
  await api('targets/shop/approve', 'POST');
  shapes.main = 'renamed';
  await api('targets/shop/check', 'POST');
  const [{ id, preview }] = (await api('proposals?limit=1')).proposals;
  const verify = (email) =>
    api(`targets/shop/proposals/${id}/verify`, 'POST', { expression: `orders.{"email": ${email}, "amount": total}` });
  expect(await verify('customer.email')).toMatchObject({ evidence: 'replayed', output: preview.before });
  expect((await verify('"x"')).output[0].email).toBe('x');
  const run = async () => (await api('targets/shop/mappings/order/run', 'POST')).data[0];
  expect(await run()).toEqual({ amount: 19.99 });
  await api(`targets/shop/proposals/${id}/accept`, 'POST');
  expect(await run()).toEqual({ email: 'ines@north.example', amount: 19.99 });
});

test('keeps a baseline that it never captured, for after it is replaced', async () => {
  const place = workspace({ 'driftmend.yaml': { targets: { one: file('spec.json') } }, 'spec.json': V1 });
  await place.approve();
  place.write('spec.json', V2);
  const { api, stateOf } = await serve(place);
  await expect.poll(() => stateOf('one')).toBe('drifted');
  await api('targets/one/approve', 'POST');
  const [to, from] = (await api('targets/one/snapshots')).snapshots.map(({ hash }) => hash);
  expect((await api(`targets/one/compare?from=${from}&to=${to}`)).findings).toMatchObject([
    { path: 'grams', severity: 'breaking' },
  ]);
});

test("shows a tool's approved description, and GraphQL's own type names", async () => {
  const place = workspace({
    'driftmend.yaml': { targets: { tools: file('tools.json'), graph: file('schema.graphql') } },
    'tools.json': { tools: [tool('find', {}, { description: 'Finds.' })] },
    'schema.graphql': 'type Query { user(id: ID!): User } type User { friends: [User!] }',
  });
  await place.approve();
  const { api } = await serve(place);
  const fields = async (id, query) => (await api(`targets/${id}/snapshots/baseline/fields?subject=${query}`)).fields;
  expect(await fields('tools', 'find')).toMatchObject([{ description: 'Finds.' }, { name: 'input' }]);
  expect(await fields('graph', 'Query.user&path=result')).toMatchObject([
    { name: 'friends', type: '[User!]', hasFields: true },
  ]);
});
