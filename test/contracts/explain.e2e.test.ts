import { expect, it } from 'vitest';
import { workspace } from '../support/cli.ts';
import { INTEGER } from '../support/contracts.ts';

it('is printed by diff --explain', async () => {
  const place = workspace({ 'a.json': { type: 'number' }, 'b.json': INTEGER });
  const { stdout, code } = await place.run(['diff', 'a.json', 'b.json', '--direction', 'input', '--explain']);
  expect(stdout).toMatch(/The old contract allows 1\.5\n\s+The new contract does not: the value must be integer/);
  expect(code).toBe(2);
});
