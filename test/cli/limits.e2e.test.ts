import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { serve, TOKEN, watching, workspace } from '../support/cli.ts';
import { object, STRING, V1 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';

/** The kernel ends a process that takes more memory, or more than 20 s of processor time, so no clock is read here. */
const capAt = (gigabytes) => ['prlimit', `--data=${gigabytes * 2 ** 30}`, '--cpu=20', '--core=0'];
const CAP = capAt(1);
const MEGABYTE = 2 ** 20;

async function expectRefusal(place, args, message, feed) {
  const before = place.list();
  const { child, ended } = place.start(args, {}, CAP);
  feed?.(child.stdin);
  const { code, stdout, stderr } = await ended;
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(place.list()).toEqual(before);
}

function* endlessly(chunk) {
  for (;;) yield chunk;
}
const flood = (stream) => void pipeline(Readable.from(endlessly(Buffer.alloc(MEGABYTE, ' '))), stream, () => {});
/** Four gigabytes in four megabytes. */
const BOMB = Buffer.concat(Array(256).fill(gzipSync(Buffer.alloc(16 * MEGABYTE, ' '))));
const serving = async (answer) => (await listen(answer)).url;
const probing = async (answer, probe = {}, settings = {}) =>
  watching({ type: 'api', baseUrl: await serving(answer), probes: { all: { path: '/', ...probe } } }, settings);
const fileOf = (content) => watching({ type: 'file', path: 'doc' }, {}, { doc: content });

const DOCUMENT = 'past the limit of 256 MB (limits.documentMegabytes)';
const RESPONSE = 'past the limit of 16 MB (limits.responseMegabytes)';

test('a huge document is refused: a file, a device, standard input, a body without end', async () => {
  const place = fileOf('');
  truncateSync(join(place.folder, 'doc'), 4096 * MEGABYTE);
  await expectRefusal(place, ['approve'], DOCUMENT);
  await expectRefusal(place, ['inspect', '/dev/zero'], DOCUMENT);
  await expectRefusal(place, ['inspect', '-'], DOCUMENT, flood);
  await expectRefusal(
    watching({ type: 'http', url: await serving((_, response) => flood(response)) }),
    ['approve'],
    DOCUMENT,
  );
  await expectRefusal(watching({ type: 'mcp', command: 'cat', args: ['/dev/zero'] }), ['approve'], DOCUMENT);
  await expectRefusal(await probing((_, response) => flood(response)), ['approve'], RESPONSE);
});

test('a compression bomb is refused: as a file, as a body, and as its encoding', async () => {
  const encoded = (_, response) => response.setHeader('content-encoding', 'gzip').end(BOMB);
  await expectRefusal(fileOf(BOMB), ['approve'], DOCUMENT);
  for (const answer of [encoded, (_, response) => response.end(BOMB)])
    await expectRefusal(watching({ type: 'http', url: await serving(answer) }), ['approve'], DOCUMENT);
  await expectRefusal(await probing(encoded), ['approve'], RESPONSE);
});

const nested = (open, close, depth = 100_000) => open.repeat(depth) + close.repeat(depth);
const laughs = (indent = '') =>
  [`x-0: &a0 ha`, ...Array.from({ length: 12 }, (_, n) => `x-${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`)].join(
    `\n${indent}`,
  );

test.each([
  ['JSON', nested('[', ']'), 'limit of 500 levels'],
  ['JSON with a comment', `// deep\n${nested('[', ']')}`, 'limit of 500 levels'],
  ['YAML', `a: ${nested('[', ']')}`, 'limit of 500 levels'],
  ['GraphQL', `type Query { a: ${'['.repeat(100_000)}Int${']'.repeat(100_000)} }`, 'limit of 500 levels'],
  ['YAML aliases', laughs(), 'aliases expanded, is past the limit'],
])('a document of %s that is nested or expands without bound is refused', (_, text, message) =>
  expectRefusal(fileOf(text), ['approve'], message),
);

test('so is such a config, and such a mapping', async () => {
  await expectRefusal(workspace({ 'driftmend.yaml': laughs() }), ['check'], 'driftmend.yaml');
  await expectRefusal(workspace({ 'driftmend.yaml': `x-a: ${nested('[', ']')}` }), ['check'], 'driftmend.yaml');
  const place = workspace({ 'deep.jsonata': `${'('.repeat(100_000)}a${')'.repeat(100_000)}`, 'a.json': { a: 1 } });
  await expectRefusal(place, ['mend', 'deep.jsonata', '--old', 'a.json', '--new', 'a.json'], 'deep.jsonata');
});

test.each([
  [
    'side by side',
    (leaf) => ({
      allOf: Array.from({ length: 40 }, (_, n) => ({
        oneOf: [object({ [`a${n}`]: n ? STRING : leaf }, [`a${n}`]), object({ [`b${n}`]: STRING }, [`b${n}`])],
      })),
    }),
  ],
  [
    'within each other',
    (leaf) => ({
      $ref: '#/$defs/40',
      $defs: Object.fromEntries(
        Array.from({ length: 41 }, (_, n) => [
          n,
          n ? { anyOf: ['a', 'b', 'c'].map((key) => object({ [key]: { $ref: `#/$defs/${n - 1}` } })) } : leaf,
        ]),
      ),
    }),
  ],
])('unions that multiply %s are compared, and a change in them is not missed', async (_, schemaWith) => {
  const place = workspace({ 'old.json': schemaWith(STRING), 'new.json': schemaWith({ type: 'integer' }) });
  expect(
    await place.start(['diff', 'old.json', 'new.json', '--kind', 'json-schema', '--explain'], {}, CAP).ended,
  ).toMatchObject({ code: 2, stderr: '' });
});

test('a capture ends at its pages and at its time', async () => {
  const paging = { type: 'cursor', param: 'at', next: 'next' };
  await expectRefusal(
    await probing(({ query }) => ({ items: [], next: Number(query.at ?? 0) + 1 }), { paging }),
    ['approve'],
    'past the limit of 1000 pages (limits.pages)',
  );
  await expectRefusal(
    await probing((_, response) => void response.write('['), {}, { limits: { captureSeconds: 1 } }),
    ['approve'],
    'past the limit of 1 s (limits.captureSeconds)',
  );
});

test.each([
  ['loops', '($f := function() { $f() }; $f())'],
  ['backtracks', `$match("${'a'.repeat(60)}!", /^(a+)+$/)`],
  ['doubles a text', '$reduce([1..60], function($text, $step) { $text & $text }, "a")'],
])('a mapping that %s is ended', async (_, expression) => {
  const place = workspace({ 'endless.jsonata': expression, 'a.json': { a: 1 } });
  const { code, stderr } = await place.start(
    ['mend', 'endless.jsonata', '--old', 'a.json', '--new', 'a.json'],
    {},
    capAt(2),
  ).ended;
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^error: .*(?:limits\.mappingSeconds|out of memory|string length)/i),
  ]);
});

test('the API refuses a request past 16 MB, and goes on', async () => {
  const { url, api } = await serve(fileOf(V1), undefined, [], CAP);
  const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
  const response = await fetch(`${url}/api/v1/diff`, {
    method: 'POST',
    headers,
    body: JSON.stringify({ old: ' '.repeat(17 * MEGABYTE), new: '' }),
  });
  expect([response.status, (await response.json()).error.message, (await api('status')).status]).toEqual([
    413,
    expect.stringContaining('16 MB'),
    200,
  ]);
});
