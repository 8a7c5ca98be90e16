// To install from a git URL, npm first installs every dependency in a throwaway clone, and would compile SQLite there too.
// So `allowScripts` in package.json turns off the install script of better-sqlite3, and this runs it, in a real checkout only.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const SQLITE = 'node_modules/better-sqlite3';

// npm prepares its clone twice, and sets one of these each time.
const isThrowawayClone = Boolean(process.env._PACOTE_NO_PREPARE_ ?? process.env.npm_package_resolved);
const loads = () => spawnSync(process.execPath, ['-e', "require('better-sqlite3')(':memory:')"]).status === 0;

if (!isThrowawayClone && existsSync(SQLITE) && !loads()) {
  console.log('Building better-sqlite3. If it has to be compiled, that takes a few minutes.');
  // Its output is a thousand lines of the compiler's.
  if (spawnSync('npm run install', { cwd: SQLITE, shell: true, stdio: 'ignore' }).status !== 0)
    console.warn(
      `better-sqlite3 could not be built, so "driftmend serve" will not start. To see why, run "npm run install" in ${SQLITE}.`,
    );
}
