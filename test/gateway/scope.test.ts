import { expect, it } from 'vitest';
import { reaches } from '../../src/gateway/scope.ts';
import { tool } from '../support/contracts.ts';

const INSTANCE = { gateway: { tags: {} } };
const DEFINITIONS = {
  'read-only': tool('search', {}, { annotations: { readOnlyHint: true } }),
  writing: tool('search', {}, { annotations: { readOnlyHint: false } }),
  'without a hint': tool('search'),
  'hinted with text': tool('search', {}, { annotations: { readOnlyHint: 'true' } }),
  absent: undefined,
};

it.each([
  ['read-only', 'read-only', true],
  ['read-only', 'absent', true],
  ['writing', 'read-only', false],
  ['without a hint', 'read-only', false],
  ['absent', 'read-only', false],
  ['read-only', 'writing', false],
  ['read-only', 'without a hint', false],
  ['hinted with text', 'hinted with text', false],
])('a tool that was %s when approved and is %s now is in a read-only scope: %s', (approved, offered, expected) => {
  const entry = { name: 'search', approved: DEFINITIONS[approved], offered: DEFINITIONS[offered] };
  expect(reaches({ readOnly: true }, 'tools', entry, INSTANCE)).toBe(expected);
  expect(reaches({}, 'tools', entry, INSTANCE)).toBe(true);
});
