import { describe, expect, it } from 'vitest';
import { changes, compare } from '../support/compare.ts';
import { INTEGER, jsonBody, object, ref, returning, STRING, spec, taking } from '../support/contracts.ts';

const OK = { responses: { 204: { description: 'ok' } } };
const get = (operation, more) => spec({ '/parcels': { get: { ...OK, ...operation } } }, {}, more);
const query = (schema, more = {}) => get({ parameters: [{ name: 'q', in: 'query', schema, ...more }] });
const answering = (responses) => get({ responses });
const content = (...types) => ({ content: Object.fromEntries(types.map((type) => [type, { schema: STRING }])) });
const served = (...servers) => get({}, { servers: servers.map((server) => (server.url ? server : { url: server })) });
const LIST = { type: 'array', items: STRING };

it.each([
  ['a required parameter added', get({}), query(STRING, { required: true }), ['breaking input-required-field-added q']],
  ['an optional parameter removed', query(STRING), get({}), ['breaking input-field-removed q']],
  ['a parameter deprecated', query(STRING), query(STRING, { deprecated: true }), ['warning deprecated q']],
  ['a number in a query that became any text', query(INTEGER), query(STRING), ['info input-type-widened q']],
  ['text in a query that became a number', query(STRING), query(INTEGER), ['breaking input-type-changed q']],
  ['a scalar that became a list', query(STRING), query(LIST), ['info input-type-widened q']],
  ['a list that became a scalar', query(LIST), query(STRING), ['breaking input-type-changed q']],
  ["a list's style", query(LIST), query(LIST, { explode: false }), ['breaking input-style-changed q']],
  ["a scalar's style", query(STRING), query(STRING, { explode: false }), []],
  [
    'a parameter that now leads nowhere',
    query(STRING),
    get({ parameters: [{ $ref: '#/gone' }] }),
    ['warning reference-unresolved'],
  ],
  ['a body on a GET', get(taking(object({ a: STRING }))), get(taking(object({}))), ['breaking input-field-removed a']],
  ['a body removed', get(taking(STRING)), get({}), ['breaking input-body-removed']],
  ['a body that could hold nothing removed', get(taking(object({}, [], { additionalProperties: false }))), get({}), []],
  [
    'a required body added',
    get({}),
    get({ requestBody: { ...jsonBody(STRING), required: true } }),
    ['breaking input-body-became-required'],
  ],
  [
    'a media type removed',
    answering({ 200: content('application/json', 'text/csv') }),
    answering({ 200: content('text/csv') }),
    ['breaking output-media-type-removed'],
  ],
  [
    'a charset',
    answering({ 200: content('application/json') }),
    answering({ 200: content('Application/JSON; charset=utf-8') }),
    [],
  ],
  [
    'a +json form',
    answering({ 200: content('application/json') }),
    answering({ 200: content('application/hal+json') }),
    ['warning output-media-type-changed'],
  ],
  ['a wider request type', get({ requestBody: content('image/png') }), get({ requestBody: content('image/*') }), []],
  [
    'a narrower request type',
    get({ requestBody: content('image/*') }),
    get({ requestBody: content('image/png') }),
    ['breaking input-media-type-removed', 'info input-media-type-added'],
  ],
  [
    '200 for 201',
    answering({ 200: jsonBody(STRING) }),
    answering({ 201: jsonBody(INTEGER) }),
    ['breaking output-type-changed', 'breaking success-status-removed', 'info status-added'],
  ],
  ['200 for its range', answering({ 200: jsonBody(STRING) }), answering({ '2XX': jsonBody(STRING) }), []],
  ['an error status removed', answering({ 200: {}, 404: {} }), answering({ 200: {} }), ['info error-status-removed']],
  [
    'a response body removed',
    answering({ 200: jsonBody(STRING) }),
    answering({ 200: {} }),
    ['breaking output-body-removed'],
  ],
  [
    'a header removed',
    answering({ 200: { headers: { 'X-Next': { schema: STRING } } } }),
    answering({ 200: {} }),
    ['breaking output-field-removed X-Next'],
  ],
  [
    "a header's case",
    answering({ 200: { headers: { 'X-Next': { schema: STRING } } } }),
    answering({ 200: { headers: { 'x-next': { schema: STRING } } } }),
    [],
  ],
  ['null dropped from a query, which cannot carry it', query({ type: ['string', 'null'] }), query(STRING), []],
  ['an exploded object taken apart', query(object({ a: STRING })), query(STRING, { name: 'a' }), []],
  [
    'a deep object put together',
    query(STRING, { name: 'q[a]' }),
    query(object({ a: STRING }), { style: 'deepObject' }),
    [],
  ],
  [
    'a whole query string',
    query(STRING),
    query(undefined, {
      name: 'all',
      in: 'querystring',
      content: { 'application/x-www-form-urlencoded': { schema: object({ q: INTEGER }) } },
    }),
    ['breaking input-type-changed q'],
  ],
  [
    'a success unlike the others',
    answering({ 200: jsonBody(STRING) }),
    answering({ 200: jsonBody(STRING), 202: {} }),
    ['warning success-status-added'],
  ],
  [
    'an error that moved to the default',
    answering({ 200: {}, 404: jsonBody(STRING) }),
    answering({ 200: {}, default: jsonBody(INTEGER) }),
    ['breaking output-type-changed', 'info status-added'],
  ],
  [
    'known values of an input',
    ...[['a', 'b'], ['a']].map((values) => query({ ...STRING, 'x-extensible-enum': values })),
    ['warning input-constraint-changed q'],
  ],
  [
    "a form list's format in 2.0",
    ...['multi', 'csv'].map((collectionFormat) => ({
      swagger: '2.0',
      paths: { '/p': { post: { parameters: [{ name: 'a', in: 'formData', ...LIST, collectionFormat }] } } },
    })),
    ['breaking input-style-changed a'],
  ],
  ['an operation deprecated', get({}), get({ deprecated: true }), ['warning deprecated']],
  [
    'prose and ids',
    get({ summary: 'a', operationId: 'a' }),
    get({ summary: 'b', operationId: 'b' }),
    ['info description-changed', 'info metadata-changed'],
  ],
  [
    'a type that the fields implied',
    get(returning({ properties: { a: STRING } })),
    get(returning(object({ a: STRING }))),
    [],
  ],
  ['another base path', served('https://a.example/v1'), served('https://a.example/v2'), ['breaking server-changed']],
  [
    'one server of two removed',
    served('https://a.example', 'https://b.example'),
    served('https://a.example/'),
    ['warning server-removed'],
  ],
  [
    'a region removed',
    ...[['eu', 'us'], ['us']].map((regions) =>
      served({ url: 'https://{r}.a.example', variables: { r: { default: 'us', enum: regions } } }),
    ),
    ['warning server-removed'],
  ],
  [
    "a free variable's default",
    ...['demo', 'yours'].map((name) => served({ url: 'https://{t}.a.example', variables: { t: { default: name } } })),
    [],
  ],
])('%s', async (_, before, after, expected) => {
  expect(await changes(before, after)).toEqual(expected);
});

