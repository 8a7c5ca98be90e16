import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { INTEGER, object, returning, STRING, spec, summarise, V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watching, workspace } from '../support/in-process.ts';

const TEXT = JSON.stringify(V1);
const watchingUrl = (url, source = {}, settings = {}) => watching({ type: 'http', url, ...source }, settings);

it.each([
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
  ['deflate', deflateSync],
])('reads a body compressed with %s', async (encoding, compress) => {
  const { url } = await listen((_, response) => response.setHeader('content-encoding', encoding).end(compress(TEXT)));
  expect(await workspace().json(['inspect', url])).toMatchObject({
    code: 0,
    kind: 'openapi',
    subjects: [{ name: 'GET /parcels' }],
  });
});

describe('conditional requests', () => {
  it.each([
    ['etag', 'if-none-match', ['"a"', '"b"']],
    ['last-modified', 'if-modified-since', ['Mon, 01 Jan 2024 00:00:00 GMT', 'Tue, 02 Jan 2024 00:00:00 GMT']],
  ])('with %s keep a drift, and are dropped once the baseline changes', async (validator, condition, stamps) => {
    let version = 0;
    const statuses = [];
    const { url } = await listen(({ headers }, response) => {
      response.statusCode = headers[condition] === stamps[version] ? 304 : 200;
      statuses.push(response.statusCode);
      return response.setHeader(validator, stamps[version]).end(JSON.stringify([V1, V2][version]));
    });
    const place = watchingUrl(url);
    mkdirSync(join(place.folder, '.driftmend'));
    await place.approve();
    const states = [(await place.check()).state, (await place.check()).state];
    version = 1;
    states.push((await place.check()).state, (await place.check()).state);
    await place.approve();
    states.push((await place.check()).state);
    expect(states).toEqual(['trusted', 'trusted', 'drifted', 'drifted', 'trusted']);
    expect(statuses).toEqual([200, 200, 304, 200, 304, 200, 200]);
  });
});

describe('a failed capture is never drift', () => {
  it.each([
    ['a login page', (response) => response.end('<!DOCTYPE html><title>Sign in</title>'), 'is an HTML or XML page'],
    ['plain text', (response) => response.end('Down for maintenance'), 'is not JSON, an OpenAPI document'],
    ['an error as JSON', (response) => response.end('{"error": "later"}'), 'now of kind json'],
    ['an empty body', (response) => response.end(), 'is empty'],
    ['a 401', (response) => response.writeHead(401).end(), '401 Unauthorized: the credentials'],
    ['a 500', (response) => response.writeHead(500).end(TEXT), '500 Internal Server Error'],
    ['half a document', (response) => response.end(TEXT.slice(0, 90)), 'ends too early'],
    [
      'a dropped connection',
      (response) => void response.writeHead(200, { 'content-length': 999 }).write('{', () => response.destroy()),
      'closed before',
    ],
    ['silence', () => {}, 'limit of 3 s (limits.captureSeconds)'],
    ['a redirect loop', (response) => response.writeHead(302, { location: '/' }).end(), 'redirects more than 10 times'],
    [
      'a redirect to a file',
      (response) => response.writeHead(302, { location: 'file:///spec.json' }).end(),
      'not an HTTP address',
    ],
    [
      'a bomb',
      (response) => response.setHeader('content-encoding', 'gzip').end(gzipSync(Buffer.alloc(30e6))),
      'limit of 1 MB (limits.documentMegabytes)',
    ],
  ])('%s', async (_, misbehave, cause) => {
    let isBroken = false;
    const { url } = await listen((__, response) => (isBroken ? misbehave(response) : V1));
    const place = watchingUrl(url, {}, { limits: { captureSeconds: 3, documentMegabytes: 1 } });
    await place.approve();
    isBroken = true;
    expect(await place.check()).toMatchObject({
      code: 1,
      state: 'unreachable',
      findings: [],
      error: expect.stringContaining(cause),
    });
  });
});

