// node test/package/try.js [git]: installs the packed tarball, or this repository by its git URL, outside the checkout, and uses it.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';

const repository = fileURLToPath(new URL('../..', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'driftmend-package-'));
process.once('exit', () => rmSync(cwd, { recursive: true, force: true }));
const run = (command, args, folder = cwd) =>
  execFileSync(command, args, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });

function packed() {
  run('npm', ['pack', '--loglevel=error', '--pack-destination', cwd], repository);
  return `./${readdirSync(cwd).find((name) => name.endsWith('.tgz'))}`;
}

writeFileSync(
  join(cwd, 'package.json'),
  JSON.stringify({ private: true, type: 'module', allowScripts: { 'better-sqlite3': true } }),
);
run('npm', [
  'install',
  '--no-audit',
  '--no-fund',
  process.argv[2] === 'git' ? `git+${pathToFileURL(repository).href}` : packed(),
]);
const driftmend = join(cwd, 'node_modules/.bin/driftmend');

const useSpec = (name) => copyFileSync(join(repository, 'examples/parcels', name), join(cwd, 'spec.yaml'));
useSpec('openapi.yaml');
for (const args of [['init'], ['add', 'parcels', 'spec.yaml'], ['approve'], ['check']]) run(driftmend, args);
useSpec('openapi.next.yaml');
assert.equal(spawnSync(driftmend, ['check'], { cwd }).status, 2);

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