describe('operations', () => {
  const withId = (path, name, schema = STRING, more = {}) =>
    spec({ [path]: { parameters: [{ name, in: 'path', required: true, schema }], get: OK } }, {}, more);

  it('are matched across a renamed path parameter, which is still compared', async () => {
    expect(await changes(withId('/p/{id}', 'id'), withId('/p/{key}', 'key'))).toEqual([]);
    const { findings } = await compare(withId('/p/{id}', 'id'), withId('/p/{key}', 'key', INTEGER));
    expect(findings).toMatchObject([{ rule: 'input-type-changed', subjects: ['GET /p/{id}'], path: 'id' }]);
  });

  it('are matched across a prefix that moved into the servers', async () => {
    const at = (url) => ({ servers: [{ url }] });
    expect(
      await changes(
        withId('/v1/p/{id}', 'id', STRING, at('https://a.example')),
        withId('/p/{id}', 'id', STRING, at('https://a.example/v1')),
      ),
    ).toEqual([]);
  });

  it('with colliding templates are each compared, and the collision is noted', async () => {
    const both = (second) => spec({ '/p/{id}': { get: returning(STRING) }, '/p/{name}': { get: returning(second) } });
    const { findings, notes } = await compare(both(INTEGER), both(STRING));
    expect(findings).toMatchObject([{ subjects: ['GET /p/{name}'] }]);
    expect(notes).toEqual([expect.stringContaining('differ only in their parameter names')]);
  });

  it('that moved are named by their id and still compared; lookalikes are not named', async () => {
    const at = (path, schema, operationId) => spec({ [path]: { get: returning(schema, { operationId }) } });
    expect(await changes(at('/old', STRING, 'x'), at('/new', INTEGER, 'x'))).toEqual([
      'breaking output-type-changed',
      'breaking subject-removed -> GET /new',
    ]);
    expect(await changes(at('/teams', STRING), at('/teams/v2', STRING))).toEqual([
      'breaking subject-removed',
      'info subject-added',
    ]);
  });

  it('of 3.2 are read: query, other methods, and streamed items', async () => {
    const stream = (itemSchema) => ({ responses: { 200: { content: { 'application/jsonl': { itemSchema } } } } });
    const before = spec(
      { '/p': { query: stream(STRING), additionalOperations: { COPY: OK } } },
      {},
      { openapi: '3.2.0' },
    );
    const { findings } = await compare(before, spec({ '/p': { query: stream(INTEGER) } }, {}, { openapi: '3.2.0' }));
    expect(findings.map(({ rule, subjects }) => [rule, ...subjects])).toEqual([
      ['subject-removed', 'COPY /p'],
      ['output-type-changed', 'QUERY /p'],
    ]);
  });
});

