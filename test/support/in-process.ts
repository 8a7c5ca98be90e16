import { format } from 'node:util';
import { expect, vi } from 'vitest';
import { runCommand } from '../../src/cli/run.ts';
import { commandsOf, environmentIn, temporaryFolder } from './folder.ts';

let isRunning = false;

/** Lends a command this process's folder, variables and output, so only one can run at a time. */
async function runIn(folder, args, env) {
  if (isRunning) throw new Error('Commands that run at the same time need processes: use support/cli.ts');
  isRunning = true;
  const [ownFolder, ownEnv] = [process.cwd(), process.env];
  const output = { stdout: '', stderr: '' };
  const collect = (stream) => (text) => Boolean((output[stream] += text));
  const spies = [
    vi.spyOn(process.stdout, 'write').mockImplementation(collect('stdout')),
    vi.spyOn(process.stderr, 'write').mockImplementation(collect('stderr')),
    vi.spyOn(console, 'error').mockImplementation((...parts) => process.stderr.write(`${format(...parts)}\n`)),
  ];
  process.chdir(folder);
  process.env = { ...environmentIn(folder), ...env };
  try {
    return { code: await runCommand(args), ...output };
  } finally {
    process.env = ownEnv;
    process.chdir(ownFolder);
    for (const spy of spies) spy.mockRestore();
    isRunning = false;
  }
}

/**
 * Like `workspace` of cli.ts, but its commands run from the source in this process. That leaves out signals, standard
 * input, variables that Node.js reads at its start, and commands that run until they are stopped.
 */
export function workspace(files = {}) {
  const disk = temporaryFolder(files);
  const run = (args, env = {}) => runIn(disk.folder, args, env);
  return {
    ...disk,
    ...commandsOf(run),
    approve: async (env = {}) => expect(await run(['approve'], env)).toMatchObject({ code: 0, stderr: '' }),
  };
}

/** A workspace whose one target is named `vendor`. */
export const watching = (source, settings = {}, files = {}) =>
  workspace({ 'driftmend.yaml': { targets: { vendor: { source, ...settings } } }, ...files });
