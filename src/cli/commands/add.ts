import { existsSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { sourceInSnapshot } from '../../actions/import-snapshot.ts';
import { isCurl, startsAsCurl, wordsOfCurl } from '../../actions/intake/curl.ts';
import { givenIn, nameFor } from '../../actions/intake/given.ts';
import { saveIntake, takeIn } from '../../actions/intake/index.ts';
import type { Given } from '../../actions/intake/targets.ts';
import { Threads } from '../../analysis/threads/pool.ts';
import { closeServices, createServices } from '../../check/services.ts';
import { loadConfig, parseConfig } from '../../config/load.ts';
import type { Kind } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import type { AddedTarget, Intake } from '../../model/intake.ts';
import { asObject, asString, type JsonObject } from '../../model/json.ts';
import { DEFAULT_LIMITS } from '../../model/limits.ts';
import { captureFile, captureStandardInput } from '../../sources/file/capture.ts';
import { decodeText } from '../../text/decode.ts';
import { visible } from '../../text/visible.ts';
import { baselinePath } from '../../workspace/baseline.ts';
import { readConfigFile, starterConfig, validName } from '../../workspace/edit.ts';
import { MovedSecrets } from '../../workspace/import/secrets.ts';
import { readServerList } from '../../workspace/import/server-list.ts';
import { isShared, type Workspace } from '../../workspace/workspace.ts';
import { type Installation, openInstallation } from '../installation.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';
import { pairsOf } from '../settings.ts';
import { readSnapshot } from './gatepost.ts';
import { addFromSnapshot, addServers } from './import.ts';

export interface AddOptions extends GlobalOptions {
  name?: string;
  type?: string;
  kind?: Kind;
  header?: string[];
  env?: string[];
  baseline?: string;
  uses?: string[];
  code?: string[];
  probes?: boolean;
  baseUrl?: string;
  allowWrites?: boolean;
  try: boolean;
}

const URL_WITHOUT_SCHEME = /^(?:[\w.-]+:\d+(?:\/|$)|(?:[\w-]+\.)+\w+\/)/;

const USAGE = 'add takes [NAME] URL, [NAME] FILE, [NAME] -- curl … or NAME -- COMMAND [ARGUMENT...]';

const fromWorkspace = ({ folder }: Workspace, path: string) => relative(folder, resolve(path)).replaceAll(sep, '/');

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
    ...(args.length > 0 && { args }),
    ...(options.env && { env: pairsOf('--env', '=', options.env) }),
    ...(cwd && { cwd }),
  };
}

async function givenOf(
  workspace: Workspace,
  written: string | undefined,
  command: readonly string[],
  options: AddOptions,
): Promise<Given> {
  if (written === undefined && !isCurl(command[0])) return { source: commandSource(workspace, command, options) };
  if (options.env) throw new InputError('--env is for a command; a URL takes --header');
  if (written === undefined) return { curl: command };
  const context = { folder: process.cwd(), limits: DEFAULT_LIMITS, signal: new AbortController().signal };
  const isFile = existsSync(written);
  const text =
    written === '-' ? decodeText((await captureStandardInput(context)).document.bytes, 'standard input') : written;
  const given = givenIn(text, options.probes && !isFile);
  if (given) return given;
  if (written === '-') throw new InputError('standard input is neither a curl command nor a URL');
  if (!isFile) {
    const hint = URL_WITHOUT_SCHEME.test(written)
      ? 'For a URL, put https:// or http:// in front'
      : `For a command, use: driftmend add NAME -- ${written}`;
    throw new InputError(`"${written}" is neither an http(s) URL nor a file. ${hint}`);
  }
  if (options.type) throw new InputError('--type is for a URL; a file takes --kind');
  const { document } = await captureFile(written, context);
  const start = ['utf-8', 'utf-16le', 'utf-16be'].map((name) =>
    new TextDecoder(name).decode(document.bytes.subarray(0, 4096)),
  );
  if (start.some(startsAsCurl)) return { curl: wordsOfCurl(decodeText(document.bytes, written)) };
  return { document, source: { type: 'file', path: fromWorkspace(workspace, written) } };
}