it('reverses the direction of webhooks and callbacks', async () => {
  const [optional, required] = [object({ a: STRING }), object({ a: STRING }, ['a'])];
  const webhook = (schema) => spec({}, {}, { webhooks: { sent: { post: taking(schema) } } });
  const callback = (schema) => get({ callbacks: { done: { '{$request.body#/url}': { post: taking(schema) } } } });
  for (const wrap of [webhook, callback]) {
    expect(await changes(wrap(required), wrap(optional))).toEqual(['breaking output-field-became-optional a']);
    expect(await changes(wrap(optional), wrap(required))).toEqual(['info output-field-became-required a']);
  }
  expect(await changes(callback(STRING), get({}))).toEqual(['breaking callback-removed']);
});

describe('security', () => {
  const oauth = (tokenUrl, flow = 'clientCredentials') => ({
    type: 'oauth2',
    flows: { [flow]: { tokenUrl, scopes: {} } },
  });
  const SCHEMES = {
    key: { type: 'apiKey', in: 'header', name: 'X-Key' },
    same: { type: 'apiKey', in: 'header', name: 'x-key' },
    oauth: oauth('/t'),
  };
  const secured = (security, schemes = {}) =>
    get({}, { security, components: { securitySchemes: { ...SCHEMES, ...schemes } } });

  it.each([
    ['newly needed', secured([{}, { key: [] }]), secured([{ key: [] }]), ['breaking auth-required']],
    [
      'a header that became a scheme',
      query(STRING, { name: 'X-Key', in: 'header', required: true }),
      secured([{ key: [] }]),
      [],
    ],
    [
      'a key in Authorization that became a bearer scheme',
      secured([{ key: [] }], { key: { ...SCHEMES.key, name: 'Authorization' } }),
      secured([{ key: [] }], { key: { type: 'http', scheme: 'bearer' } }),
      [],
    ],
    ['a scheme renamed', secured([{ key: [] }]), secured([{ same: [] }]), []],
    [
      'a key moved',
      secured([{ key: [] }]),
      secured([{ key: [] }], { key: { ...SCHEMES.key, in: 'query' } }),
      ['breaking auth-method-removed', 'info auth-relaxed'],
    ],
    [
      'a second credential',
      secured([{ key: [] }]),
      secured([{ key: [], oauth: [] }]),
      ['breaking auth-method-removed'],
    ],
    ['a scope added', secured([{ oauth: ['r'] }]), secured([{ oauth: ['r', 'w'] }]), ['breaking auth-scope-added']],
    ['a scope dropped', secured([{ oauth: ['r', 'w'] }]), secured([{ oauth: ['r'] }]), ['info auth-relaxed']],
    [
      'another token URL',
      secured([{ oauth: [] }]),
      secured([{ oauth: [] }], { oauth: oauth('/u') }),
      ['warning auth-flow-changed'],
    ],
    [
      'another flow',
      secured([{ oauth: [] }]),
      secured([{ oauth: [] }], { oauth: oauth('/t', 'password') }),
      ['breaking auth-method-removed'],
    ],
  ])('%s', async (_, before, after, expected) => {
    expect(await changes(before, after)).toEqual(expected);
  });
});

