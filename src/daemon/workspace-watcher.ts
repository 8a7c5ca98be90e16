import { levelsOf } from '../check/mappings/effective.ts';
import { Pacer } from '../concurrency/time-slice.ts';
import type { Instance } from '../config/load.ts';
import { VERSION } from '../model/version.ts';
import { sha256 } from '../text/stringify.ts';
import { accountPaths } from '../workspace/accounts.ts';
import { baselinePath } from '../workspace/baseline.ts';
import { overridePath } from '../workspace/mapping-files.ts';
import { ENV_FILE, type Workspace } from '../workspace/workspace.ts';

type Stamps = Map<string, string>;

/** The workspace's files that a check of an instance reads, or would if they were there. */
function pathsOf(instance: Instance): string[] {
  if ('problem' in instance) return [];
  const { id, fallbacks, settings } = instance;
  const mappings = Object.values(settings.mappings).flatMap(({ file }) => [
    file,
    ...levelsOf(id).map((level) => overridePath(file, level)),
  ]);
  return [...[id, ...fallbacks, ...(settings.source.specs ?? [])].map(baselinePath), ...mappings];
}

const sourceFileOf = (instance: Instance) =>
  'settings' in instance && instance.settings.source.type === 'file' ? instance.settings.source.address : undefined;

const areEqual = (a: Stamps, b: Stamps) => a.size === b.size && [...a].every(([path, stamp]) => b.get(path) === stamp);

/** Tells what has changed in a workspace, without reading it. Polling sees what file events miss, as on a mounted volume. */
export class Watcher {
  readonly #workspace: Workspace;
  #watched: { instances: readonly Instance[]; paths: string[]; sources: string[] } = {
    instances: [],
    paths: [],
    sources: [],
  };
  #files: Stamps = new Map();
  #sources: Stamps = new Map();
  /** By instance, as the last look gave them. */
  #told: Stamps = new Map();
  #hasNews = false;
  #config: { revision?: number | undefined; stamp: string } = { stamp: '' };
  #lookedAt: number | undefined;

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  async configStamp(): Promise<string> {
    const { configFile, files, localFiles } = this.#workspace;
    const revision = await files.revision?.();
    let known = this.#config;
    if (revision === undefined || revision !== known.revision) {
      const stamps = await files.stamps([configFile, ...(await accountPaths(files))]);
      known = { revision, stamp: sha256([...stamps].join()) };
      this.#config = known;
    }
    return [known.stamp, ...(await localFiles.stamps([ENV_FILE]))].join();
  }

  /** Stands for an instance's settings and the workspace's files that it reads, as they were last seen. */
  stampOf(instance: Instance): string {
    const settings = 'problem' in instance ? instance.problem : instance.fingerprint;
    return sha256([VERSION, settings, ...pathsOf(instance).map((path) => this.#files.get(path))].join());
  }

  /** The same, after a look at its own files. */
  async freshStampOf(instance: Instance): Promise<string> {
    const paths = pathsOf(instance);
    const stamps = await this.#workspace.files.stamps(paths);
    for (const path of paths) {
      const stamp = stamps.get(path);
      this.#hasNews ||= stamp !== this.#files.get(path);
      if (stamp === undefined) this.#files.delete(path);
      else this.#files.set(path, stamp);
    }
    return this.stampOf(instance);
  }

  /** Since the last look: the instances whose stamp has changed or that are new, and those whose source file has. */
  async look(instances: readonly Instance[]): Promise<{ changed: Instance[]; touched: Instance[] }> {
    const { files, localFiles } = this.#workspace;
    if (instances !== this.#watched.instances) {
      const paths = [...new Set(instances.flatMap(pathsOf))];
      this.#watched = {
        instances,
        paths,
        sources: [...new Set(instances.flatMap((each) => sourceFileOf(each) ?? []))],
      };
      this.#hasNews = true;
    }
    const revision = await files.revision?.();
    const isAsBefore = revision !== undefined && revision === this.#lookedAt && !this.#hasNews;
    const stamps = isAsBefore ? this.#files : await files.stamps(this.#watched.paths);
    const sources = await localFiles.stamps(this.#watched.sources);
    const isTouched = (instance: Instance, path = sourceFileOf(instance)) =>
      path !== undefined && this.#told.has(instance.id) && sources.get(path) !== this.#sources.get(path);
    const touched = areEqual(sources, this.#sources) ? [] : instances.filter((each) => isTouched(each));
    const hasNews = this.#hasNews || (!isAsBefore && !areEqual(stamps, this.#files));
    [this.#files, this.#sources, this.#lookedAt, this.#hasNews] = [stamps, sources, revision, false];
    return { changed: hasNews ? await this.#changedOf(instances) : [], touched };
  }

  async #changedOf(instances: readonly Instance[]): Promise<Instance[]> {
    const [before, pacer] = [this.#told, new Pacer()];
    this.#told = new Map();
    for (const instance of instances) {
      this.#told.set(instance.id, this.stampOf(instance));
      if (pacer.isDue) await pacer.rest();
    }
    return instances.filter(({ id }) => this.#told.get(id) !== before.get(id));
  }
}
