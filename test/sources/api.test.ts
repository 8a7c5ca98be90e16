import { describe, expect, it } from 'vitest';
import { INTEGER, object, returning, STRING, spec, summarise } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watching, workspace } from '../support/in-process.ts';

const RECORDS = Array.from({ length: 7 }, (_, id) => ({ id, name: `secret name ${id}` }));
const probing = (baseUrl, probe, settings = {}) =>
  watching({ type: 'api', baseUrl, probes: { list: { path: '/list', ...probe } } }, settings);
const observed = (place) => JSON.parse(place.read('baselines/vendor.json')).contract.subjects.list;
const urlsOf = ({ requests }) => requests.map(({ url }) => url);

it("takes a response's shape, status and media type as the contract, and no value", async () => {
  let answer = () => ({ data: RECORDS });
  const place = probing((await listen((_, response) => answer(response))).url);
  await place.approve();
  expect(observed(place)).toMatchObject({ status: 200, mediaType: 'application/json' });
  expect(place.read('baselines/vendor.json')).not.toContain('secret name');

  for (const [next, expected] of [
    [() => ({ data: [{ id: 99, name: 'other' }] }), []],
    [
      () => ({ data: RECORDS.map(({ id }) => ({ id: `${id}` })) }),
      ['breaking output-type-changed data[].id', 'breaking output-field-removed data[].name'],
    ],
    [
      (response) => response.writeHead(202, { 'content-type': 'text/csv' }).end('id\n1'),
      ['breaking output-media-type-removed', 'breaking status-changed'],
    ],
  ]) {
    answer = next;
    expect(summarise((await place.check()).findings).sort()).toEqual(expected.sort());
  }
});

describe('paging', () => {
  const page = (start) => RECORDS.slice(start, start + 2);
  it.each([
    [
      { type: 'cursor', param: 'after', next: 'meta.next' },
      ({ query }) => ({ data: page(Number(query.after ?? 0)), meta: { next: Number(query.after ?? 0) + 2 } }),
      ['', '?after=2', '?after=4'],
    ],
    [
      { type: 'cursor', param: 'after', next: 'data.-1.id', hasMore: 'more' },
      ({ query }) => ({ data: page(Number(query.after ?? -1) + 1), more: query.after !== '3' }),
      ['', '?after=1', '?after=3'],
    ],
    [
      { type: 'link', next: 'next' },
      ({ query }) => ({ data: page(Number(query.p ?? 0)), errors: [], next: `?p=${Number(query.p ?? 0) + 2}` }),
      ['', '?p=2', '?p=4'],
    ],
    [
      { type: 'link' },
      ({ query }, response) =>
        response.setHeader('link', `</list?p=${Number(query.p ?? 0) + 2}>; rel="next"`) && {
          data: page(Number(query.p ?? 0)),
        },
      ['', '?p=2', '?p=4'],
    ],
    [
      { type: 'offset', param: 'skip' },
      ({ query }) => ({ data: page(Number(query.skip ?? 0)) }),
      ['?skip=0', '?skip=2', '?skip=4'],
    ],
    [
      { type: 'page', param: 'page', items: 'data' },
      ({ query }) => ({ other: [], data: page(2 * (query.page ?? 1) - 2) }),
      ['?page=1', '?page=2', '?page=3'],
    ],
  ])('%j reads up to the sample', async (paging, handler, queries) => {
    const vendor = await listen(handler);
    const place = probing(vendor.url, { paging, sample: 5 });
    await place.approve();
    expect(urlsOf(vendor)).toEqual(queries.map((query) => `/list${query}`));
    expect(observed(place).shape.fields.data.items.types).toEqual({ object: 5 });
  });

  it('puts a cursor in the body, and stops at the last page', async () => {
    const vendor = await listen(({ body }) =>
      JSON.parse(body).page ? { results: [RECORDS[1]], next: null } : { results: [RECORDS[0]], next: 'c' },
    );
    await probing(vendor.url, {
      method: 'post',
      allowWrites: true,
      body: { q: 1 },
      paging: { type: 'cursor', param: 'page.from', in: 'body', next: 'next' },
    }).approve();
    expect(vendor.requests.map(({ body }) => body)).toEqual(['{"q":1}', '{"q":1,"page":{"from":"c"}}']);
  });

  it('carries no credential to a next page on another origin, and goes there only when allowed', async () => {
    const other = await listen(() => ({ data: [] }));
    const vendor = await listen(() => ({ data: RECORDS, next: `${other.url}/more?key=the-api-key&p=2` }));
    const source = {
      type: 'api',
      baseUrl: vendor.url,
      headers: { 'X-Token': 'a-token' },
      auth: { type: 'query', name: 'key', value: 'the-api-key' },
      probes: { list: { path: '/', headers: { 'X-Own': '1' }, paging: { type: 'link', next: 'next' } } },
    };
    expect((await watching(source).check()).error).toContain('it is on another origin');
    expect(other.requests).toEqual([]);
    await watching({ ...source, allow: [other.url] }).approve();
    expect(urlsOf(other)).toEqual(['/more?p=2']);
    expect(Object.keys(other.requests[0].headers).filter((name) => name.startsWith('x-'))).toEqual([]);
  });
});

