import type { z } from 'zod';
import type { Channel } from '../alerts/channel.ts';
import { channelSchema } from '../alerts/registry.ts';
import { getOrInsert } from '../collections/maps.ts';
import type { Environment } from '../model/environment.ts';
import { InputError } from '../model/errors.ts';
import type { Severity } from '../model/finding.ts';
import { NAME_PATTERN } from '../model/instance.ts';
import { asObject, isObject, type Json, omit } from '../model/json.ts';
import type { HostLimits } from '../net/hosts.ts';
import { canonicalJson, sha256 } from '../text/stringify.ts';
import { ACCOUNT_FILE, readAccountFiles } from '../workspace/accounts.ts';
import { readConfigFile } from '../workspace/edit.ts';
import { mergeDeep } from '../workspace/merge.ts';
import { describeProblem, type Origin, refuseProblems, validate } from '../workspace/validation.ts';
import { resolveVariables } from '../workspace/variables.ts';
import { type Workspace, whyNoConfig } from '../workspace/workspace.ts';
import { formatKeyPath, YamlFile } from '../workspace/yaml-file.ts';
import type { Entry, Instance } from './instance.ts';
import { childLayers, type Draft, draftInstances, type Layer } from './layers.ts';
import { accountSchema, defaultsSchema, fileSchema, heartbeatSchema, structureSchema, targetSchema } from './schema.ts';

export interface Config {
  failOn?: Severity;
  sunsetWithin?: number;
  server: { host?: string; port?: number; url?: string; allowedHosts?: string[] };
  /** An `Entry`, so that `check` works in CI, where the heartbeat's variable is not set. */
  heartbeat?: Entry<z.output<typeof heartbeatSchema>> | undefined;
  retentionDays: number;
  hosts: Record<string, HostLimits>;
  instances: Instance[];
  /** Targets and environments that only accounts inherit from, or that are set not to be watched. */
  unwatched: Instance[];
  channels: Entry<Channel>[];
}

/** The instances that some loaded config still holds, so that reloading a large config validates only those that changed. */
const instanceCache = new Map<string, WeakRef<Instance>>();
const cacheCleaner = new FinalizationRegistry<string>((key) => {
  if (!instanceCache.get(key)?.deref()) instanceCache.delete(key);
});

/** Reads pieces of config, and gathers every problem so that all are reported at once. */
class Reader {
  readonly problems: string[] = [];
  readonly #environment: Environment;
  readonly #environmentKey: string;

  constructor(environment: Environment) {
    this.#environment = environment;
    this.#environmentKey = sha256(JSON.stringify(environment));
  }

