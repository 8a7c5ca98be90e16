import { realpath } from 'node:fs/promises';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import { resolveVariables } from '../workspace/variables.ts';
import type { Workspace } from '../workspace/workspace.ts';
import type { Instance } from './instance.ts';

/** An edit through the API would run a command, or read a file outside the workspace, on the daemon's machine. */
export class LocalAccessError extends InputError {}

const PEM_KEYS = new Set(['ca', 'cert', 'key', 'privateKey']);

const nearestReal = (path: string): Promise<string> =>
  realpath(path).catch(async () => resolve(await nearestReal(dirname(path)), relative(dirname(path), path)));

/** Hidden files count as outside: `.env` and the data folder hold secrets. So does a path that a placeholder decides. */
async function isInside(written: string, folder: string): Promise<boolean> {
  const way = relative(await realpath(folder), await nearestReal(resolve(folder, written)));
  return !written.includes('{{') && !isAbsolute(way) && !way.split(sep).some((segment) => segment.startsWith('.'));
}

function pemFilesIn(value: Json, parent = ''): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, held]) =>
    typeof held === 'string' && PEM_KEYS.has(key) && ['tls', 'auth'].includes(parent) && !held.includes('-----BEGIN ')
      ? [held]
      : pemFilesIn(held, key),
  );
}

export async function refuseLocalAccess(
  instances: readonly Instance[],
  target: Json,
  { folder, environment }: Workspace,
): Promise<void> {
  const refusal = (what: string) =>
    new LocalAccessError(`${what}. That needs a daemon started with --allow-local-targets, or an edit of the file`);
  const files = pemFilesIn(resolveVariables(target, environment).value);
  for (const instance of instances) {
    if ('problem' in instance) throw new InputError(instance.problem);
    const { source, mappings, code = [] } = instance.settings;
    if (source.startsProcess) throw refusal(`${instance.id} runs a command`);
    // Repairs overwrite a mapping's file, so a mapping must not be able to name the config file.
    const foreign = Object.values(mappings).find(({ file }) => !file.endsWith('.jsonata'));
    if (foreign) throw refusal(`the mapping ${foreign.file} is not a .jsonata file`);
    files.push(
      ...code,
      ...(source.type === 'file' ? [source.address] : []),
      ...Object.values(mappings).map(({ file }) => file),
    );
  }
  for (const file of files)
    if (!(await isInside(file, folder))) throw refusal('it reads a file that is hidden or outside the workspace');
}