describe('credentials', () => {
  it('stay on their origin, and another private origin needs allowing', async () => {
    const mirror = await listen(() => V1);
    const home = await listen((_, response) => response.writeHead(302, { location: `${mirror.url}/spec` }).end());
    const headers = { 'X-Api-Key': 'a-secret-value' };
    expect((await watchingUrl(home.url, { headers }).check()).error).toContain('it is not a public address');
    expect(mirror.requests).toEqual([]);
    await watchingUrl(home.url, { headers, allow: [mirror.url] }).approve();
    expect(home.requests.at(-1).headers['x-api-key']).toBe('a-secret-value');
    expect(mirror.requests[0].headers['x-api-key']).toBeUndefined();
  });

  it('reach neither an error nor a baseline, also from inside a URL', async () => {
    const env = { TOKEN: 'hunter2/hunter2', TENANT: 'a1b2c3d4e5f6a7b8c9d0e1' };
    let status = 200;
    const { url } = await listen((request, response) =>
      response
        .writeHead(status)
        .end(JSON.stringify({ ...V1, servers: [{ url: request.url }], 'x-echo': request.headers.authorization })),
    );
    const place = watchingUrl(`${url}/\${TENANT}/spec?key=\${TOKEN}`, {
      headers: { Authorization: 'Bearer ${TOKEN}' },
    });
    await place.approve(env);
    status = 403;
    const { stdout } = await place.run(['check'], env);
    expect(stdout).toContain('/${TENANT}/spec?… answered 403');
    expect(stdout + place.read('baselines/vendor.json')).not.toMatch(/hunter2|a1b2c3/);
  });
});

describe('a spec in several files', () => {
  it('is bundled, and a change in a part is seen though the main file is the same', async () => {
    const files = {
      '/api/main.json': spec({ '/parcels': { get: returning({ $ref: 'models/parcel.json#/Parcel' }) } }),
      '/api/models/parcel.json': {
        Parcel: object({ size: { $ref: '../../size.json' }, next: { $ref: '#/Parcel' } }),
        Unused: STRING,
      },
      '/size.json': INTEGER,
    };
    const { url } = await listen(({ path }, response) =>
      response.setHeader('etag', '"same"').end(JSON.stringify(files[path])),
    );
    const place = watchingUrl(`${url}/api/main.json`);
    mkdirSync(join(place.folder, '.driftmend'));
    await place.approve();
    expect(place.read('baselines/vendor.json')).not.toMatch(/Unused|127\.0\.0\.1/);
    expect((await place.check()).state).toBe('trusted');
    files['/size.json'] = STRING;
    expect(summarise((await place.check()).findings)).toEqual(['breaking output-type-changed size']);
  });

  it('reaches no local file and no other host', async () => {
    const other = await listen(() => STRING);
    const place = workspace({ 'private.json': { description: 'not for vendors' } });
    const fields = { a: { $ref: `file://${place.folder}/private.json` }, b: { $ref: `${other.url}/b.json` } };
    const { url } = await listen(() => spec({ '/parcels': { get: returning(object(fields)) } }));
    const { notes } = await place.json(['inspect', url]);
    expect(notes.join('\n')).toMatch(
      /not followed: it is not an HTTP address\n.*not followed: it is on another origin/,
    );
    expect(other.requests).toEqual([]);
  });

  it('on disk reaches nothing outside the workspace, and no hidden file', async () => {
    const outside = workspace({ 'private.json': { description: 'not for vendors' } });
    const fields = {
      a: { $ref: `${outside.folder}/private.json` },
      b: { $ref: '../.hidden/b.json' },
      c: { $ref: '../shared/c.yaml' },
    };
    const files = {
      'specs/main.json': spec({ '/a': { get: returning(object(fields)) } }),
      '.hidden/b.json': { description: 'not for vendors' },
      'shared/c.yaml': 'format: fine',
    };
    const place = watching({ type: 'file', path: 'specs/main.json' }, {}, files);
    await place.approve();
    expect(place.read('baselines/vendor.json')).toContain('"format": "fine"');
    expect(place.read('baselines/vendor.json')).not.toContain('not for vendors');
  });
});

it('keeps only the shape of unknown JSON from a URL', async () => {
  const { url } = await listen(() => ({ people: [{ email: 'someone@example.com', age: 4711 }] }));
  const place = watchingUrl(url);
  await place.approve();
  const { kind, contract } = JSON.parse(place.read('baselines/vendor.json'));
  expect(kind).toBe('json');
  expect(JSON.stringify(contract)).not.toMatch(/someone|4711/);
});

it('inspects an error status for its deprecation signals', async () => {
  const { url } = await listen((_, response) =>
    response.writeHead(410, { sunset: 'Mon, 01 Mar 2027 00:00:00 GMT' }).end('{}'),
  );
  const lifecycle = { deprecated: true, sunsetAt: '2027-03-01T00:00:00.000Z' };
  expect(await workspace().json(['inspect', url])).toMatchObject({ code: 1, status: 410, lifecycle });
});
