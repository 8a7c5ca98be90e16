import { expect, test } from 'vitest';
import { workspace } from '../support/cli.ts';
import { MAPPING, shop } from '../support/shop.ts';

test('writes a repair, and rolls it back', async () => {
  const { shapes, files } = await shop();
  const place = workspace(files);
  await place.approve();
  shapes.main = 'cents';
  expect((await place.run(['mend', '--write'])).code).toBe(0);
  expect(place.read('mappings/order.jsonata')).toContain('(total / 100)');
  expect((await place.run(['rollback', 'shop', 'order'])).code).toBe(0);
  expect(place.read('mappings/order.jsonata')).toBe(MAPPING);
});

test('a mapping that is missing, malformed or endless fails alone', async () => {
  const mappings = Object.fromEntries(
    ['order', 'absent', 'malformed', 'endless', 'empty'].map((name) => [
      name,
      { subject: 'orders', file: `mappings/${name}.jsonata` },
    ]),
  );
  const { files } = await shop({ mappings, limits: { mappingSeconds: 3 } });
  const place = workspace({
    ...files,
    'mappings/malformed.jsonata': 'orders.{\n"a" buyer}',
    'mappings/endless.jsonata': '($f := function() { $f() }; $f())',
    'mappings/empty.jsonata': 'invoices.id',
  });
  await place.run(['approve', '--force']);
  const report = await place.check();
  expect(report).toMatchObject({ code: 1, state: 'trusted' });
  expect(report.mappings.map(({ status, error }) => error ?? status)).toEqual([
    'unaffected',
    'there is no file mappings/absent.jsonata',
    expect.stringMatching(/^mappings\/malformed.jsonata, line 2, column \d+: /),
    expect.stringContaining('limits.mappingSeconds'),
    'it yields nothing on the old shape',
  ]);
});
