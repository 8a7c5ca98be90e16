// node test/package/try.js [git]: installs the packed tarball, or this repository by its git URL, outside the checkout, and uses it.
// The tarball is installed as on a machine without a compiler; the git URL with one.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { hidePackageAbove } from './hide.js';

const repository = fileURLToPath(new URL('../..', import.meta.url));
const parent = mkdtempSync(join(tmpdir(), 'driftmend-package-'));
const cwd = join(parent, 'project');
mkdirSync(cwd);
hidePackageAbove(parent, 'better-sqlite3');
process.once('exit', () => rmSync(parent, { recursive: true, force: true }));
const run = (command, args, folder = cwd, env = {}) =>
  execFileSync(command, args, { cwd: folder, env: { ...process.env, ...env }, stdio: ['ignore', 'ignore', 'inherit'] });

function packed() {
  run('npm', ['pack', '--loglevel=error', '--pack-destination', cwd], repository);
  return `./${readdirSync(cwd).find((name) => name.endsWith('.tgz'))}`;
}

writeFileSync(
  join(cwd, 'package.json'),
  JSON.stringify({ private: true, type: 'module', allowScripts: { 'better-sqlite3': true } }),
);
// With --engine-strict, a dependency that needs a newer Node.js fails this. That is why package.json holds back
// light-my-request, which fastify brings: its later versions depend on cookie 2, which needs Node.js 22.
const isFromGit = process.argv[2] === 'git';
const NO_COMPILER = { CC: 'false', CXX: 'false', npm_config_build_from_source: 'true' };
const install = ['install', '--no-audit', '--no-fund'];
if (isFromGit) run('npm', [...install, `git+${pathToFileURL(repository).href}`]);
else run('npm', [...install, '--engine-strict', packed()], cwd, NO_COMPILER);

const installed = join(cwd, 'node_modules/driftmend');
const pages = readdirSync(join(installed, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
for (const page of [join(installed, 'README.md'), ...pages.map((name) => join(installed, 'docs', name))]) {
  const prose = readFileSync(page, 'utf8').replace(/```[^]*?```|`[^`\n]*`/g, '');
  for (const [, path] of prose.matchAll(/\]\((?!\w+:)([^)#]+)/g))
    assert.ok(existsSync(join(dirname(page), path)), `${page} links to ${path}, which is not in the package`);
}
const driftmend = join(cwd, 'node_modules/.bin/driftmend');

const useSpec = (name) => copyFileSync(join(repository, 'examples/parcels', name), join(cwd, 'spec.yaml'));
useSpec('openapi.yaml');
for (const args of [['init'], ['add', 'parcels', 'spec.yaml'], ['approve'], ['check']]) run(driftmend, args);
useSpec('openapi.next.yaml');
assert.equal(spawnSync(driftmend, ['check'], { cwd }).status, 2);
assert.equal(
  spawnSync(driftmend, ['diff', join(repository, 'examples/parcels/openapi.yaml'), 'spec.yaml'], { cwd }).status,
  2,
);

// From Node.js 22 on, SQLite comes compiled. Before that, the demo below borrows the checkout's.
if (!isFromGit && Number.parseInt(process.versions.node, 10) < 22) {
  const { stderr } = spawnSync(driftmend, ['serve', '--port', '0'], { cwd, encoding: 'utf8', timeout: 60_000 });
  assert.match(stderr, /^error: .*Run "npm install better-sqlite3@12"/);
  const sqlite = 'node_modules/better-sqlite3';
  rmSync(join(cwd, sqlite), { recursive: true, force: true });
  symlinkSync(join(repository, sqlite), join(cwd, sqlite));
}

writeFileSync(
  join(cwd, 'use.ts'),
  `import { compare, type Finding } from 'driftmend';
import schema from 'driftmend/schema.json' with { type: 'json' };
const findings: Finding[] = (await compare({ id: 1 }, { id: 'one' })).findings;
// @ts-expect-error There is no such kind.
const never = () => compare('', '', { kind: 'soap' });
if (findings[0]?.severity !== 'breaking' || !schema.title) throw new Error(String(never));`,
);
const types = ['--types', 'node', '--typeRoots', join(repository, 'node_modules/@types')];
run(join(repository, 'node_modules/.bin/tsc'), [
  'use.ts',
  '--strict',
  '--module',
  'nodenext',
  '--target',
  'es2023',
  '--resolveJsonModule',
  ...types,
]);
run(process.execPath, ['--no-warnings', 'use.js']);

const demo = spawn(driftmend, ['demo', '--pause', '0', '--format', 'json'], {
  cwd,
  stdio: ['ignore', 'pipe', 'inherit'],
});
process.once('exit', () => demo.kill());
const link = new URL(JSON.parse(String(await once(demo.stdout, 'data')).split('\n')[0]).url);
demo.stdout.resume();
const get = (path) =>
  fetch(new URL(path, link), { headers: { authorization: `Bearer ${link.searchParams.get('token')}` } });
const [, script] = /src="([^"]+\.js)"/.exec(await (await get('/')).text());
assert.match(await (await get(script)).text(), /Review the repair/);
for (let tries = 0; (await (await get('/api/v1/proposals')).json()).proposals.length === 0; await sleep(500))
  assert.ok(++tries < 120, 'the demo proposes no repair');
demo.kill();
assert.deepEqual(await once(demo, 'close'), [0, null]);
console.log('The installed package works.');
