import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { readCurl, wordsOfCurl } from '../../src/actions/intake/curl.ts';
import { listen } from '../support/http.ts';
import { workspace } from '../support/in-process.ts';
import { collection, KEY, recording, vendorOfAllKinds } from '../support/intake.ts';

const targetsOf = (place) => parse(place.read('driftmend.yaml')).targets;
const forGit = (place) =>
  [place.read('driftmend.yaml'), ...place.list('baselines').map((name) => place.read(`baselines/${name}`))].join();
const methodsAt = ({ requests }) => [...new Set(requests.map(({ method }) => method))];

it.each([
  ['/openapi.json', 'an OpenAPI document with 1 operation', { type: 'http', url: '/openapi.json' }],
  ['/swagger/', 'an OpenAPI document', { type: 'http', url: '/openapi.json' }],
  ['/redoc', 'an OpenAPI document', { type: 'http', url: '/openapi.json' }],
  ['/built', 'an OpenAPI document', { type: 'http', url: '/built', embedded: true }],
  ['/scalar', 'an OpenAPI document', { type: 'http', url: '/scalar', embedded: true }],
  ['/express/', 'an OpenAPI document', { type: 'http', url: '/express/swagger-ui-init.js', embedded: true }],
  ['/agents', 'an MCP catalog', { type: 'mcp', url: '/agents' }],
  ['/data', 'a GraphQL schema', { type: 'graphql', url: '/data' }],
  ['/open', 'live data', { type: 'http', url: '/open' }],
])('finds that %s is %s', async (path, found, source) => {
  const [vendor, place] = [await vendorOfAllKinds(), workspace()];
  expect((await place.run(['add', 'vendor', vendor.url + path])).stdout).toContain(
    `Added vendor to driftmend.yaml: ${found}`,
  );
  expect(targetsOf(place).vendor).toEqual({ source: { ...source, url: vendor.url + source.url } });
  expect(methodsAt(vendor).includes('POST')).toBe(source.type !== 'http');
  await place.approve();
});

it('says so when a page has no spec, or a URL does not answer', async () => {
  const [{ url }, place] = [await vendorOfAllKinds(), workspace()];
  expect((await place.run(['add', 'shop', `${url}/shop`])).stdout).toContain('no spec was found behind it');
  expect((await place.run(['add', 'locked', `${url}/v1/kilns`])).stdout).toMatch(
    /does not work yet: .*401.*\nNext, correct it/,
  );
});

it('does not follow a page to an address that is not public', async () => {
  const inner = await vendorOfAllKinds();
  const page = await listen((_, response) => response.end(`<html><redoc spec-url="${inner.url}/openapi.json">`));
  expect((await workspace().run(['add', 'vendor', page.url])).stdout).toContain('was not followed');
  expect(inner.requests).toEqual([]);
});

it.each([
  [(url) => [url, '-H', `Authorization: Bearer ${KEY}`]],
  [(url) => [`${url}?api_key=${KEY}&sort_key=name`, '--type', 'api']],
  [(url) => ['--', 'curl', '-sSL', url, `-HX-Api-Key: ${KEY}`]],
  [(url) => [`curl -G '${url}' \\\n  --data-urlencode api_key=${KEY} | jq .`]],
])('moves a secret to .env: case %#', async (wordsFor) => {
  const [{ url }, place] = [await vendorOfAllKinds(), workspace()];
  const { stdout } = await place.run(['add', 'vendor', ...wordsFor(`${url}/v1/kilns`)]);
  await place.approve();
  expect(place.read('.env').trim().split('\n')).toEqual([expect.stringContaining(`='${KEY}'`)]);
  expect(forGit(place) + stdout).not.toContain(KEY);
});

it('sends a write only when that is allowed', async () => {
  const [vendor, place] = [await vendorOfAllKinds(), workspace()];
  const curl = ['--', 'curl', `${vendor.url}/open`, '--json', '{"heat": 9}'];
  expect(await place.run(['add', 'vendor', ...curl])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--allow-writes'),
  });
  expect(vendor.requests).toEqual([]);
  await place.run(['add', 'vendor', '--allow-writes', '--uses', 'open', ...curl]);
  expect(targetsOf(place).vendor).toMatchObject({
    uses: ['open'],
    source: { probes: { open: { method: 'POST', allowWrites: true, body: { heat: 9 } } } },
  });
});

