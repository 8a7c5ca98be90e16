import { expect, it } from 'vitest';
import { changes } from '../support/compare.ts';
import { tool } from '../support/contracts.ts';

const asText = (text) => ({ content: [{ type: 'text', text }] });
const structured = (structuredContent) => ({ content: [], structuredContent });

it.each([
  [structured({ id: 1, name: 'a' }), structured({ id: 1 }), ['warning output-field-removed name']],
  [asText('{"id": 1}'), asText('Found one.'), ['breaking result-form-removed']],
  [asText('{"id": 1}'), { ...asText('{"id": 1}'), structuredContent: { id: 1 } }, ['info result-form-added']],
  [{ content: [{ type: 'image' }] }, asText('A cat.'), ['breaking result-form-removed', 'info result-form-added']],
  [asText('42'), asText('none'), []],
  [asText('{"id": 1}'), { content: [] }, []],
])('compares the forms and shapes of results (%#)', async (before, after, expected) => {
  const catalog = (result) => ({ tools: [tool('list')], toolCallSamples: [{ name: 'list', result }] });
  expect(await changes(catalog(before), catalog(after))).toEqual(expected);
});
