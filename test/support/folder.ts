import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const repositoryPath = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const fixture = (name) => repositoryPath(`test/fixtures/${name}`);

/** A folder that is removed after the test. Objects are written as JSON. */
export function temporaryFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'driftmend-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 2));
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    folder,
    write,
    read: (name) => readFileSync(join(folder, name), 'utf8'),
    list: (name = '') => readdirSync(join(folder, name), { recursive: true, encoding: 'utf8' }).sort(),
  };
}

/** A command sees none of the developer's own variables, such as a proxy or a cluster's URL. */
export const environmentIn = (folder) => ({ PATH: process.env.PATH, HOME: folder, USER: 'tester' });

/** `run` takes arguments and variables, and gives the exit code and the output. */
export function commandsOf(run) {
  const json = async (args, env = {}) => {
    const result = await run(['--format', 'json', ...args], env);
    return { ...result, ...JSON.parse(result.stdout) };
  };
  /** The report of the workspace's only target. */
  const check = async (env = {}) => {
    const { targets, code } = await json(['check'], env);
    return { code, ...targets[0] };
  };
  return { run, json, check };
}
