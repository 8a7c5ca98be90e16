import { expect, test } from 'vitest';
import * as library from '../dist/index.js';
import { summarise, V1, V2 } from './support/contracts.ts';
import { listen } from './support/http.ts';
import { bodyIn, MAPPING } from './support/shop.ts';

const { compare, InputError, mend, readLifecycle } = library;

test('exports only what is promised', () => {
  expect(Object.keys(library).toSorted()).toEqual(['InputError', 'compare', 'mend', 'readLifecycle', 'watchFetch']);
});

test('compares values and texts', async () => {
  expect(summarise((await compare(V1, JSON.stringify(V2))).findings)).toEqual(['breaking output-field-removed grams']);
  expect(
    (await compare('type Query { a: Int, b: Int }', 'type Query { a: Int }', { uses: ['Query.a'] })).findings,
  ).toMatchObject([{ severity: 'info' }]);
  await expect(compare(V1, '{')).rejects.toThrow(InputError);
});

test("reads a response's lifecycle, and leaves its body unread", async () => {
  const { url } = await listen(
    (_, response) =>
      response
        .setHeader('sunset', ['Thu, 01 Jan 2043 00:00:00 GMT', 'Wed, 01 Jan 2042 00:00:00 GMT'])
        .setHeader('link', '</v2>; rel="successor-version"') && { id: 1 },
  );
  const response = await fetch(url);
  expect(await readLifecycle(response)).toMatchObject({
    deprecated: true,
    sunsetAt: '2042-01-01T00:00:00.000Z',
    successor: `${url}/v2`,
  });
  expect([await response.json(), (await readLifecycle(new Response())).deprecated]).toEqual([{ id: 1 }, false]);
});

test('mends a mapping', async () => {
  expect(await mend(MAPPING, { old: [bodyIn('first')], new: [bodyIn('renamed')] })).toMatchObject({
    evidence: 'replayed',
    expression: MAPPING.replace('buyer', 'customer.email'),
  });
  await expect(mend(MAPPING, { old: [], new: [{}] })).rejects.toThrow('"old" must be a list');
});

test('takes bytes and JSON text for what they hold', async () => {
  const [before, after] = [V1, V2].map((spec) => Buffer.from(JSON.stringify(spec)));
  expect(summarise((await compare(before, after)).findings)).toEqual(['breaking output-field-removed grams']);
  const texts = { old: [JSON.stringify(bodyIn('first'))], new: [Buffer.from(JSON.stringify(bodyIn('renamed')))] };
  expect((await mend(MAPPING, texts)).status).toBe('repaired');
});

test.each([
  [() => compare(V1, V2, { kind: 'swagger' }), 'options.kind must be one of'],
  [() => compare(V1, V2, { uses: 'GET /a' }), 'options.uses must be a list'],
  [() => compare(V1), '"after" must be text, bytes or a parsed value, and is missing'],
  [() => compare(Promise.resolve(V1), new Response()), 'is of type Promise'],
  [() => readLifecycle('x'), 'must be a Response'],
  [() => mend(MAPPING), '"old" must be a list'],
  [() => mend(MAPPING, { old: ['<html>'], new: [{}] }), 'a body in "old"'],
])('refuses a wrong argument by its name: %#', async (call, cause) => {
  await expect(call()).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(cause) });
});
