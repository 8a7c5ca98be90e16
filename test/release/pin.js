// Records what a release stores and offers, for the tests in this folder to hold later builds against:
//   node test/release/pin.js RELEASE/dist/cli/main.js test/release/pins/VERSION
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageOf, tourCli } from './support/cli-tour.js';
import { tourDaemon } from './support/daemon-tour.js';
import { INPUTS } from './support/inputs.js';
import { install } from './support/installation.js';
import { recordPostgres, recordSqlite } from './support/stored-data.js';
import { commandsOf, identitiesOf, rulesOf, surfaceText } from './support/surface.js';
import { textOf } from './support/vendor.js';

const [main, folder] = process.argv.slice(2).map((path) => resolve(path));
if (!folder) throw new Error("Give the path of a release's dist/cli/main.js, and an output folder");
if (existsSync(folder)) throw new Error(`${folder} exists. A release is pinned once`);
// Half a pin would fail every test here.
process.once('exit', (code) => code === 0 || rmSync(folder, { recursive: true, force: true }));

function write(name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`);
}

/** The help does not say which flags are mandatory, so this takes the program that the release is about to run. */
async function releasedProgram() {
  const { Command } = createRequire(main)('commander');
  const programs = [];
  Command.prototype.parseAsync = function keep() {
    programs.push(this);
  };
  await import(pathToFileURL(main).href);
  return programs[0];
}

async function releasedEngine() {
  const place = await install(main, INPUTS);
  try {
    for (const [kind, sides] of Object.entries(INPUTS.contracts))
      for (const [side, contract] of Object.entries(sides)) place.write(`${kind}.${side}`, textOf(contract));
    const ask = async (kind, ...args) => (await place.run([...args, '--kind', kind])).printed;
    return {
      rules: rulesOf((await place.succeed('rules')).rules),
      'hashes-and-finding-ids': await identitiesOf(INPUTS.contracts, {
        hashOf: async (kind, side) => (await ask(kind, 'inspect', `${kind}.${side}`)).snapshot,
        findingsOf: async (kind) => (await ask(kind, 'diff', `${kind}.before`, `${kind}.after`)).findings,
      }),
    };
  } finally {
    await place.remove();
  }
}

write('inputs.json', INPUTS);
const databases = {
  sqlite: await recordSqlite(main, INPUTS, join(folder, 'workspace')),
  postgres: await recordPostgres(main, INPUTS),
};
for (const [name, { dump, known }] of Object.entries(databases)) {
  write(`${name}.sql`, dump);
  write(`${name}.json`, known);
}

const surfaces = {
  ...(await releasedEngine()),
  ...(await tourCli(main, INPUTS)),
  ...(await tourDaemon(main, INPUTS)),
  ...(await packageOf(main)),
  commands: commandsOf(await releasedProgram()),
};
for (const [name, surface] of Object.entries(surfaces)) write(`surface/${name}.json`, surfaceText(surface));