describe('steps', () => {
  it('walk a tree no deeper than they are told', async () => {
    const vendor = await listen(({ path }) => ({
      blocks: [
        { id: `${path.slice(1)}0`, more: true },
        { id: 'leaf', more: false },
      ],
    }));
    const recurse = { on: 'result.blocks[more]', max_depth: 2 };
    await probing(vendor.url, {
      path: '/b',
      after: [{ type: 'request', name: 'children', loop_on: 'data.blocks[more]', path: '/{{item.id}}', recurse }],
    }).approve();
    expect(urlsOf(vendor)).toEqual(['/b', '/b0', '/b00']);
  });

  it('choose a route by a condition', async () => {
    const vendor = await listen(() => ({}));
    const routes = [
      { if: 'context.plan = "free"', path: '/free' },
      { if: 'context.plan = "pro"', path: '/pro' },
    ];
    await probing(
      `${vendor.url}/v3/?fixed=1`,
      { routes, query: { plan: '{{context.plan}}' } },
      { context: { plan: 'pro' } },
    ).approve();
    expect(urlsOf(vendor)).toEqual(['/v3/pro?fixed=1&plan=pro']);
  });

  it('are logged, and an error names its step', async () => {
    const vendor = await listen(({ path }, response) => (path === '/list' ? RECORDS : response.writeHead(404).end()));
    const { error, steps } = await probing(vendor.url, {
      after: [{ type: 'request', name: 'each', loop_on: 'data', path: '/items/{{item.id}}' }],
    }).check();
    expect(error).toBe(`probe list, step each: GET ${vendor.url}/items/0 answered 404 Not Found`);
    expect(steps.map(({ step, result }) => `${step} ${result}`)).toEqual(['list 200', 'list/each 404']);
  });
});

it('sends JSON, form, multipart and binary bodies, each value in its place', async () => {
  const vendor = await listen(() => ({}));
  const post = (bodyType, body) => ({ method: 'POST', allowWrites: true, path: `/${bodyType}`, bodyType, body });
  const probes = {
    a: post('json', { q: '{{context.q}}', n: '{{context.n:int}}' }),
    b: post('form', { q: '{{context.q}}' }),
    c: post('multipart', { q: '{{context.q}}', file: { filename: 'a"b.bin', base64: 'AAH/' } }),
    d: post('binary', 'AAH/'),
  };
  const q = 'a"&b=c\r\n--';
  await watching({ type: 'api', baseUrl: vendor.url, probes }, { context: { q, n: '3' } }).approve();
  const sent = (type) => {
    const { bytes, headers } = vendor.requests.find(({ path }) => path === `/${type}`);
    return new Response(bytes, { headers: { 'content-type': headers['content-type'] } });
  };
  expect(await sent('json').json()).toEqual({ q, n: 3 });
  expect([...(await sent('form').formData())]).toEqual([['q', q]]);
  const parts = await sent('multipart').formData();
  expect([parts.get('q'), parts.get('file').name]).toEqual([q, 'a"b.bin']);
  for (const binary of [parts.get('file'), sent('binary')])
    expect([...new Uint8Array(await binary.arrayBuffer())]).toEqual([0, 1, 255]);
});

it('follows a download to its media type, without reading the file', async () => {
  let type = 'application/pdf';
  const { url } = await listen(({ path }, response) =>
    path === '/list'
      ? response.writeHead(302, { location: '/endless' }).end()
      : void response.writeHead(200, { 'content-type': type }).write('%PDF'),
  );
  const place = probing(url, { download: true });
  await place.approve();
  expect(observed(place)).toEqual({ status: 200, mediaType: 'application/pdf' });
  type = 'image/png';
  expect(summarise((await place.check()).findings)).toEqual(['breaking output-media-type-removed']);
});

