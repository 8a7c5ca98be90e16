import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readCode } from '../../src/workspace/code.ts';
import { V1 } from '../support/contracts.ts';
import { temporaryFolder } from '../support/folder.ts';

const empty = (...names) => Object.fromEntries(names.map((name) => [name, 'x']));

async function namesRead(files, paths = ['.']) {
  return (await readCode(temporaryFolder(files).folder, paths)).files.map(({ path }) => path);
}

test('obeys each .gitignore, also one above the folder, and lets the nearest decide', async () => {
  const files = {
    '.gitignore': '*.gen.js\n/app/out/\n',
    'app/api/.gitignore': '!keep.gen.js\nlocal.js\n',
    ...empty('app/a.gen.js', 'app/out/b.js', 'app/local.js', 'app/api/local.js', 'app/api/keep.gen.js'),
  };
  expect(await namesRead(files, ['app'])).toEqual(['app/api/keep.gen.js', 'app/local.js']);
});

test("skips others' code, hidden files, binaries and contracts", async () => {
  const files = {
    ...empty('a.js', 'node_modules/b/b.js', 'lib/vendor/c.go', '.env', 'd.min.js', '.github/workflows/e.yml'),
    'f.bin': Uint8Array.of(1, 0, 200, 3),
    'spec.json': V1,
    'settings.json': { url: '/parcels' },
  };
  expect(await namesRead(files)).toEqual(['.github/workflows/e.yml', 'a.js', 'settings.json']);
});

test('reads what is named, even if it would be skipped, and each file once', async () => {
  const files = { '.gitignore': 'gen.js', ...empty('gen.js', 'vendor/a.go') };
  expect(await namesRead(files, ['gen.js', 'vendor', 'vendor/a.go'])).toEqual(['gen.js', 'vendor/a.go']);
});

test('follows no link', async () => {
  const { folder } = temporaryFolder(empty('app/a.js', 'outside/b.js'));
  symlinkSync(`${folder}/outside`, `${folder}/app/linked`);
  expect((await readCode(folder, ['app'])).files).toEqual([{ path: 'app/a.js', text: 'x' }]);
});

test('reads UTF-16 and a legacy code page', async () => {
  const { folder } = temporaryFolder({
    'a.cs': Buffer.from('\ufeffx.Total', 'utf16le'),
    'b.php': Buffer.from('é $x->total', 'latin1'),
  });
  expect((await readCode(folder, ['.'])).files.map(({ text }) => text)).toEqual(['x.Total', 'é $x->total']);
});

test('reads a text that has a NUL in it, and ends lines at a bare carriage return', async () => {
  const { folder } = temporaryFolder({ 'a.js': "// one\rsplit('\0')\r\n" });
  expect((await readCode(folder, ['.'])).files[0].text).toBe("// one\nsplit('\0')\r\n");
});

test('names the paths without files, and the files that are too large', async () => {
  const { folder } = temporaryFolder({ 'app/a.js': 'x', 'app/big.js': 'x'.repeat(3e6), 'images/a.png': 'x' });
  expect(await readCode(folder, ['app', 'images', 'lost'])).toMatchObject({
    emptyPaths: ['images', 'lost'],
    unread: ['app/big.js'],
  });
});
