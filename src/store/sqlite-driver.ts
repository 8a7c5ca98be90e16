import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type Driver from 'better-sqlite3';
import { messageOf } from '../model/errors.ts';
import { installAdvice, MissingPackageError } from './optional-packages.ts';

const require = createRequire(import.meta.url);
const MANIFEST = 'better-sqlite3/package.json';
const TOOLS = 'That may compile it, which takes Python, make and a C++ compiler';

/** Version 13 comes with its binaries, so it needs no compiler, but it crashes any Node.js before 22. */
const runs13 = Number.parseInt(process.versions.node) >= 22;
const install12 = `${installAdvice('better-sqlite3@12')}. ${TOOLS}`;

const missing = (state: string, advice: string) =>
  new MissingPackageError(`storing data needs the package better-sqlite3, which ${state}. ${advice}`);

function installed(): { folder: string; version: string } {
  try {
    const { version }: { version: string } = require(MANIFEST);
    return { folder: dirname(require.resolve(MANIFEST)), version };
  } catch {
    throw missing('is not installed', runs13 ? installAdvice('better-sqlite3@13') : install12);
  }
}

function load(): typeof Driver {
  const { folder, version } = installed();
  const is13 = Number.parseInt(version) >= 13;
  if (is13 && !runs13) throw missing(`is at ${version}, too new for Node.js ${process.versions.node}`, install12);
  try {
    const driver: typeof Driver = require('better-sqlite3');
    // The native part is loaded only with the first database.
    new driver(':memory:').close();
    return driver;
  } catch (error) {
    if (is13) throw missing(`does not load (${messageOf(error).split('\n')[0]})`, install12);
    // `npm rebuild` would do nothing where npm's settings kept the install script from running.
    throw missing('is not built for this Node.js', `Run "npm run install" in ${folder}. ${TOOLS}`);
  }
}

/** Importing this module fails with a `MissingPackageError`, so a command stops before it has made a data folder. */
export const Database = load();
export type Database = Driver.Database;
