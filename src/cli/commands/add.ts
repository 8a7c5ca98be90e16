import { existsSync } from 'node:fs';
import { basename, relative, resolve, sep } from 'node:path';
import { importSnapshot, sourceInSnapshot } from '../../actions/import-snapshot.ts';
import { isUrl } from '../../analysis/one-off.ts';
import { addServerList, editConfig } from '../../config/add.ts';
import type { GatepostSnapshot } from '../../contracts/gatepost.ts';
import type { Kind } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import { NAME_PATTERN } from '../../model/instance.ts';
import { asString, type JsonObject } from '../../model/json.ts';
import { visible } from '../../text/visible.ts';
import { baselinePath } from '../../workspace/baseline.ts';
import { addTarget, validName } from '../../workspace/edit.ts';
import { readServerList, type ServerList } from '../../workspace/import/server-list.ts';
import { isShared, type Workspace } from '../../workspace/workspace.ts';
import { openInstallation } from '../installation.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { pairsOf } from '../settings.ts';
import { readSnapshot } from './gatepost.ts';

export interface AddOptions extends GlobalOptions {
  name?: string;
  type?: string;
  kind?: Kind;
  header?: string[];
  env?: string[];
  baseline?: string;
}

const USAGE = 'add takes [NAME] URL, [NAME] FILE or NAME -- COMMAND [ARGUMENT...]';

const isSocketUrl = (source: string) => /^wss?:\/\//i.test(source);
const unlessEmpty = (key: string, value: JsonObject | string[]): JsonObject =>
  Object.keys(value).length > 0 ? { [key]: value } : {};
const fromWorkspace = ({ folder }: Workspace, path: string) => relative(folder, resolve(path)).replaceAll(sep, '/');

function nameFrom(source: string): string {
  const host = (isUrl(source) || isSocketUrl(source)) && URL.canParse(source) ? new URL(source).hostname : undefined;
  const words =
    host === undefined
      ? basename(source).split('.')[0]
      : /^[\d.]+$/.test(host)
        ? host
        : (host.split('.').at(-2) ?? host);
  return validName(words ?? '');
}

function sourceOf(workspace: Workspace, written: string, options: AddOptions): JsonObject {
  if (isUrl(written) || isSocketUrl(written) || written.startsWith('${')) {
    if (options.env) throw new InputError('--env is for a command; a URL takes --header');
    const type = options.type ?? (isSocketUrl(written) ? 'websocket' : 'http');
    return { type, url: written, ...unlessEmpty('headers', pairsOf('--header', ':', options.header)) };
  }
  if (!existsSync(written))
    throw new InputError(
      `"${written}" is neither an http(s) URL nor a file. For a command, use: driftmend add NAME -- ${written}`,
    );
  if (options.header ?? options.env) throw new InputError('a file takes neither --header nor --env');
  if (options.type) throw new InputError('--type is for a URL; a file takes --kind');
  return { type: 'file', path: fromWorkspace(workspace, written) };
}

function commandSource(
  workspace: Workspace,
  [command = '', ...args]: readonly string[],
  options: AddOptions,
): JsonObject {
  if ((options.type ?? 'mcp') !== 'mcp') throw new InputError('a command is always of type mcp');
  const cwd = fromWorkspace(workspace, '.');
  return {
    type: 'mcp',
    command,
    ...unlessEmpty('args', args),
    ...unlessEmpty('env', pairsOf('--env', '=', options.env)),
    ...(cwd && { cwd }),
  };
}

async function addServers(workspace: Workspace, list: ServerList, options: AddOptions): Promise<number> {
  const result = await addServerList(workspace, list);
  const { added, skipped, notes, secrets } = result;
  await print(options, result, () =>
    [
      ...skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`),
      ...notes,
      ...(secrets.length > 0 ? [`Moved to .env, which git ignores: ${secrets.join(', ')}`] : []),
      added.length > 0
        ? `Added ${added.join(', ')} to ${workspace.configFile}. Next, make the baselines: driftmend approve`
        : 'Nothing was added.',
    ].map(visible),
  );
  return skipped.some(({ isFault }) => isFault) ? EXIT.failed : EXIT.clean;
}

async function addFromSnapshot(
  workspace: Workspace,
  name: string,
  snapshot: GatepostSnapshot,
  source: JsonObject | undefined,
  options: AddOptions,
): Promise<number> {
  const { path, isAdded, hasTarget } = await importSnapshot(workspace, name, snapshot, source);
  await print(options, { added: isAdded ? [name] : [], baseline: path }, () => [
    `${isAdded ? `Added ${name} to ${workspace.configFile}, and wrote` : 'Wrote'} ${path} from the snapshot.`,
    hasTarget
      ? `Next: driftmend check ${name}`
      : `The snapshot does not say where the contract comes from. Next: driftmend add ${name} URL, FILE or -- COMMAND`,
  ]);
  return EXIT.clean;
}

/** `words` come before `--`, and `command` after it. */
export async function add(words: readonly string[], command: readonly string[], options: AddOptions): Promise<number> {
  const { workspace, afterword } = await openInstallation(options);
  const exitCode = await addTo(workspace, words, command, options);
  afterword?.();
  return exitCode;
}

async function addTo(
  workspace: Workspace,
  words: readonly string[],
  command: readonly string[],
  options: AddOptions,
): Promise<number> {
  const written = command.length > 0 ? undefined : words.at(-1);
  const names = [
    ...(options.name === undefined ? [] : [options.name]),
    ...words.slice(0, written === undefined ? undefined : -1),
  ];
  const list = written !== undefined && !options.kind ? await readServerList(written) : undefined;
  if (list && (names.length > 0 || (options.header ?? options.env ?? options.type))) {
    throw new InputError(
      `${written} lists MCP servers, which are added under their own names and with their own settings. To watch the file itself, add --kind document`,
    );
  }
  if (list) return addServers(workspace, list, options);
  const isSnapshot = written !== undefined && !options.kind && !options.baseline && !isUrl(written);
  const alone = isSnapshot ? await readSnapshot(written).catch(() => undefined) : undefined;
  const snapshot = options.baseline === undefined ? alone : await readSnapshot(options.baseline);
  const name =
    names[0] ?? (alone ? validName(asString(alone.metadata.system) ?? '') || 'imported' : written && nameFrom(written));
  if (name === undefined || names.length > 1) throw new InputError(USAGE);
  if (!NAME_PATTERN.test(name))
    throw new InputError(`"${name}" is not a valid name: use lower-case letters, digits, "-" and "_". ${USAGE}`);
  if (alone) return addFromSnapshot(workspace, name, alone, sourceInSnapshot(alone), options);
  const source =
    written === undefined ? commandSource(workspace, command, options) : sourceOf(workspace, written, options);
  if (snapshot) return addFromSnapshot(workspace, name, snapshot, source, options);

  const target = { source, ...(options.kind && { kind: options.kind }) };
  await (await editConfig(workspace, (file) => addTarget(file, name, target))).save();
  const hasBaseline = (await workspace.files.read(baselinePath(name))) !== undefined;
  await print(options, { added: [name] }, () => [
    `Added ${name} to ${workspace.configFile}. ${hasBaseline ? `It has a baseline already. Next: driftmend check ${name}` : `Next, make its baseline: driftmend approve ${name}`}`,
    ...(isShared(workspace) && !('url' in source) ? ['Every node of the cluster must have its file or command.'] : []),
  ]);
  return EXIT.clean;
}
