import { expect, test } from 'vitest';
import { fronting } from '../support/gateway.ts';
import { listen } from '../support/http.ts';
import { MAPPING, ROWS, shop } from '../support/shop.ts';

const RECORDS = Array.from({ length: 7 }, (_, index) => ({ id: index + 1 }));
const apiOf = ({ url }, probes, more) => ({ type: 'api', baseUrl: url, probes, ...more });

test('an accepted repair fixes a caller, whose own call found the drift', async () => {
  const { shapes, files } = await shop();
  const { source, ...settings } = files['driftmend.yaml'].targets.shop;
  const { connect, api, rest } = await fronting(source, settings, { 'mappings/order.jsonata': MAPPING });
  const client = await connect();
  const [{ outputSchema, annotations }] = (await client.listTools()).tools;
  expect([outputSchema.properties.remote_data.anyOf[0].required, annotations.readOnlyHint]).toEqual([['orders'], true]);
  expect((await client.call('orders')).structuredContent.data).toEqual(ROWS);
  shapes.main = 'renamed';
  expect((await client.call('orders')).structuredContent).toMatchObject({
    remote_data: { orders: ROWS.map(({ email }) => ({ customer: { email } })) },
  });
  await expect.poll(async () => (await api('incidents')).incidents.length).toBe(1);
  const [{ id }] = (await api('proposals')).proposals;
  await api(`targets/vendor/proposals/${id}/accept`, 'POST');
  expect([(await client.call('orders')).structuredContent.data, (await rest('tools/orders', {})).body.data]).toEqual([
    ROWS,
    ROWS,
  ]);
});

test("draws a tool's arguments from its probe, and keeps each one a value", async () => {
  const vendor = await listen(({ path, headers, method }, response) => {
    if (path.endsWith('/404')) return response.writeHead(404).end();
    return response
      .setHeader('content-type', 'application/json')
      .end(`{"id": 1234567890123456789, "method": "${method}", "key": "${headers['x-key']}"}`);
  });
  const probes = {
    contact: { path: '/contacts/{{args.id}}', query: { depth: '{{args.depth:int:undefined}}' }, args: { id: 'c1' } },
    create: {
      method: 'POST',
      path: '/contacts',
      body: { name: '{{args.name}}', owner: '{{args.owner:int?:1}}' },
      allowWrites: true,
      watch: false,
      tool: true,
      description: 'Adds one',
    },
    options: { path: '/options', watch: false },
  };
  const { rest, tokenFor } = await fronting(
    apiOf(vendor, probes, { auth: { type: 'header', name: 'X-Key', value: 'the-accounts-key' } }),
  );
  expect(new Set(vendor.requests.map(({ url }) => url))).toEqual(new Set(['/contacts/c1']));
  expect((await rest('manifest')).body.tools).toMatchObject([
    {
      name: 'contact',
      description: 'GET /contacts/{id}',
      input_schema: { properties: { id: { type: 'string' }, depth: { type: 'integer' } }, required: ['id'] },
    },
    { name: 'create', description: 'Adds one', input_schema: { required: ['name'] } },
  ]);
  const { text } = await rest('tools/contact', { id: '../admin?all={{context}}', depth: 2 });
  expect(vendor.requests.findLast(({ url }) => url.includes('admin')).url).toBe(
    '/contacts/..%2Fadmin%3Fall%3D%7B%7Bcontext%7D%7D?depth=2',
  );
  expect(text).toContain('"remote_data":{"id":1234567890123456789,"method":"GET","key":"REDACTED"}');
  await rest('tools/create', '{"name": "Ada", "owner": 1234567890123456789}');
  expect(vendor.requests.find(({ method }) => method === 'POST').body).toBe(
    '{"name":"Ada","owner":1234567890123456789}',
  );
  const statuses = [
    ['contact', {}],
    ['contact', { id: '1', other: 1 }],
    ['contact', { id: '404' }],
    ['options', {}],
    ['create', { name: 'x' }, await tokenFor({ readOnly: true })],
  ];
  expect(
    await Promise.all(statuses.map(async ([name, ...call]) => (await rest(`tools/${name}`, ...call)).status)),
  ).toEqual([400, 400, 404, 404, 404]);
});

