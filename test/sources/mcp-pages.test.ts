import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { readCatalog } from '../../src/sources/mcp/catalog.ts';

import { RpcError } from '../../src/sources/mcp/rpc-error.ts';

const refuse = (code) => Promise.reject(new RpcError(code, 'refused'));
const toolsOf = async (answer) =>
  (
    await readCatalog(
      { greeting: { capabilities: { tools: {} } }, request: async (_, { cursor }) => answer(cursor) },
      { limits: DEFAULT_LIMITS },
    )
  ).tools;

it.each([
  [
    'an empty cursor leads to a page',
    (cursor) => (cursor === '' ? { tools: ['b'] } : { tools: ['a'], nextCursor: '' }),
    'ab',
  ],
  ['an empty cursor is refused', (cursor) => (cursor === '' ? refuse(-32_602) : { tools: ['a'], nextCursor: '' }), 'a'],
  ['the cursor is ignored', () => ({ tools: ['a', 'b'], nextCursor: '8' }), 'ab'],
  ['an empty page has no end', () => ({ tools: [], nextCursor: '' }), ''],
  [
    'empty pages come before the last',
    (cursor = 0) => (cursor < 3 ? { tools: [], nextCursor: cursor + 1 } : { tools: ['a'] }),
    'a',
  ],
])('reads the whole list where %s', async (_, answer, names) => {
  expect(await toolsOf(answer)).toEqual(names.split(''));
});

it('does not take a failure on the next page for the end', async () => {
  await expect(
    toolsOf((cursor) => (cursor === '' ? refuse(-32_603) : { tools: ['a'], nextCursor: '' })),
  ).rejects.toThrow('refused');
});
