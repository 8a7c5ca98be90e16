import type { BaselineFile } from '../analysis/analyse.ts';
import { hashOfCode } from '../analysis/compare.ts';
import { type Instance, isResolved, type ResolvedInstance } from '../config/instance.ts';
import type { TargetSettings } from '../config/schema.ts';
import { dayOf } from '../model/days.ts';
import { messageOf } from '../model/errors.ts';
import { asObject, type JsonObject } from '../model/json.ts';
import { VERSION } from '../model/version.ts';
import { sha256 } from '../text/stringify.ts';
import type { Consumers } from '../usage/resolve.ts';
import { baselinePath, parseBaseline } from '../workspace/baseline.ts';
import type { WorkspaceFiles } from '../workspace/files.ts';
import { effectiveMapping, mappingPaths } from './mappings/effective.ts';
import type { Services } from './services.ts';

/** Everything on our side that a check's result depends on. What the vendor answers is the rest. */
function inputsOf(instance: ResolvedInstance, explain = false) {
  const { id, fallbacks, fingerprint, settings } = instance;
  const expiredIgnores = settings.ignore?.filter(({ until }) => until !== undefined && until < dayOf(new Date()));
  return {
    values: {
      version: VERSION,
      settings: fingerprint,
      'expired-ignores': `${expiredIgnores?.length ?? 0}`,
      explain: `${explain}`,
    },
    // The application's code is too large to be stamped, so a check that has some always reads it.
    folders: { code: settings.code },
    // Each input file is a list of paths, of which the first that exists is read.
    files: {
      baseline: [[id, ...fallbacks].map(baselinePath)],
      specs: (settings.source.specs ?? []).map((target) => [baselinePath(target)]),
      mappings: Object.values(settings.mappings).map(({ file }) => mappingPaths(id, file)),
    },
  };
}

type Inputs = ReturnType<typeof inputsOf>;

export type InputName = keyof Inputs['values'] | keyof Inputs['folders'] | keyof Inputs['files'];

/** Each input's value, or for files the hash of their content. */
export type InputHashes = Record<InputName, string>;

/** The inputs that the analysis takes, as they were read. */
export interface AnalysisInputs extends Baselines {
  consumers: Consumers;
}

export interface Baselines {
  /** The instance's own, or the one that it inherits. */
  baseline: BaselineFile | undefined;
  /** Those of the OpenAPI targets that its probes name. */
  specs: BaselineFile[];
}

const pathsIn = ({ files }: Inputs): string[] => Object.values(files).flat(2);

/** The workspace's files that a check of the instance reads, or would read if they existed. */
export const inputPathsOf = (instance: Instance): string[] => (isResolved(instance) ? pathsIn(inputsOf(instance)) : []);

/**
 * A hash of the inputs that reads no file: it takes each file's stamp, such as its size and time, in place of its content.
 * The daemon works it out for every scheduled check.
 */
export function inputsStampOf(instance: Instance, fileStamps: ReadonlyMap<string, string>): string {
  if ('problem' in instance) return sha256([VERSION, instance.problem].join());
  const inputs = inputsOf(instance);
  return sha256([...Object.values(inputs.values), ...pathsIn(inputs).map((path) => fileStamps.get(path))].join());
}

async function readFirst(files: WorkspaceFiles, paths: readonly string[]) {
  for (const path of paths) {
    const bytes = await files.read(path);
    if (bytes) return { path, bytes };
  }
  return undefined;
}

/** The instance's own baseline, or the one that it inherits. */
export async function findBaseline(
  files: WorkspaceFiles,
  { id, fallbacks }: Pick<Instance, 'id' | 'fallbacks'>,
): Promise<BaselineFile | undefined> {
  for (const owner of [id, ...fallbacks]) {
    const bytes = await files.read(baselinePath(owner));
    if (bytes) return { id: owner, bytes };
  }
  return undefined;
}

/** A baseline that cannot be read counts as none here. The analysis reports it. */
export async function approvedContract(
  files: WorkspaceFiles,
  instance: ResolvedInstance,
): Promise<JsonObject | undefined> {
  const file = await findBaseline(files, instance);
  const baseline =
    file && (await parseBaseline(file.bytes, baselinePath(file.id), instance.settings.limits).catch(() => {}));
  return baseline ? asObject(baseline.content) : undefined;
}

export async function readBaselines(files: WorkspaceFiles, instance: ResolvedInstance): Promise<Baselines> {
  const specTargets = instance.settings.source.specs ?? [];
  const specs = await Promise.all(specTargets.map((id) => findBaseline(files, { id, fallbacks: [] })));
  return { baseline: await findBaseline(files, instance), specs: specs.filter((spec) => spec !== undefined) };
}

/** What the settings say of how the instance is used, with the code and the mappings that they name. */
export async function readConsumers({ workspace, code }: Services, instance: ResolvedInstance): Promise<Consumers> {
  const { uses, onlyMappings, mappings, code: paths } = instance.settings;
  // A mapping that cannot be read is taken as an empty one, which counts as using all of its subject.
  const read = ([name, settings]: [string, TargetSettings['mappings'][string]]) =>
    effectiveMapping(workspace.files, instance, name).catch(() => ({ ...settings, expression: '' }));
  return {
    uses,
    onlyMappings,
    code: paths && (await code.read(paths)),
    mappings: await Promise.all(Object.entries(mappings).map(read)),
  };
}

export async function readInputs(services: Services, instance: ResolvedInstance): Promise<AnalysisInputs> {
  return {
    ...(await readBaselines(services.workspace.files, instance)),
    consumers: await readConsumers(services, instance),
  };
}

/** The inputs are passed in so that the bytes that are hashed are the very ones that are compared. */
export async function hashInputs(
  { workspace, explain }: Services,
  instance: ResolvedInstance,
  { baseline, specs, consumers }: AnalysisInputs,
): Promise<InputHashes> {
  const { values, files } = inputsOf(instance, explain);
  // Each instance stores these, and most have no mappings and name no specs.
  const hashOfAll = (parts: unknown[]) => (parts.length > 0 ? sha256(parts.join()) : '');
  const hashOf = (baselines: BaselineFile[]) => hashOfAll(baselines.map(({ id, bytes }) => id + sha256(bytes)));
  // A mapping that cannot be read fails only that mapping, and does so later in the check.
  const hashMapping = (paths: string[]) =>
    readFirst(workspace.files, paths).then((file) => file && file.path + sha256(file.bytes), messageOf);
  return {
    ...values,
    baseline: hashOf(baseline ? [baseline] : []),
    specs: hashOf(specs),
    code: consumers.code ? hashOfCode(consumers.code) : '',
    mappings: hashOfAll(await Promise.all(files.mappings.map(hashMapping))),
  };
}
