import { expect, test } from 'vitest';
import { serve, TOKEN, workspace } from '../support/cli.ts';
import { listen } from '../support/http.ts';
import { ACCOUNTS, bodyIn, MAPPING, ROWS, shop } from '../support/shop.ts';

async function running(settings = {}) {
  const receiver = await listen(() => ({}));
  const { shapes, files } = await shop(settings, { alerts: { ops: { type: 'webhook', url: receiver.url } } });
  const place = workspace(files);
  await place.approve();
  const daemon = await serve(place);
  await expect
    .poll(async () => (await daemon.api('targets')).targets.every(({ state }) => state === 'trusted'))
    .toBe(true);
  const drift = async (shape, tenant = 'main') => {
    shapes[tenant] = shape;
    const id = tenant === 'main' ? 'shop' : `shop+${tenant}`;
    await daemon.api(`targets/${id}/check`, 'POST');
    const [proposal] = (await daemon.api(`targets/${id}/proposals`)).proposals;
    return {
      proposal,
      decide: (verb, body) => daemon.api(`targets/${id}/proposals/${proposal.id}/${verb}`, 'POST', body),
    };
  };
  const send = (path, options = {}) =>
    fetch(`${daemon.url}/api/v1/targets/shop/mappings/${path}`, {
      ...options,
      headers: { authorization: `Bearer ${TOKEN}`, ...options.headers },
    });
  const alerts = () =>
    receiver.requests.map(({ body }) => JSON.parse(body)).filter(({ type }) => !type.startsWith('incident.'));
  const apply = (shape, id = 'shop') => daemon.api(`targets/${id}/mappings/order/apply`, 'POST', bodyIn(shape));
  return { ...daemon, place, shapes, drift, send, alerts, apply };
}

test('goes from drift to proposal, accept, the right output and rollback', async () => {
  const { api, drift, send, alerts, apply } = await running();
  const etag = (await send('order')).headers.get('etag');
  const refetch = () => send('order', { headers: { 'if-none-match': etag } });
  expect((await refetch()).status).toBe(304);

  const { proposal, decide } = await drift('both');
  expect(proposal).toMatchObject({
    status: 'repaired',
    evidence: 'replayed',
    current: MAPPING,
    preview: { before: ROWS, after: ROWS },
  });
  await expect
    .poll(alerts)
    .toMatchObject([
      { type: 'target.drifted', data: { mappings: [{ name: 'order', evidence: 'replayed', proposal: proposal.id }] } },
    ]);
  expect((await apply('both')).data).not.toEqual(ROWS);

  expect(await decide('accept', { by: 'reviewer' })).toEqual({
    status: 200,
    file: 'mappings/order.jsonata',
    version: 2,
    pinned: [],
  });
  expect(await apply('both')).toEqual({ status: 200, data: ROWS, remote_data: bodyIn('both') });
  expect((await (await refetch()).json()).expression).toBe(proposal.expression);
  expect((await api('proposals')).proposals).toEqual([]);

  expect((await api('targets/shop/mappings/order/rollback', 'POST')).restores).toBe(1);
  expect((await refetch()).status).toBe(304);
  expect((await api('targets/shop/mappings/order/versions')).versions.map(({ cause, by }) => [cause, by])).toEqual([
    ['found', undefined],
    ['repair', 'reviewer'],
    ['rollback', 'admin'],
  ]);
});

test('refuses a proposal once the vendor or the mapping has changed', async () => {
  const { place, shapes, drift } = await running();
  const { decide } = await drift('cents');
  shapes.main = 'both';
  expect(await decide('accept')).toMatchObject({ status: 409, error: { code: 'stale' } });
  shapes.main = 'cents';
  place.write('mappings/order.jsonata', `${MAPPING}/* mine */`);
  expect((await decide('accept')).status).toBe(409);
  expect(place.read('mappings/order.jsonata')).toBe(`${MAPPING}/* mine */`);
});

test('verifies an edit before it takes it', async () => {
  const { drift, apply, alerts } = await running();
  const { decide } = await drift('cents');
  await expect
    .poll(alerts)
    .toMatchObject([{ type: 'mapping.broken', data: { mapping: 'order', breaks: [{ path: 'orders[].total' }] } }]);
  const [wrong, right] = ['total / 10', 'total / 100'].map((text) => ({ expression: MAPPING.replace('total', text) }));
  expect((await decide('verify', wrong)).fault).toContain('does not give the old output');
  expect((await decide('accept', wrong)).status).toBe(400);
  expect((await decide('accept', { expression: 'orders.{', force: true })).error.message).toMatch(/^line 1/);
  expect((await decide('verify', right)).evidence).toBe('replayed');
  await decide('accept', right);
  expect((await apply('cents')).data).toEqual(ROWS);
});

test('a field that is gone takes an edit, and force for its other output', async () => {
  const { api, drift } = await running();
  const { decide } = await drift('removed');
  expect((await decide('accept')).error.message).toContain('needs review');
  expect((await decide('accept', { expression: 'orders.{ "amount": total }', force: true })).status).toBe(200);
  expect((await api('targets/shop')).report.mappings).toMatchObject([{ status: 'unaffected' }]);
});

