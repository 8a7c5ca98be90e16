import { existsSync } from 'node:fs';
import { basename, relative, resolve, sep } from 'node:path';
import type { Kind } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import { NAME_PATTERN } from '../../model/instance.ts';
import type { JsonObject } from '../../model/json.ts';
import { parseConfig } from '../../monitor/config/load.ts';
import { isUrl } from '../../monitor/one-off.ts';
import { addTarget, ignorePrivateFiles, readConfigFile, starterConfig } from '../../workspace/edit.ts';
import { openWorkspace, type Workspace } from '../../workspace/workspace.ts';
import { YamlFile } from '../../workspace/yaml-file.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { pairsOf } from '../settings.ts';

export interface AddOptions extends GlobalOptions {
  name?: string;
  kind?: Kind;
  header?: string[];
  env?: string[];
}

const USAGE = 'add takes [NAME] URL, [NAME] FILE or NAME -- COMMAND [ARGUMENT...]';

const unlessEmpty = (key: string, value: JsonObject | string[]): JsonObject =>
  Object.keys(value).length > 0 ? { [key]: value } : {};
const fromWorkspace = ({ folder }: Workspace, path: string) => relative(folder, resolve(path)).replaceAll(sep, '/');

function nameFrom(source: string): string {
  const host = isUrl(source) && URL.canParse(source) ? new URL(source).hostname : undefined;
  const words =
    host === undefined
      ? basename(source).split('.')[0]
      : /^[\d.]+$/.test(host)
        ? host
        : (host.split('.').at(-2) ?? host);
  return (words ?? '')
    .toLowerCase()
    .replace(/[^a-z0-9_]+/g, '-')
    .replace(/^[-_]+|-+$/g, '');
}

function sourceOf(workspace: Workspace, written: string, options: AddOptions): JsonObject {
  if (isUrl(written) || written.startsWith('${')) {
    return { type: 'http', url: written, ...unlessEmpty('headers', pairsOf('--header', ':', options.header)) };
  }
  if (!existsSync(written))
    throw new InputError(
      `"${written}" is neither an http(s) URL nor a file. For a command, use: driftmend add NAME -- ${written}`,
    );
  if (options.header ?? options.env) throw new InputError('a file takes neither --header nor --env');
  return { type: 'file', path: fromWorkspace(workspace, written) };
}

function commandSource(
  workspace: Workspace,
  [command = '', ...args]: readonly string[],
  options: AddOptions,
): JsonObject {
  const cwd = fromWorkspace(workspace, '.');
  return {
    type: 'mcp',
    command,
    ...unlessEmpty('args', args),
    ...unlessEmpty('env', pairsOf('--env', '=', options.env)),
    ...(cwd && { cwd }),
  };
}

/** `words` come before `--`, and `command` after it. */
export async function add(words: readonly string[], command: readonly string[], options: AddOptions): Promise<number> {
  const workspace = await openWorkspace(options.config, process.env);
  const written = command.length > 0 ? undefined : words.at(-1);
  const names = [
    ...(options.name === undefined ? [] : [options.name]),
    ...words.slice(0, written === undefined ? undefined : -1),
  ];
  const name = names[0] ?? (written && nameFrom(written));
  if (name === undefined || names.length > 1) throw new InputError(USAGE);
  if (!NAME_PATTERN.test(name))
    throw new InputError(`"${name}" is not a valid name: use lower-case letters, digits, "-" and "_". ${USAGE}`);
  const source =
    written === undefined ? commandSource(workspace, command, options) : sourceOf(workspace, written, options);

  const existing = await readConfigFile(workspace);
  const file = existing ?? starterConfig(workspace);
  if (existing) parseConfig(existing, workspace.environment);
  addTarget(file, name, { source, ...(options.kind && { kind: options.kind }) });
  const text = file.toString();
  parseConfig(new YamlFile(file.name, Buffer.from(text)), workspace.environment);
  await workspace.files.write(file.name, text);
  if (!existing) await ignorePrivateFiles(workspace);
  await print(options, { added: [name] }, () => [
    `Added ${name} to ${file.name}. Next, make its baseline: driftmend approve ${name}`,
  ]);
  return EXIT.clean;
}
