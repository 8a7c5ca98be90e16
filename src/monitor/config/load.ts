import type { z } from 'zod';
import type { Channel } from '../../alerts/channel.ts';
import { channelSchema } from '../../alerts/registry.ts';
import type { Environment } from '../../model/environment.ts';
import { InputError } from '../../model/errors.ts';
import type { Severity } from '../../model/finding.ts';
import { asArray, asObject, isObject, type Json, omit } from '../../model/json.ts';
import type { Secret } from '../../text/secrets.ts';
import { didYouMean } from '../../text/similarity.ts';
import { canonicalJson, sha256 } from '../../text/stringify.ts';
import { readConfigFile } from '../../workspace/edit.ts';
import { mergeDeep } from '../../workspace/merge.ts';
import { describeProblem, type Origin, refuseProblems, validate } from '../../workspace/validation.ts';
import { resolveVariables } from '../../workspace/variables.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { formatKeyPath, type YamlFile } from '../../workspace/yaml-file.ts';
import { defaultsSchema, fileSchema, type TargetSettings, targetSchema } from './schema.ts';

/** One entry of the config. With a variable unset it has a problem in place of settings, and only it fails. */
export type Entry<T> = { id: string; secrets: Secret[] } & ({ settings: T; fingerprint: string } | { problem: string });

export type Instance = Entry<TargetSettings>;

export interface Config {
  failOn?: Severity;
  server: { host?: string; port?: number };
  instances: Instance[];
  channels: Entry<Channel>[];
}

/** Reads pieces of config, and gathers every problem so that all are told at once. */
class Reader {
  readonly problems: string[] = [];
  readonly #environment: Environment;

  constructor(environment: Environment) {
    this.#environment = environment;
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
      return { id, secrets, settings: data, fingerprint: sha256(canonicalJson(value)) };
    const lines = unset.map(({ name, path }) =>
      describeProblem(
        { path, text: `needs the variable ${name}, which is not set. Set it in the environment or in .env` },
        origins,
      ),
    );
    return { id, secrets, problem: lines.join('; ') };
  }
}

/** A target's `ignore` adds to the defaults'; its other settings override them. */
function withDefaults(defaults: Json, target: Json): Json {
  const merged = mergeDeep(defaults, target);
  const [own, shared] = [asObject(target).ignore, asObject(defaults).ignore];
  return isObject(merged) && Array.isArray(own) ? { ...merged, ignore: [...own, ...asArray(shared)] } : merged;
}

export function parseConfig(file: YamlFile, environment: Environment): Config {
  const written = file.value;
  const { version, defaults = null, targets, alerts } = asObject(written);
  if (Number(version) > 1)
    throw new InputError(
      `${file.name} has version ${Number(version)}, and this driftmend reads version 1. Upgrade driftmend`,
    );
  const reader = new Reader(environment);
  const at = (...path: string[]): Origin => ({ file, path });

  // Keys that start with `x-` are free, to hold YAML anchors.
  const hollow = (entries: Json | undefined) =>
    isObject(entries) ? Object.fromEntries(Object.keys(entries).map((key) => [key, null])) : (entries ?? null);
  const free = Object.keys(asObject(written)).filter((key) => key.startsWith('x-'));
  const outline = isObject(written)
    ? { ...omit(written, [...free, 'defaults']), targets: hollow(targets), alerts: hollow(alerts) }
    : written;
  const top = reader.entry('', fileSchema, outline, [at()]);
  reader.entry('', defaultsSchema, mergeDeep({}, defaults ?? {}), [at('defaults')]);
  refuseProblems(reader.problems);
  if ('problem' in top) throw new InputError(top.problem);

  const instances = Object.entries(asObject(targets)).map(([id, target]) =>
    reader.entry(id, targetSchema, withDefaults(defaults, target ?? {}), [at('defaults'), at('targets', id)]),
  );
  const channels = Object.entries(asObject(alerts)).map(([id, alert]) =>
    reader.entry(id, channelSchema, alert, [at('alerts', id)]),
  );
  refuseProblems(reader.problems);
  return { failOn: top.settings.failOn, server: top.settings.server ?? {}, instances, channels };
}

export async function loadConfig(workspace: Workspace): Promise<Config> {
  const file = await readConfigFile(workspace);
  if (!file)
    throw new InputError(`there is no ${workspace.configFile} in ${workspace.folder}. Start one with: driftmend init`);
  return parseConfig(file, workspace.environment);
}

/** The instances that the command line names; all of them when it names none. */
export function selectInstances({ instances }: Config, names: readonly string[]): Instance[] {
  if (instances.length === 0) throw new InputError('there are no targets yet. Add one with: driftmend add NAME URL');
  const ids = instances.map(({ id }) => id);
  const unknown = names.find((name) => !ids.includes(name));
  if (unknown !== undefined) throw new InputError(`there is no target named "${unknown}".${didYouMean(unknown, ids)}`);
  return names.length === 0 ? instances : instances.filter(({ id }) => names.includes(id));
}
