import { buildSchema, graphqlSync } from 'graphql';
import { jsonBody, object, returning, STRING, spec, V1 } from './contracts.ts';
import { listen } from './http.ts';
import { speakingMcp } from './mcp.ts';

export const KEY = 'made-up-4711-key';
const ROWS = Array.from({ length: 12 }, (_, id) => ({ id, owner: 'ada@private.example' }));

const html = (body) => (_, response) =>
  response.setHeader('content-type', 'text/html').end(`<!DOCTYPE html><html><body>${body}`);
const script = (text) => (_, response) => response.setHeader('content-type', 'text/javascript').end(text);
const postOnly = (status, handler) => (request, response) =>
  request.method === 'POST' ? handler(request, response) : response.writeHead(status).end();
const guarded = ({ headers, query }, response) =>
  [headers.authorization, headers['x-api-key'], query.api_key].some((each) => each?.endsWith(KEY))
    ? ROWS
    : response.writeHead(401).end();

const GET_ONLY = spec(
  {
    '/kilns': {
      get: returning(
        { type: 'array' },
        { parameters: [{ name: 'fuel', in: 'query', required: true, schema: { enum: ['gas'] } }] },
      ),
      post: { requestBody: jsonBody({}) },
    },
    '/kilns/{id}': {
      get: returning(object({ id: STRING }), { parameters: [{ name: 'id', in: 'path', schema: STRING }] }),
    },
    '/glazes': { get: returning({ type: 'array' }) },
  },
  {},
  { servers: [{ url: '/v1' }] },
);

/** One vendor with everything that `add` can be given. */
export const vendorOfAllKinds = () =>
  listen((request, response) => {
    const routes = {
      '/openapi.json': () => V1,
      '/kilns.json': () => GET_ONLY,
      '/swagger/': html(
        '<script src="./swagger-ui-bundle.js"></script><script src="./swagger-initializer.js"></script>',
      ),
      '/swagger/swagger-initializer.js': script(
        'SwaggerUIBundle({ url: "https://petstore.swagger.io/v2/swagger.json", "configUrl": "/settings" })',
      ),
      '/settings': () => ({ urls: [{ url: '/openapi.json', name: 'main' }] }),
      '/redoc': html('<redoc spec-url="/openapi.json"></redoc>'),
      '/built': html(
        `<meta content="x"><script>const __redoc_state = {"menu":{},"spec":{"data":${JSON.stringify(V1)}}};</script>`,
      ),
      '/scalar': html(`<script id="api-reference" type="application/json">${JSON.stringify(V1)}</script>`),
      '/express/': html('<script src="./swagger-ui-init.js"></script>'),
      '/express/swagger-ui-init.js': script(
        `var options = { "swaggerDoc": ${JSON.stringify(V1, null, 2)}, "customOptions": {} };`,
      ),
      '/shop': html('<p>Kilns for sale'),
      '/agents': postOnly(405, speakingMcp()),
      '/data': postOnly(400, ({ body }) =>
        graphqlSync({ schema: buildSchema('type Query { kiln: String }'), source: JSON.parse(body).query ?? '{}' }),
      ),
      '/open': () => ROWS,
      '/v1/kilns': guarded,
      '/v1/kilns/7': guarded,
      '/v1/glazes': guarded,
    };
    return (routes[request.path] ?? (() => response.writeHead(404).end()))(request, response);
  });

export function recording(url) {
  const entry = (method, address, mimeType = 'application/json') => ({
    request: {
      method,
      url: address,
      headers: Object.entries({
        ':path': '/',
        Authorization: `Bearer ${KEY}`,
        Cookie: 'sid=made-up-4712-cookie',
        'If-None-Match': '"1"',
        'X-Request-Id': address,
      }).map(([name, value]) => ({ name, value })),
    },
    response: { status: 200, content: { mimeType, text: JSON.stringify(ROWS) } },
  });
  const entries = [
    entry('GET', `${url}/v1/kilns?_=1&owner=ada@private.example`),
    entry('GET', `${url}/v1/kilns/6`),
    entry('GET', `${url}/v1/kilns/7`),
    entry('GET', `${url}/v1/gone`),
    entry('DELETE', `${url}/v1/kilns/7`),
    entry('GET', `${url}/logo.png`, 'image/png'),
    entry('GET', 'https://metrics.example/config'),
  ];
  return { log: { version: '1.2', entries } };
}

export const collection = (url) => ({
  info: { name: 'Kilns', schema: 'https://schema.getpostman.com/json/collection/v2.1.0/collection.json' },
  variable: [
    { key: 'base', value: `${url}/v1` },
    { key: 'token', value: KEY },
  ],
  auth: { type: 'bearer', bearer: [{ key: 'token', value: '{{token}}' }] },
  item: [
    {
      name: 'Kilns',
      item: [
        { name: 'List', request: '{{base}}/kilns?limit=5' },
        { name: 'One', request: { url: { raw: '{{base}}/kilns/:id' } } },
      ],
    },
    {
      name: 'Fire',
      request: { method: 'POST', url: '{{base}}/kilns', body: { mode: 'raw', raw: '{"heat": {{heat}}}' } },
    },
  ],
});
