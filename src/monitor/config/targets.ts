import { realpath } from 'node:fs/promises';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { type Document, isMap } from 'yaml';
import { InputError, NotFoundError } from '../../model/errors.ts';
import { asObject, isObject, type Json, type JsonObject, jsonEqual, own } from '../../model/json.ts';
import { readAccountFiles } from '../../workspace/accounts.ts';
import { readConfigFile } from '../../workspace/edit.ts';
import { resolveVariables } from '../../workspace/variables.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { YamlFile } from '../../workspace/yaml-file.ts';
import { type Instance, parseConfig } from './load.ts';

/** What is asked for would reach into the daemon's machine. */
export class LocalAccessError extends InputError {}

const PEM_KEYS = new Set(['ca', 'cert', 'key', 'privateKey']);

async function configOf(workspace: Workspace, name: string) {
  const file = await readConfigFile(workspace);
  if (!file) throw new InputError(`there is no ${workspace.configFile}`);
  return { file, written: own(asObject(asObject(file.value).targets), name) };
}

/** A target as the config file has it, with its variables unfilled. */
export async function writtenTarget(workspace: Workspace, name: string): Promise<Json> {
  const { written } = await configOf(workspace, name);
  if (written === undefined) throw new NotFoundError(`There is no target named "${name}"`);
  return written;
}

/** Touches only the keys that differ, so that the comments on the others stay. */
function update(document: Document, path: string[], before: Json | undefined, after: Json | undefined): void {
  if (jsonEqual(before, after)) return;
  if (after === undefined) document.deleteIn(path);
  else if (!isObject(before) || !isObject(after) || !isMap(document.getIn(path, true)))
    document.setIn(path, document.createNode(after));
  else
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)]))
      update(document, [...path, key], own(before, key), own(after, key));
}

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

async function refuseLocalAccess(
  instances: readonly Instance[],
  target: Json,
  { folder, environment }: Workspace,
): Promise<void> {
  const refusal = (what: string) =>
    new LocalAccessError(`${what}. That needs a daemon started with --allow-local-targets, or an edit of the file`);
  const files = pemFilesIn(resolveVariables(target, environment).value);
  for (const instance of instances) {
    if ('problem' in instance) throw new InputError(instance.problem);
    const { source, mappings } = instance.settings;
    if (source.startsProcess) throw refusal(`${instance.id} runs a command`);
    // Repairs are written to it, so it must not be the config under another name.
    const odd = Object.values(mappings).find(({ file }) => !file.endsWith('.jsonata'));
    if (odd) throw refusal(`the mapping ${odd.file} is not a .jsonata file`);
    files.push(...(source.type === 'file' ? [source.address] : []), ...Object.values(mappings).map(({ file }) => file));
  }
  for (const file of files)
    if (!(await isInside(file, folder))) throw refusal('it reads a file that is hidden or outside the workspace');
}

/** Adds or replaces a target, or removes it. Nothing is written unless the whole config is then valid. */
export async function writeTarget(
  workspace: Workspace,
  name: string,
  target: JsonObject | undefined,
  allowsLocal: boolean,
): Promise<void> {
  const { file, written } = await configOf(workspace, name);
  if (!target && written === undefined) throw new NotFoundError(`There is no target named "${name}"`);
  const { document } = file;
  const targets = document.get('targets');
  if (!isMap(targets) || targets.items.length === 0) document.set('targets', document.createNode({}));
  update(document, ['targets', name], written, target);
  const text = file.toString();
  const { instances, unwatched } = parseConfig(
    new YamlFile(file.name, Buffer.from(text)),
    workspace.environment,
    await readAccountFiles(workspace),
  );
  if (target && !allowsLocal)
    await refuseLocalAccess(
      [...instances, ...unwatched].filter((each) => each.target === name),
      target,
      workspace,
    );
  await workspace.files.write(file.name, text);
}
