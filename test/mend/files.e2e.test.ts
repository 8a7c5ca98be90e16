import { expect, test } from 'vitest';
import { workspace } from '../support/cli.ts';
import { bodyIn, MAPPING } from '../support/shop.ts';

const SIDES = ['--old', 'old.json', '--new', 'new.json'];
const between = (shape, mapping = MAPPING) =>
  workspace({ 'm.jsonata': mapping, 'old.json': bodyIn('first'), 'new.json': bodyIn(shape) });

test('shows a repair as a diff with outputs, and writes it only when asked', async () => {
  const place = between('both');
  const shown = await place.run(['mend', 'm.jsonata', ...SIDES]);
  expect(shown.code).toBe(2);
  expect(shown.stdout).toContain(
    '-   "email": buyer,\n  -   "amount": total\n  +   "email": customer.email,\n  +   "amount": (total / 100)',
  );
  expect(shown.stdout).toMatch(/now +\[\{"amount":1999\}/);
  expect(place.read('m.jsonata')).toBe(MAPPING);
  expect(await place.json(['mend', 'm.jsonata', '--write', ...SIDES])).toMatchObject({
    code: 0,
    status: 'repaired',
    evidence: 'replayed',
    written: true,
  });
  expect(place.read('m.jsonata')).toBe(MAPPING.replace('buyer', 'customer.email').replace('total', '(total / 100)'));
});

test.each([
  ['orders.{\n  "a": buyer,,\n}', /^m.jsonata: line 2, column \d+: /],
  ['invoices.total', /^m.jsonata: it yields nothing on the old shape$/],
  [
    '($f := function($n) { $f($n + 1) }; $f(0))',
    /the mapping's run is past the limit of 5 s \(limits.mappingSeconds\)/,
  ],
])('refuses the mapping %j', async (mapping, error) => {
  expect(await between('first', mapping).json(['mend', 'm.jsonata', ...SIDES])).toMatchObject({
    code: 1,
    error: expect.stringMatching(error),
  });
});