async function nextStep(workspace: Workspace, { name, config, trial }: AddedTarget): Promise<string> {
  if (asObject(asObject(config.source).auth).type === 'oauth') return `Next, log in: driftmend login ${name}`;
  if (trial?.error !== undefined)
    return `Next, correct it in ${workspace.configFile}, and try again with: driftmend approve ${name}`;
  return (await workspace.files.read(baselinePath(name)))
    ? `It has a baseline already. Next: driftmend check ${name}`
    : `Next, make its baseline: driftmend approve ${name}`;
}

async function linesOf(workspace: Workspace, { targets, notes, secrets }: Intake): Promise<string[]> {
  const described = targets.flatMap(({ name, found, config, trial }) => [
    `Added ${name} to ${workspace.configFile}: ${found}.`,
    ...(trial?.error === undefined ? [] : [`  It does not work yet: ${trial.error}`]),
    ...(trial?.notes ?? []).map((note) => `  note: ${note}`),
    ...(isShared(workspace) && ['path', 'command'].some((key) => key in asObject(config.source))
      ? ['  Every node of the cluster must have its file or command.']
      : []),
  ]);
  const kept = isShared(workspace) ? 'the encrypted store' : '.env, which git ignores';
  return [
    ...described,
    ...notes.map((note) => `  note: ${note}`),
    ...(secrets.length > 0 ? [`Moved to ${kept}: ${secrets.join(', ')}`] : []),
    ...(await Promise.all(targets.map((target) => nextStep(workspace, target)))),
  ].map(visible);
}

async function addGiven(
  { workspace, postgres }: Installation,
  given: Given,
  name: string,
  options: AddOptions,
): Promise<number> {
  const config = (await readConfigFile(workspace))
    ? await loadConfig(workspace)
    : parseConfig(starterConfig(workspace), {});
  const threads = new Threads();
  const services = createServices(config, { workspace, threads, analyse: threads.analyse, store: postgres?.store });
  try {
    const secrets = new MovedSecrets(workspace, postgres && services.vault);
    const settings = {
      ...options,
      name,
      headers: options.header && pairsOf('--header', ':', options.header),
      code: options.code?.map((path) => fromWorkspace(workspace, path) || '.'),
      tries: options.try && options.baseline === undefined,
    };
    const planned = await takeIn(
      given,
      { services, instances: options.baseline ? [] : config.instances },
      settings,
      secrets,
    );
    if (options.baseline !== undefined) {
      const snapshot = await readSnapshot(options.baseline);
      await secrets.save();
      return await addFromSnapshot(workspace, name, snapshot, asObject(planned.targets[0]?.config.source), options);
    }
    const intake = await saveIntake(workspace, planned, secrets);
    for (const path of options.code ?? [])
      if (!existsSync(path)) intake.notes.push(`--code ${path} does not exist. Until it does, every change counts`);
    const lines = await linesOf(workspace, intake);
    await print(options, intake, () => lines);
    return EXIT.clean;
  } finally {
    await closeServices(services);
  }
}

async function addTo(
  installation: Installation,
  words: readonly string[],
  command: readonly string[],
  options: AddOptions,
): Promise<number> {
  const { workspace } = installation;
  const written = command.length > 0 ? undefined : words.at(-1);
  const [name, ...more] = [
    ...(options.name === undefined ? [] : [options.name]),
    ...words.slice(0, written === undefined ? undefined : -1),
  ];
  if (more.length > 0) throw new InputError(USAGE);
  const mayImport = written !== undefined && !options.kind && existsSync(written);
  const list = mayImport ? await readServerList(written) : undefined;
  if (list && (name ?? options.header ?? options.env ?? options.type))
    throw new InputError(
      `${written} lists MCP servers, which are added under their own names and with their own settings. To watch the file itself, add --kind document`,
    );
  if (list) return addServers(workspace, list, options);
  const snapshot = mayImport && !options.baseline ? await readSnapshot(written).catch(() => undefined) : undefined;
  if (snapshot) {
    const chosen = nameFor({ source: {} }, name ?? (validName(asString(snapshot.metadata.system) ?? '') || 'imported'));
    return addFromSnapshot(workspace, chosen, snapshot, sourceInSnapshot(snapshot), options);
  }
  const given = await givenOf(workspace, written, command, options);
  return addGiven(installation, given, nameFor(given, name), options);
}

/** `words` come before `--`, and `command` after it. */
export async function add(words: readonly string[], command: readonly string[], options: AddOptions): Promise<number> {
  const installation = await openInstallation(options);
  const exitCode = await addTo(installation, words, command, options);
  installation.afterword?.();
  return exitCode;
}