it.each([
  [
    `curl https://a.example/x?b=1&c=2 -u me:pw`,
    { url: 'https://a.example/x?b=1&c=2', connection: { auth: { username: 'me', password: 'pw' } } },
  ],
  [
    `$ curl a.example -H "Authorization: Bearer $TOKEN"`,
    { url: 'http://a.example', headers: { Authorization: 'Bearer ${TOKEN}' } },
  ],
  [
    String.raw`curl 'https://a.example' --data-raw $'{"query":"{ a(b:\\"it\'s\\") }"}'`,
    { mayWrite: false, more: { body: { query: `{ a(b:"it's") }` } } },
  ],
  [`curl https://a.example -d '{"query":"mutation { a }"}'`, { method: 'POST', mayWrite: true }],
  [
    'curl ^"https://a.example/?a=1^&b=2^" ^\r\n  -H ^"accept: text/csv^"',
    { url: 'https://a.example/?a=1&b=2', headers: { accept: 'text/csv' } },
  ],
  ['curl -XDELETE -k -m 5 https://a.example', { mayWrite: true, notes: ["curl's --insecure was left out"] }],
])('reads %s', async (text, expected) => {
  expect(await readCurl(wordsOfCurl(text))).toMatchObject(expected);
});

it("makes probes of a recording's reads that work, and keeps its secrets and values out of git", async () => {
  const vendor = await vendorOfAllKinds();
  const place = workspace({ 'calls.har': JSON.stringify(recording(vendor.url)) });
  const { notes } = await place.json(['add', 'calls.har']);
  expect(notes).toEqual([
    expect.stringContaining('1 request that may write'),
    expect.stringContaining('metrics.example'),
    expect.stringContaining('404'),
  ]);
  const { source, uses } = targetsOf(place).calls;
  expect([Object.keys(source.headers), uses, source.probes.kilns_item]).toEqual([
    ['authorization', 'cookie'],
    ['kilns', 'kilns_item'],
    { path: '/v1/kilns/7' },
  ]);
  await place.approve();
  expect(forGit(place)).not.toMatch(/made-up|private\.example/);
  expect(methodsAt(vendor)).toEqual(['GET']);
});

it('watches a Postman collection without its token, and on request probes its reads', async () => {
  const vendor = await vendorOfAllKinds();
  const place = workspace({ 'kilns.json': collection(vendor.url) });
  const { targets } = await place.json(['add', 'kilns.json', '--probes']);
  expect(targets.map(({ name, found }) => `${name}: ${found}`)).toEqual([
    'kilns: a Postman collection with 3 operations',
    'kilns-live: a live API with 1 probe',
  ]);
  await place.approve();
  expect(forGit(place)).not.toContain(KEY);
  expect(methodsAt(vendor)).toEqual(['GET']);
});

it("probes a spec's used GET operations, and holds them to it", async () => {
  const [{ url }, place] = [await vendorOfAllKinds(), workspace()];
  await place.run(['add', 'kilns', `${url}/kilns.json`, '--uses', '* /kilns*']);
  await place.approve();
  const { notes } = await place.json(['add', 'kilns', '--probes', '-H', `X-Api-Key: ${KEY}`]);
  expect(notes).toEqual([expect.stringContaining('GET /kilns/{id}')]);
  expect(targetsOf(place)['kilns-live'].source).toMatchObject({ baseUrl: `${url}/v1` });
  expect(targetsOf(place)['kilns-live'].source.probes).toEqual({
    kilns: { path: '/kilns', query: { fuel: 'gas' }, spec: { target: 'kilns', operation: 'GET /kilns' } },
  });
  await place.approve();
});

it("keeps the variable that holds a key of mcp-gateway's", async () => {
  const place = workspace({
    'gateway.yaml': 'servers:\n  a: { url: "https://a.example", auth: { type: api_key, header: X-Key, env: A_KEY } }\n',
  });
  await place.run(['add', 'gateway.yaml']);
  expect(targetsOf(place).a.source.auth).toEqual({ type: 'header', name: 'X-Key', value: '${A_KEY}' });
});

it.each([
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['old Mac line ends', (text) => text.replaceAll('\n', '\r')],
  ['a script', (text) => `#!/bin/sh\n# Lists the kilns.\n\n${text}`],
  ['a code fence', (text) => `\`\`\`sh\n${text}\`\`\`\n`],
])('reads a curl command that was saved with %s', async (_, saved) => {
  const command = `curl http://127.0.0.1:9/kilns \\\n  -H 'X-Api-Key: ${KEY}'\n`;
  const place = workspace({ 'driftmend.yaml': { targets: {} }, 'call.txt': saved(command) });
  expect(await place.json(['add', 'kilns', 'call.txt', '--no-try'])).toMatchObject({
    targets: [{ config: { source: { type: 'api' } } }],
    secrets: [expect.any(String)],
  });
});