describe('inheritance', () => {
  const pets = (catFields, base = {}, catName = 'Cat') =>
    spec(
      { '/pets': { post: taking(ref('Pet')), get: returning(ref('Pet')) } },
      {
        Pet: object({ kind: STRING }, ['kind'], { discriminator: { propertyName: 'kind' }, ...base }),
        [catName]: { allOf: [ref('Pet'), object(catFields)] },
        Dog: { allOf: [ref('Pet'), object({ bark: STRING })] },
      },
    );

  it.each([
    ['only the heirs name the base', {}],
    ['the base lists its heirs', { oneOf: [ref('Cat'), ref('Dog')] }],
  ])('reaches an heir when %s', async (_, base) => {
    expect(await changes(pets({ lives: INTEGER }, base), pets({}, base))).toEqual([
      'breaking input-field-removed lives',
      'breaking output-field-removed lives',
    ]);
  });

  it("sees that a schema's name is its tag, unless a mapping says otherwise", async () => {
    expect(await changes(pets({ lives: INTEGER }), pets({ lives: INTEGER }, {}, 'Feline'))).toContain(
      'breaking input-variant-removed',
    );
    const mapped = { discriminator: { propertyName: 'kind', mapping: { Cat: 'Feline' } } };
    expect(await changes(pets({ lives: INTEGER }), pets({ lives: INTEGER }, mapped, 'Feline'))).toEqual([]);
  });

  it('lets an heir redeclare a field as nullable', async () => {
    const nullable = object({ a: { ...STRING, nullable: true } });
    expect(await changes(get(taking(nullable)), get(taking({ allOf: [object({ a: STRING }), nullable] })))).toEqual([]);
  });
});

it('gives nothing for a faithful conversion from 2.0, and sees a break in a form', async () => {
  const swagger = {
    swagger: '2.0',
    info: { title: 'Parcels', version: '1' },
    host: 'a.example',
    basePath: '/v1',
    schemes: ['https'],
    produces: ['application/json'],
    securityDefinitions: { basic: { type: 'basic' } },
    security: [{ basic: [] }],
    definitions: { Label: object({ id: { ...STRING, 'x-nullable': true } }) },
    paths: {
      '/labels': {
        post: {
          parameters: [
            { name: 'tags', in: 'query', ...LIST, collectionFormat: 'multi', description: 'Tags' },
            { name: 'scan', in: 'formData', type: 'file', required: true },
          ],
          responses: { 200: { description: 'ok', schema: { $ref: '#/definitions/Label' } } },
        },
      },
    },
  };
  const converted = (form) =>
    spec(
      {
        '/labels': {
          post: returning(ref('Label'), {
            parameters: [{ name: 'tags', in: 'query', schema: LIST, description: 'Tags' }],
            requestBody: { required: true, content: { 'multipart/form-data': { schema: form } } },
          }),
        },
      },
      { Label: object({ id: { type: ['string', 'null'] } }) },
      {
        servers: [{ url: 'https://a.example/v1' }],
        security: [{ http: [] }],
        components: { securitySchemes: { http: { type: 'http', scheme: 'Basic' } } },
      },
    );
  const scan = { contentMediaType: 'application/octet-stream' };
  expect(await changes(swagger, converted(object({ scan }, ['scan'])))).toEqual([]);
  expect(await changes(swagger, converted(object({ scan, page: INTEGER }, ['scan', 'page'])))).toEqual([
    'breaking input-required-field-added page',
  ]);
});

it('compares what is there in an invalid spec, and says what it skipped', async () => {
  const text = (type) => `openapi: 3.0.0
paths:
  /p:
    get:
      summary: one
      summary: two
      responses:
        200:
          content:
            application/json:
              schema: { properties: { a: { $ref: "#/gone" }, b: { type: money, description: ${type} }, c: { type: ${type} } } }`;
  const { findings, notes } = await compare(text('string'), text('boolean'));
  expect(findings.filter(({ severity }) => severity !== 'info')).toMatchObject([{ path: 'c' }]);
  expect(notes.join('\n')).toMatch(/line 6: a key is repeated[^]*#\/gone leads nowhere/);
});
