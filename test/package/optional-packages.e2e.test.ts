import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.ts';
import { environmentIn, repositoryPath, temporaryFolder } from '../support/folder.ts';
import { hidePackageAbove } from './hide.js';

/** The build, installed with all packages but one. Gives its folder, and a way to run it in a workspace. */
function installedWithout(lacking: string) {
  const { folder: parent } = temporaryFolder();
  hidePackageAbove(parent, lacking);
  const folder = join(parent, 'driftmend');
  for (const name of ['dist', 'package.json']) cpSync(repositoryPath(name), join(folder, name), { recursive: true });
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  for (const name of readdirSync(repositoryPath('node_modules')))
    if (name !== lacking) symlinkSync(repositoryPath(`node_modules/${name}`), join(folder, 'node_modules', name));
  const run = ({ folder: cwd }, args, env = {}) =>
    spawnSync(process.execPath, [join(folder, 'dist/cli/main.js'), ...args], {
      cwd,
      env: { ...environmentIn(cwd), ...env },
      encoding: 'utf8',
      timeout: 60_000,
    });
  return { folder, run };
}

const shop = (settings = {}) =>
  workspace({
    'driftmend.yaml': { targets: { shop: { source: { type: 'file', path: 'order.json' }, ...settings } } },
    'order.json': { id: 1 },
    'order.jsonata': '{ "number": id }',
  });
const SERVE = ['serve', '--port', '0'];
const NOT_INSTALLED = /^error: .* better-sqlite3, which is not installed\. Run "npm install better-sqlite3@1[23]".*\n$/;

test('without SQLite, what must store data says what to install, and makes no data folder', () => {
  const [{ run }, place] = [installedWithout('better-sqlite3'), shop()];
  for (const args of [SERVE, ['token', 'create', 'ci', '--role', 'viewer'], ['backup', 'copy.db']])
    expect(run(place, args)).toMatchObject({ status: 1, stderr: expect.stringMatching(NOT_INSTALLED) });
  expect(existsSync(join(place.folder, '.driftmend'))).toBe(false);
});

test('without SQLite, approve and check work beside a data folder, and say so only if it has a database', async () => {
  const [{ run }, place] = [installedWithout('better-sqlite3'), shop()];
  place.write('.driftmend/.gitignore', '*\n');
  for (const command of ['approve', 'check']) expect(run(place, [command])).toMatchObject({ status: 0, stderr: '' });
  expect(await place.run(['check'])).toMatchObject({ code: 0 });
  place.write('order.json', { id: 'one' });
  const stderr = expect.stringMatching(/^note: this command runs without stored history.*npm install/);
  expect(run(place, ['check'])).toMatchObject({ status: 2, stderr });
  expect(run(place, ['approve'])).toMatchObject({ status: 0, stderr });
});

test('without SQLite, a target with a mapping is approved, and no sample is kept', () => {
  const { run } = installedWithout('better-sqlite3');
  const place = shop({ mappings: { order: { file: 'order.jsonata' } } });
  expect(run(place, ['approve'])).toMatchObject({ status: 0, stderr: expect.stringMatching(/^note: .*samples/) });
  expect(existsSync(join(place.folder, '.driftmend'))).toBe(false);
});

test('a SQLite package that was never compiled is named with its folder, in one line', () => {
  const { folder, run } = installedWithout('better-sqlite3');
  const sqlite = join(folder, 'node_modules/better-sqlite3');
  for (const name of ['package.json', 'lib'])
    cpSync(repositoryPath(`node_modules/better-sqlite3/${name}`), join(sqlite, name), { recursive: true });
  const { status, stderr } = run(shop(), SERVE);
  expect([status, stderr.trim().split('\n')]).toEqual([1, [expect.stringContaining(`"npm run install" in ${sqlite}`)]]);
});

test('without pg, a cluster says what to install, and one machine works', () => {
  const [{ run }, place] = [installedWithout('pg'), shop()];
  expect(run(place, SERVE, { DRIFTMEND_DATABASE_URL: 'postgres://127.0.0.1:1/none' })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: a cluster needs the package pg, .*"npm install pg@8 graphile-worker@.*\n$/),
  });
  expect(run(place, ['token', 'create', 'ci', '--role', 'viewer'])).toMatchObject({ status: 0 });
});