describe('nothing is sent', () => {
  it('that may write, unless the probe allows it', async () => {
    const vendor = await listen(() => ({}));
    const { code, stderr } = await probing(vendor.url, {
      after: [{ type: 'request', name: 'drop', method: 'DELETE', path: '/x' }],
    }).run(['approve']);
    expect(stderr).toMatch(/probes.list.after\[0\].method is DELETE, which may write.*allowWrites: true/);
    expect([code, vendor.requests]).toEqual([1, []]);
  });

  it('in a dry run, which shows no secret', async () => {
    const vendor = await listen(() => ({}));
    const list = {
      path: '/{{context.team}}',
      query: { limit: 5, api_key: '${KEY}' },
      after: [{ type: 'request', name: 'each', loop_on: 'data', path: '/items/{{item.id}}' }],
    };
    const auth = { type: 'client_credentials', tokenUrl: vendor.url, clientId: 'a', clientSecret: '${KEY}' };
    const place = watching({ type: 'api', baseUrl: vendor.url, auth, probes: { list } }, { context: { team: 'blue' } });
    const { code, targets } = await place.json(['check', '--dry-run'], { KEY: 'a-long-secret' });
    expect(targets[0].requests.filter((line) => !line.startsWith(' '))).toEqual([
      `list: GET ${vendor.url}/blue?limit=5&api_key=REDACTED`,
      `list/each: GET ${vendor.url}/items/{{item.id}} (for each of data)`,
    ]);
    expect([code, vendor.requests]).toEqual([0, []]);
  });
});

it("reports what contradicts the vendor's own spec; what was approved drops to info", async () => {
  const person = object(
    {
      id: INTEGER,
      role: { enum: ['admin'] },
      name: STRING,
      boss: { anyOf: [{ type: 'null' }, object({ id: INTEGER })] },
    },
    ['id', 'name'],
  );
  let answer = [{ id: 1, role: 'admin', name: 'a', boss: null }];
  const vendor = await listen(() => answer);
  const live = {
    source: {
      type: 'api',
      baseUrl: vendor.url,
      probes: { list: { path: '/people', spec: { target: 'docs', operation: 'GET /people' } } },
    },
  };
  const place = workspace({
    'driftmend.yaml': { targets: { live, docs: { source: { type: 'file', path: 'spec.json' } } } },
    'spec.json': spec({ '/people': { get: returning({ type: 'array', items: person }) } }),
  });
  await place.approve();
  const contradictions = async () =>
    summarise((await place.check()).findings.filter(({ rule }) => rule.startsWith('spec-')));
  expect(await contradictions()).toEqual([]);
  answer = [...answer, { id: 2, role: 'hidden-value', boss: { id: 'x' } }];
  expect(await contradictions()).toEqual(
    ['[].boss.id', '[].name', '[].role'].map((path) => `warning spec-contradicted ${path}`),
  );
  await place.approve();
  expect(await contradictions()).toEqual(
    ['[].boss.id', '[].name', '[].role'].map((path) => `info spec-contradiction-known ${path}`),
  );
  expect(place.read('baselines/live.json')).not.toContain('hidden-value');
});

describe('bad input makes the instance unreachable, and leaves its baseline whole', () => {
  const asJson = (response) => response.setHeader('content-type', 'application/json');
  it.each([
    [
      'a login page',
      (response) => response.setHeader('content-type', 'text/html').end('<html>Sign in</html>'),
      'Is it a login or an error page?',
    ],
    ['a truncated body', (response) => asJson(response).end('{"data": [{"id'), 'ends too early'],
    ['an empty body', (response) => asJson(response).end(), 'is empty'],
    ['a 401', (response) => response.writeHead(401).end(), '401 Unauthorized'],
    ['a 429', (response) => response.writeHead(429, { 'retry-after': 600 }).end(), 'it asks for a wait of 600 s'],
    ['a 500', (response) => response.writeHead(500).end(), '500 Internal Server Error'],
    ['a cursor that loops', () => ({ data: [{ id: Math.random() }], next: 'same' }), 'the cursor loops'],
    ['endless empty pages', () => ({ data: [], next: Math.random() }), 'limit of 20 pages'],
    ['a hang', () => {}, 'limits.captureSeconds'],
    ['a body past the limit', () => ({ data: ['x'.repeat(2e6)] }), 'limits.responseMegabytes'],
  ])('%s', async (_, misbehave, cause) => {
    let isBroken = false;
    const { url } = await listen((__, response) => (isBroken ? misbehave(response) : { data: RECORDS }));
    const place = probing(
      url,
      { paging: { type: 'cursor', param: 'c', next: 'next' } },
      { limits: { captureSeconds: 3, responseMegabytes: 1, pages: 20 } },
    );
    await place.approve();
    const baseline = place.read('baselines/vendor.json');
    isBroken = true;
    expect(await place.check()).toMatchObject({
      code: 1,
      state: 'unreachable',
      findings: [],
      error: expect.stringContaining(cause),
    });
    expect(place.read('baselines/vendor.json')).toBe(baseline);
  });
});
