import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { INTEGER, object, STRING, specReturning, summarise, tool, V1, V2 } from '../support/contracts.ts';
import { watching, workspace } from '../support/in-process.ts';
import { AFTER, APP, BEFORE } from '../support/parcel-app.ts';

const NEW = 'baselines/vendor.json';
const REMOVED = ['breaking output-field-removed grams'];

/** `old.json` is the baseline of `before`, `NEW` that of `after`, and `source` holds `after`. */
async function baselinesOf(before, after, settings = {}) {
  const place = watching({ type: 'file', path: 'source' }, settings, { source: before, 'src/app.js': APP });
  await place.approve();
  place.write('old.json', place.read(NEW));
  place.write('source', after);
  const { findings } = await place.check();
  await place.approve();
  return { place, findings };
}

test.each([
  ['openapi', V1, V2],
  ['graphql', 'type Query { id: ID, grams: Int }', 'type Query { id: ID }'],
  ['mcp', { tools: [tool('find'), tool('send')] }, { tools: [tool('find')] }],
  ['json-schema', object({ id: STRING, grams: INTEGER }), object({ id: STRING })],
  ['json', { id: 'a', grams: 1 }, { id: 'a' }],
  ['document', { id: 'a', grams: 1 }, { id: 'a' }],
])(
  'a baseline of kind %s gives the findings of the check, against a baseline or the source',
  async (kind, before, after) => {
    const { place, findings } = await baselinesOf(before, after, { kind });
    expect(findings).not.toEqual([]);
    for (const fresh of [NEW, 'source'])
      expect(await place.json(['diff', 'old.json', fresh])).toMatchObject({ kind, findings });
    expect(await place.json(['diff', 'source', NEW])).toMatchObject({ code: 0, kind, findings: [] });
  },
);

test('a baseline in a git revision is narrowed by code', async () => {
  const { place } = await baselinesOf(BEFORE, AFTER);
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd: place.folder });
  git('init', '--quiet');
  git('add', 'old.json');
  git('commit', '--quiet', '--message', 'old');
  expect((await place.run(['diff', 'HEAD:old.json', NEW, '--code', 'src'])).stdout).toMatch(
    /^1 of 3 changes touches your code/,
  );
});

test('a baseline whose keys were sorted is still one', async () => {
  const { place } = await baselinesOf(
    specReturning({ id: { ...STRING, description: 'x'.repeat(9000) }, grams: INTEGER }),
    V2,
  );
  const fields = Object.entries(JSON.parse(place.read('old.json')));
  place.write('old.json', Object.fromEntries(fields.sort(([a], [b]) => a.localeCompare(b))));
  expect(summarise((await place.json(['diff', 'old.json', NEW])).findings)).toContain(REMOVED[0]);
});

test('--kind document compares the files, and another kind must be the one that they hold', async () => {
  const { place } = await baselinesOf(V1, V2);
  const diffAs = (kind) => place.json(['diff', 'old.json', NEW, '--kind', kind]);
  expect((await diffAs('document')).findings.map(({ path }) => path)).toContain('hash');
  expect(summarise((await diffAs('openapi')).findings)).toEqual(REMOVED);
  expect((await diffAs('mcp')).error).toContain('old.json is a baseline of kind openapi, not mcp');
});

test('a newer or damaged baseline, and one of another kind, are refused', async () => {
  const { place } = await baselinesOf(V1, V2);
  const old = JSON.parse(place.read('old.json'));
  const errorWith = async (fields) => {
    place.write('other.json', { ...old, ...fields });
    return (await place.json(['diff', 'old.json', 'other.json'])).error;
  };
  expect(await errorWith({ formatVersion: 3, contract: undefined })).toMatch(/format version 3.*Upgrade driftmend/);
  expect(await errorWith({ contract: undefined })).toContain('is not a driftmend baseline');
  expect(await errorWith({ kind: 'document' })).toContain('other.json is one of kind document');
});

test("another format's formatVersion makes no baseline", async () => {
  const place = workspace({
    'a.json': { formatVersion: 2, kind: 'pass' },
    'b.yaml': '"formatVersion": 3\nkind: pass\n',
  });
  expect(await place.json(['diff', 'a.json', 'b.yaml'])).toMatchObject({
    kind: 'document',
    findings: [{ path: 'formatVersion' }],
  });
});

test('a target whose source is a baseline file watches it as a document', async () => {
  const { place } = await baselinesOf(V1, V2);
  const other = watching({ type: 'file', path: 'held.json' }, {}, { 'held.json': place.read(NEW) });
  await other.approve();
  expect(await other.check()).toMatchObject({ state: 'trusted', kind: 'document' });
});