  instance({ id, target, fallbacks, key: draftKey, written, origins }: Draft): Instance {
    const key = sha256(this.#environmentKey + draftKey);
    const known = instanceCache.get(key)?.deref();
    if (known) return known;
    const instance = { ...this.entry(id, targetSchema, written(), origins), target, fallbacks };
    // A problem is not cached: its message names a line of the file, which may move.
    if ('problem' in instance) return instance;
    instanceCache.set(key, new WeakRef(instance));
    cacheCleaner.register(instance, key);
    return instance;
  }

  structure(schema: z.ZodType, { value, origin }: Layer): void {
    this.problems.push(...validate(schema, value).problems.map((problem) => describeProblem(problem, [origin])));
  }

  entry<T>(id: string, schema: z.ZodType<T>, written: Json, origins: readonly Origin[]): Entry<T> {
    const { value, unset, secrets } = resolveVariables(written, this.#environment);
    const { data, problems } = validate(schema, value);
    const unsetPaths = new Set(unset.map(({ path }) => formatKeyPath(path)));
    const real = problems.filter(
      ({ path, text }) => !unsetPaths.has(formatKeyPath(path)) || text.startsWith('is not a known key'),
    );
    this.problems.push(...real.map((problem) => describeProblem(problem, origins)));
    if (data !== undefined && unset.length === 0)
      return {
        id,
        secrets,
        settings: data,
        fingerprint: sha256(canonicalJson(value)),
        connection: sha256(canonicalJson([asObject(value).source, asObject(value).context])),
      };
    const lines = unset.map(({ name, path }) =>
      describeProblem(
        { path, text: `needs the variable ${name}, which is not set. Set it in the environment or in .env` },
        origins,
      ),
    );
    return { id, secrets, problem: lines.join('; ') };
  }
}

/** A target's accounts: those in the config, and those that have a file each. */
function accountsOf(target: string, base: Layer, files: readonly YamlFile[], reader: Reader): Map<string, Layer> {
  const accounts = childLayers(base, 'accounts');
  for (const file of files) {
    const [, , name = ''] = ACCOUNT_FILE.exec(file.name) ?? [];
    if (!NAME_PATTERN.test(name))
      reader.problems.push(`${file.name}: an account's name takes lower-case letters, digits, "-" and "_"`);
    if (accounts.has(name)) reader.problems.push(`${file.name}: ${target} already has an account named ${name}`);
    const layer = { value: file.value, origin: { file, path: [] } };
    reader.structure(accountSchema, layer);
    accounts.set(name, layer);
  }
  return accounts;
}

export function parseConfig(file: YamlFile, environment: Environment, accountFiles: readonly YamlFile[] = []): Config {
  const written = file.value;
  const { version, defaults = null, targets, alerts, heartbeat: beat } = asObject(written);
  if (Number(version) > 1)
    throw new InputError(
      `${file.name} has version ${Number(version)}, and this driftmend reads version 1. Upgrade driftmend`,
    );
  const reader = new Reader(environment);
  const at = (...path: string[]): Origin => ({ file, path });

  // Targets and channels are validated one by one below, so the top level sees only their names.
  const namesOnly = (entries: Json | undefined) =>
    isObject(entries) ? Object.fromEntries(Object.keys(entries).map((key) => [key, null])) : (entries ?? null);
  // Keys that start with `x-` are ignored, so that they can hold YAML anchors.
  const extensions = Object.keys(asObject(written)).filter((key) => key.startsWith('x-'));
  const outline = isObject(written)
    ? {
        ...omit(written, [...extensions, 'defaults', 'heartbeat']),
        targets: namesOnly(targets),
        alerts: namesOnly(alerts),
      }
    : written;
  const top = reader.entry('', fileSchema, outline, [at()]);
  reader.entry('', defaultsSchema, mergeDeep({}, defaults ?? {}), [at('defaults')]);
  refuseProblems(reader.problems);
  if ('problem' in top) throw new InputError(top.problem);

  const filesByTarget = new Map<string, YamlFile[]>();
  for (const each of accountFiles) {
    const owner = ACCOUNT_FILE.exec(each.name)?.[1] ?? '';
    getOrInsert(filesByTarget, owner, () => []).push(each);
    if (!Object.hasOwn(asObject(targets), owner))
      reader.problems.push(`${each.name}: there is no target named "${owner}"`);
  }
  const drafts = [...childLayers({ value: written, origin: at() }, 'targets')].flatMap(([id, base]) => {
    reader.structure(structureSchema, base);
    return draftInstances(
      id,
      { value: defaults, origin: at('defaults') },
      base,
      accountsOf(id, base, filesByTarget.get(id) ?? [], reader),
      reader.problems,
    );
  });
  refuseProblems(reader.problems);
  const read = (isWatched: boolean) =>
    drafts.filter((draft) => draft.isWatched === isWatched).map((draft) => reader.instance(draft));
  const instances = read(true);
  const unwatched = read(false);
  const channels = Object.entries(asObject(alerts)).map(([id, alert]) =>
    reader.entry(id, channelSchema, alert, [at('alerts', id)]),
  );
  const heartbeat = beat ? reader.entry('heartbeat', heartbeatSchema, beat, [at('heartbeat')]) : undefined;
  refuseProblems(reader.problems);
  return {
    failOn: top.settings.failOn,
    sunsetWithin: top.settings.sunsetWithin,
    server: top.settings.server ?? {},
    heartbeat,
    retentionDays: top.settings.retentionDays,
    hosts: top.settings.hosts ?? {},
    instances,
    unwatched,
    channels,
  };
}

/**
 * Parses an edit that is not saved yet. Its line numbers would mean nothing to the reader, so a problem whose key starts
 * with `keyPrefix` is named by the rest of that key alone.
 */
export function parseEdited(
  edited: YamlFile,
  environment: Environment,
  accountFiles: readonly YamlFile[],
  keyPrefix = '',
): Config {
  try {
    return parseConfig(new YamlFile(edited.name, Buffer.from(edited.toString())), environment, accountFiles);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      error.message.replace(new RegExp(`^.*?, line \\d+: ${keyPrefix.replaceAll('.', '\\.')}`, 'gm'), ''),
    );
  }
}

export async function loadConfig(workspace: Workspace): Promise<Config> {
  const file = await readConfigFile(workspace);
  if (!file) throw new InputError(whyNoConfig(workspace));
  return parseConfig(file, workspace.environment, await readAccountFiles(workspace));
}
