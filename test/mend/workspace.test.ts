import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { redacted } from '../../src/mapping/redact.ts';
import { watching, workspace } from '../support/in-process.ts';
import { ACCOUNTS, MAPPING, shop } from '../support/shop.ts';

const FILE = 'mappings/order.jsonata';
const IN_CENTS = MAPPING.replace('total', '(total / 100)');

async function approved(settings = {}) {
  const { shapes, files } = await shop(settings);
  const place = workspace(files);
  await place.approve();
  return { shapes, place };
}

const dropDataFolder = ({ folder }) => rmSync(join(folder, '.driftmend'), { recursive: true });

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

test('a conversion written by hand is not added again', async () => {
  const { shapes, place } = await approved();
  shapes.main = 'cents';
  place.write(FILE, MAPPING.replace('total', 'total / 100'));
  expect((await place.check()).mappings).toMatchObject([{ status: 'unaffected', evidence: 'replayed' }]);
  place.write(FILE, MAPPING.replace('total', 'total / 100, "state": state'));
  expect((await place.check()).mappings).toMatchObject([{ status: 'unaffected' }]);
});

test('an edit of unknown age is left for review', async () => {
  const { shapes, place } = await approved();
  shapes.main = 'cents';
  place.write(FILE, MAPPING.replace('total', 'total / 100, "state": state'));
  expect((await place.check()).mappings).toMatchObject([
    { status: 'review', reason: expect.stringContaining('may already convert') },
  ]);
});

test('a break is tied to its finding, and approving it needs --force', async () => {
  const { shapes, place } = await approved();
  const baseline = place.read('baselines/shop.json');
  shapes.main = 'removed';
  const { findings, mappings } = await place.check();
  expect(mappings).toMatchObject([{ status: 'review', findings: [findings[0].id] }]);
  const refused = await place.run(['approve']);
  expect(refused).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/broken: order \(orders\[\].buyer: it is gone\).*--force/),
  });
  expect(place.read('baselines/shop.json')).toBe(baseline);
  expect(await place.run(['approve', '--force'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('order is broken'),
  });
});

test('after a repair, approving needs no force', async () => {
  const { shapes, place } = await approved();
  shapes.main = 'both';
  await place.run(['mend', '--write']);
  await place.approve();
  expect(await place.check()).toMatchObject({ code: 0, mappings: [{ status: 'unaffected', checkedWith: 'samples' }] });
});

test('without a data folder, mappings are checked against shapes, and nothing is created', async () => {
  const { shapes, place } = await approved();
  dropDataFolder(place);
  const files = place.list();
  shapes.main = 'removed';
  const { code, stdout } = await place.run(['check']);
  expect(code).toBe(2);
  expect(stdout).toContain('Mapping order is broken');
  expect(stdout).toContain('Checked against shapes only');
  expect(place.list()).toEqual(files);
});

test('no sample value is stored in the clear', async () => {
  const { shapes, place } = await approved();
  shapes.main = 'both';
  await place.check();
  const stored = place
    .list()
    .filter((name) => /\w\.\w/.test(name))
    .map((name) => readFileSync(join(place.folder, name), 'latin1'));
  expect(stored.length).toBeGreaterThan(3);
  expect(stored.join()).not.toContain('ines@north');
});

test('redacted values stay hidden under a new name, and still replay', async () => {
  const { shapes, place } = await approved({ samples: { redact: ['orders[].buyer'] } });
  shapes.main = 'renamed';
  const { stdout, targets } = await place.json(['mend']);
  expect(targets[0].mappings).toMatchObject([
    { evidence: 'replayed', preview: { after: [{ email: expect.stringMatching(/^redacted-/) }, {}, {}, {}] } },
  ]);
  expect(stdout).not.toContain('north.example');
});

test('a target can keep no samples', async () => {
  const { place } = await approved({ samples: { keep: false } });
  expect(place.list()).not.toContain('.driftmend');
  expect((await place.check()).mappings).toMatchObject([{ status: 'unaffected', checkedWith: 'shapes' }]);
});

test('repairing a target leaves the accounts that have not changed as they are', async () => {
  const { shapes, place } = await approved(ACCOUNTS);
  Object.assign(shapes, { main: 'cents', acme: 'cents' });
  const { targets } = await place.json(['mend', 'shop', '--write']);
  expect(targets[0].mappings[0].written).toEqual({ file: FILE, version: 2, pinned: ['shop+bolt'] });
  expect(place.read('mappings/order.shop+bolt.jsonata')).toBe(MAPPING);
  expect((await place.json(['check'])).targets.map(({ state, mappings }) => [state, mappings[0].file])).toEqual([
    ['trusted', FILE],
    ['trusted', FILE],
    ['trusted', 'mappings/order.shop+bolt.jsonata'],
  ]);
});

test('a spec is mended from its baseline alone, and the history tells CI that it was', async () => {
  const spec = (properties) => ({
    openapi: '3.1.0',
    info: { title: 'Shop', version: '1' },
    paths: {
      '/me': {
        get: {
          deprecated: true,
          responses: {
            200: { description: 'ok', content: { 'application/json': { schema: { type: 'object', properties } } } },
          },
        },
      },
    },
  });
  const place = watching(
    { type: 'file', path: 'spec.json' },
    { mappings: { me: { subject: 'GET /me', file: 'me.jsonata' } } },
    { 'spec.json': spec({ given_name: { type: 'string' } }), 'me.jsonata': '{ "name": given_name }' },
  );
  await place.approve();
  expect((await place.json(['sunsets'])).sunsets).toMatchObject([{ used: true, mappings: ['me'] }]);
  place.write('spec.json', spec({ givenName: { type: 'string' } }));
  await place.run(['mend', '--write']);
  expect(place.read('me.jsonata')).toBe('{ "name": givenName }');
  dropDataFolder(place);
  expect((await place.check()).mappings).toMatchObject([{ status: 'unaffected' }]);
});

test('a redacted field stays hidden after its rename was repaired and approved', async () => {
  const { shapes, place } = await approved({ samples: { redact: ['orders[].buyer'] } });
  shapes.main = 'renamed';
  await place.run(['mend', '--write']);
  await place.approve();
  shapes.main = 'both';
  const { stdout, targets } = await place.json(['mend']);
  expect(targets[0].mappings).toMatchObject([{ evidence: 'replayed' }]);
  expect(stdout).not.toContain('north.example');
});

test('where redacted values cannot be followed, every new field is hidden', () => {
  const { bodies } = redacted([{ id: 1, mail: 'a@x.example' }], ['mail'], 'salt');
  expect(redacted([{ id: 2, contact: { at: 'b@x.example' } }], ['mail'], 'salt', bodies)).toEqual({
    bodies: [{ id: 2, contact: { at: expect.stringMatching(/^redacted-/) } }],
    paths: ['mail', 'contact.at'],
  });
});

test('an empty list is noted, and not approved over records', async () => {
  const { shapes, place } = await approved();
  shapes.main = 'empty';
  expect(await place.check()).toMatchObject({ code: 0, notes: [expect.stringContaining('is empty now')] });
  expect(await place.run(['approve'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('order yields nothing'),
  });
});

test('without samples, the history shows that a repaired change was taken back', async () => {
  const { shapes, place } = await approved();
  shapes.main = 'renamed';
  await place.run(['mend', '--write']);
  dropDataFolder(place);
  expect((await place.check()).mappings).toMatchObject([{ status: 'unaffected' }]);
  shapes.main = 'first';
  expect(await place.check()).toMatchObject({
    code: 2,
    mappings: [{ reason: expect.stringContaining('since reverted') }],
  });
});