test('pages every kind of list without a gap or a repeat, whatever the limit, by cursors that cannot be forged', async () => {
  const vendor = await listen(({ path, query }, response) => {
    const start = Math.min(
      path === '/page' ? 3 * ((query.page ?? 1) - 1) : Number(query.at ?? 0),
      path === '/page' ? 6 : 7,
    );
    const next = start + 3 < RECORDS.length ? start + 3 : null;
    if (next) response.setHeader('link', `</link?at=${next}>; rel="next"`);
    return { items: RECORDS.slice(start, start + 3), next };
  });
  const pagings = { cursor: { param: 'at', next: 'next' }, link: {}, offset: { param: 'at' }, page: { param: 'page' } };
  const probes = Object.fromEntries(
    Object.entries(pagings).map(([type, paging]) => [type, { path: `/${type}`, paging: { type, ...paging } }]),
  );
  const { rest } = await fronting(apiOf(vendor, probes));
  for (const name of Object.keys(probes))
    for (const limit of [1, 2, 3, 7, 50]) {
      const seen = [];
      for (let cursor; cursor !== null; ) {
        const { data, next_cursor: next } = (await rest(`tools/${name}`, { limit, next_cursor: cursor })).body;
        expect(data.items.length).toBeLessThanOrEqual(limit);
        expect(seen.push(...data.items), `${name} ${limit}`).toBeLessThan(8);
        cursor = next;
      }
      expect(seen, `${name} ${limit}`).toEqual(RECORDS);
    }
  const { next_cursor: cursor } = (await rest('tools/link', { limit: 3 })).body;
  expect(
    cursor
      .split('.')
      .map((part) => Buffer.from(part, 'base64url'))
      .join(),
  ).not.toContain('at=');
  for (const [name, forged] of [
    ['cursor', cursor],
    ['link', `${cursor.slice(0, -6)}AAAAAA`],
    ['link', 'nonsense'],
  ])
    expect((await rest(`tools/${name}`, { next_cursor: forged })).body.error.code).toBe('invalid_arguments');
});

test('hands on a 429 unretried with its quota, and learns of a sunset from a call', async () => {
  let answer = () => ({ id: 1 });
  const vendor = await listen((_, response) => answer(response));
  const { rest, connect, api } = await fronting(apiOf(vendor, { me: { path: '/me' } }));
  const client = await connect();
  answer = (response) =>
    response.setHeader('sunset', 'Wed, 01 Jan 2042 00:00:00 GMT').setHeader('x-ratelimit-remaining', '9') && { id: 1 };
  expect((await rest('tools/me', {})).headers['ratelimit-remaining']).toBe('9');
  await expect
    .poll(async () => (await api('sunsets')).sunsets)
    .toMatchObject([{ subject: 'me', sunsetAt: '2042-01-01T00:00:00.000Z' }]);

  const before = vendor.requests.length;
  answer = (response) => response.writeHead(503).end();
  expect((await rest('tools/me', {})).status).toBe(502);
  answer = (response) => response.writeHead(429, { 'x-ratelimit-limit': '100', 'x-ratelimit-reset': '30' }).end();
  const quota = {
    'ratelimit-limit': '100',
    'ratelimit-remaining': '0',
    'ratelimit-reset': expect.stringMatching(/^(?:2\d|30)$/),
  };
  expect(await rest('tools/me', {})).toMatchObject({ status: 429, headers: quota });
  expect(await client.call('me')).toMatchObject({
    isError: true,
    _meta: { 'driftmend/error': { code: 'rate_limited', ...quota } },
  });
  expect(vendor.requests.length - before).toBe(2);
});
