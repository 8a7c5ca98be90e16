import { expect, test } from 'vitest';
import { workspace } from '../support/cli.ts';
import { MAPPING, shop } from '../support/shop.ts';

const FILE = 'mappings/order.jsonata';
const IN_CENTS = MAPPING.replace('total', '(total / 100)');

async function approved(settings = {}) {
  const { shapes, files } = await shop(settings);
  const place = workspace(files);
  await place.approve();
  return { shapes, place };
}

test('a unit that changes behind the same shape fails the check, is repaired once, and can be rolled back', async () => {
  const { shapes, place } = await approved();
  expect(await place.check()).toMatchObject({ code: 0, mappings: [{ status: 'unaffected', checkedWith: 'samples' }] });
  shapes.main = 'cents';
  expect(await place.check()).toMatchObject({
    code: 2,
    state: 'drifted',
    findings: [],
    mappings: [
      {
        name: 'order',
        status: 'repaired',
        evidence: 'replayed',
        breaks: [{ path: 'orders[].total', outputs: ['amount'] }],
      },
    ],
  });
  expect((await place.run(['mend', '--write'])).code).toBe(0);
  expect(place.read(FILE)).toBe(IN_CENTS);
  expect(await place.check()).toMatchObject({ code: 0, state: 'trusted' });
  await place.run(['mend', '--write']);
  expect(place.read(FILE)).toBe(IN_CENTS);

  expect(await place.json(['rollback', 'shop', 'order'])).toMatchObject({ code: 0, restores: 1, version: 3 });
  expect(place.read(FILE)).toBe(MAPPING);
  expect((await place.check()).code).toBe(2);
  expect((await place.json(['rollback', 'shop', 'order'])).error).toContain('has no earlier version');
  await place.run(['rollback', 'shop', 'order', '--to', '2']);
  expect(place.read(FILE)).toBe(IN_CENTS);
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
