import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { read } from '../support/compare.ts';
import { object, STRING, tool, V1 } from '../support/contracts.ts';

const TEXT = '{"name": "Café – 5 €"}';
const utf16 = Buffer.from(TEXT, 'utf16le');
const VALUE = { name: 'Café – 5 €' };

it.each([
  ['a byte-order mark', Buffer.from(`\ufeff${TEXT}`), VALUE],
  ['UTF-16 with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le'), VALUE],
  ['UTF-16, big-endian, without one', Buffer.from(utf16).swap16(), VALUE],
  ['Windows-1252', Buffer.from('{"name": "Caf\xe9 \x96 5 \x80"}', 'latin1'), VALUE],
  [
    'UTF-8 with a stray byte',
    Buffer.concat([Buffer.from('["é", "'), Buffer.from([0xe9]), Buffer.from('"]')]),
    ['é', 'é'],
  ],
  ['comments and trailing commas', '// ours\r\n{"a": [1,], /* x */}', { a: [1] }],
  ['JSON Lines', '{"a": 1}\r\n\r\n{"a": 2}\r\n', [{ a: 1 }, { a: 2 }]],
  ['a long integer in YAML', 'id: 9007199254740993123', { id: 9007199254740993123n }],
  ['YAML merge keys', 'a: &x { k: 1 }\nb: { <<: *x, m: 2 }', { a: { k: 1 }, b: { k: 1, m: 2 } }],
  [
    'unquoted versions, dates and statuses',
    'version: 1.10\nmin: 1.10\nday: 2030-01-31\n200: no',
    { version: '1.10', min: 1.1, day: '2030-01-31', 200: 'no' },
  ],
])('reads %s', async (_, bytes, content) => {
  expect((await read(bytes)).content).toEqual(content);
});

const LAUGHS = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`).join('\n');

it.each([
  ['{\n"a": 1\n"b": 2\n}', 'line 3, column 1: not valid JSON: comma expected'],
  ['a:\n  b: 1\n c: 2', 'line 3: not valid YAML'],
  ['['.repeat(100_000) + ']'.repeat(100_000), 'limit of 500 levels'],
  [`a: ${'['.repeat(2000)}${']'.repeat(2000)}`, 'limit of 500 levels'],
  [`a0: &a0 ha\n${LAUGHS}`, 'with its YAML aliases expanded, is past the limit'],
  [Buffer.from('a: 1\nb: \xd1\xe0\xe2\xee', 'latin1'), 'line 2: it is not UTF-8, UTF-16 or Windows-1252'],
  ['```json\n{}\n```', 'line 1: it has a Markdown code fence'],
  ['a: 1\nb:\u00a02\nc: 3', 'line 2: it has a no-break space'],
  ['a: 1\n<<<<<<< ours\nb: 2\n=======\nb: 3\n>>>>>>> theirs\n', 'line 2: it has unresolved merge-conflict'],
  ['a: &a { b: *a }', 'a YAML alias contains itself'],
  ['openapi: 3.1.0\ninfo: { title: Cut }', 'Was it cut short?'],
])('refuses bad input %#', async (text, message) => {
  await expect(read(text, { limits: DEFAULT_LIMITS })).rejects.toThrow(message);
});

it.each([
  [V1, 'openapi'],
  [[tool('a')], 'mcp'],
  [{ tools: [] }, 'mcp'],
  [object({ a: STRING }), 'json-schema'],
  ['"""Docs: here"""\ntype Query { a: Int }', 'graphql'],
  [{ tools: [{ name: 'hammer' }] }, 'document'],
  [{ type: 'Feature', properties: { name: 'x' } }, 'document'],
  [{ $schema: 'https://a.example/config.json', port: 1 }, 'document'],
])('detects %j as %s', async (document, kind) => {
  expect((await read(document)).kind).toBe(kind);
});