test('a rejection holds over later checks', async () => {
  const { drift, shapes, api } = await running();
  await (await drift('cents')).decide('reject');
  shapes.main = 'cents';
  await api('targets/shop/approve', 'POST');
  expect((await drift('cents')).proposal.state).toBe('rejected');
});

test("accepting for one account changes no other's mapping", async () => {
  const { place, drift, apply } = await running(ACCOUNTS);
  const { decide } = await drift('cents', 'acme');
  expect((await decide('accept', { level: 'target' })).error.message).toContain('not right for shop itself');
  expect((await decide('accept', { level: 'environment' })).error.message).toBe('shop+acme has no environment');
  expect((await decide('accept')).file).toBe('mappings/order.shop+acme.jsonata');
  expect(place.read('mappings/order.jsonata')).toBe(MAPPING);
  expect([(await apply('cents', 'shop+acme')).data, (await apply('first', 'shop+bolt')).data]).toEqual([ROWS, ROWS]);
});

test("accepts at an environment's level", async () => {
  const { api, shapes, apply } = await running({
    environments: { eu: { context: { tenant: 'acme' } } },
    accounts: { kite: { environment: 'eu' } },
  });
  shapes.acme = 'cents';
  const { mappings } = await api('targets/shop@eu+kite/check', 'POST');
  const written = await api(`targets/shop@eu+kite/proposals/${mappings[0].proposal}/accept`, 'POST', {
    level: 'environment',
  });
  expect(written).toMatchObject({ file: 'mappings/order.shop@eu.jsonata', pinned: [] });
  expect([(await apply('cents', 'shop@eu+kite')).data, (await apply('first')).data]).toEqual([ROWS, ROWS]);
});

test('autoApply applies a replayed repair, says so, and respects a rollback', async () => {
  const { api, place, drift, alerts, apply, stateOf } = await running({ autoApply: true });
  expect((await drift('cents')).proposal).toBeUndefined();
  expect((await apply('cents')).data).toEqual(ROWS);
  expect(await stateOf('shop')).toBe('trusted');
  await expect.poll(alerts).toMatchObject([{ type: 'mapping.repaired', data: { version: 2, evidence: 'replayed' } }]);
  await api('targets/shop/mappings/order/rollback', 'POST');
  expect((await drift('cents')).proposal.state).toBe('open');
  expect(place.read('mappings/order.jsonata')).toBe(MAPPING);
});

test('autoApply leaves an inferred repair to a person', async () => {
  const { place, drift } = await running({ autoApply: true, samples: { keep: false } });
  expect((await drift('recased')).proposal).toMatchObject({ status: 'repaired', evidence: 'inferred' });
  expect(place.read('mappings/order.jsonata')).toBe(MAPPING);
});

test('apply keeps long ids, and refuses what it cannot read', async () => {
  const { place, send } = await running();
  const post = (body, name = 'order') =>
    send(`${name}/apply`, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  place.write('mappings/order.jsonata', '{ "key": id }');
  expect(await (await post('{"id":9007199254740993}')).text()).toBe(
    '{"data":{"key":9007199254740993},"remote_data":{"id":9007199254740993}}',
  );
  expect([(await post('{"id":')).status, (await post('{}', 'constructor')).status]).toEqual([400, 404]);
  expect((await send('order/apply', { method: 'POST', headers: { authorization: '' } })).status).toBe(401);
});

test('a mapping that can no longer be checked is not silent', async () => {
  const { place, alerts } = await running();
  place.write('mappings/order.jsonata', 'orders.{');
  await expect.poll(alerts).toMatchObject([
    {
      type: 'mapping.broken',
      data: { severity: 'warning', error: expect.stringContaining('mappings/order.jsonata, line 1') },
    },
  ]);
});

test('makes the proposal for a break that the command line saw first', async () => {
  const { place, shapes, drift } = await running();
  shapes.main = 'cents';
  await place.check();
  expect((await drift('cents')).proposal.status).toBe('repaired');
});

test('a second break within one incident alerts again, and an empty list resolves nothing', async () => {
  const { api, drift, alerts } = await running();
  await (await drift('renamed')).decide('accept');
  await drift('both');
  await expect.poll(() => alerts().map(({ type }) => type)).toEqual(['target.drifted', 'mapping.broken']);
  expect((await drift('empty')).proposal.state).toBe('open');
  expect((await api('incidents')).incidents).toMatchObject([{ state: 'open' }]);
});

test('autoApply repairs the target for all its accounts, and undoes that when the vendor does', async () => {
  const { api, place, shapes, drift } = await running({ autoApply: true, ...ACCOUNTS });
  for (const shape of ['cents', 'first']) {
    Object.assign(shapes, { main: shape, acme: shape, bolt: shape });
    await drift(shape, 'bolt');
    expect(place.read('mappings/order.jsonata')).toBe(
      shape === 'first' ? MAPPING : MAPPING.replace('total', '(total / 100)'),
    );
  }
  expect(place.list('mappings')).toEqual(['order.jsonata', 'order.versions.json']);
  expect((await api('incidents')).incidents).toEqual([]);
});
