import { inputPathsOf, inputsStampOf } from '../check/inputs.ts';
import { TimeSlice } from '../concurrency/time-slice.ts';
import type { Instance } from '../config/instance.ts';
import { sha256 } from '../text/stringify.ts';
import { accountPaths } from '../workspace/accounts.ts';
import { ENV_FILE, type Workspace } from '../workspace/workspace.ts';

type Stamps = Map<string, string>;

const sourceFileOf = (instance: Instance) =>
  'settings' in instance && instance.settings.source.type === 'file' ? instance.settings.source.address : undefined;

const areEqual = (a: Stamps, b: Stamps) => a.size === b.size && [...a].every(([path, stamp]) => b.get(path) === stamp);

/** Finds what has changed in a workspace from its files' stamps. It polls, as file events are lost on some mounted volumes. */
export class WorkspaceWatcher {
  readonly #workspace: Workspace;
  #watched: { instances: readonly Instance[]; paths: string[]; sources: string[] } = {
    instances: [],
    paths: [],
    sources: [],
  };
  #files: Stamps = new Map();
  #sources: Stamps = new Map();
  /** Each instance's stamp at the last scan. */
  #instanceStamps: Stamps = new Map();
  /** Set when some instance's stamp may differ from the last scan's. */
  #isDirty = false;
  #config: { revision?: number | undefined; stamp: string } = { stamp: '' };
  /** The workspace's revision at the last scan. Only a cluster has revisions. */
  #scannedRevision: number | undefined;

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

  /** The stamp of an instance's inputs, with its files as they were last seen. */
  stampOf(instance: Instance): string {
    return inputsStampOf(instance, this.#files);
  }

  /** The stamp of an instance's inputs, with its files as they are now. */
  async freshStampOf(instance: Instance): Promise<string> {
    const paths = inputPathsOf(instance);
    const stamps = await this.#workspace.files.stamps(paths);
    for (const path of paths) {
      const stamp = stamps.get(path);
      this.#isDirty ||= stamp !== this.#files.get(path);
      if (stamp === undefined) this.#files.delete(path);
      else this.#files.set(path, stamp);
    }
    return this.stampOf(instance);
  }

  /** What has happened since the last scan: which instances are new or have other inputs, and which have a changed source file. */
  async scan(instances: readonly Instance[]): Promise<{ changed: Instance[]; withChangedSource: Instance[] }> {
    const { files, localFiles } = this.#workspace;
    if (instances !== this.#watched.instances) {
      const paths = [...new Set(instances.flatMap(inputPathsOf))];
      this.#watched = {
        instances,
        paths,
        sources: [...new Set(instances.flatMap((each) => sourceFileOf(each) ?? []))],
      };
      this.#isDirty = true;
    }
    const revision = await files.revision?.();
    const isAsBefore = revision !== undefined && revision === this.#scannedRevision && !this.#isDirty;
    const stamps = isAsBefore ? this.#files : await files.stamps(this.#watched.paths);
    const sources = await localFiles.stamps(this.#watched.sources);
    const hasChangedSource = (instance: Instance) => {
      const path = sourceFileOf(instance);
      return (
        path !== undefined && this.#instanceStamps.has(instance.id) && sources.get(path) !== this.#sources.get(path)
      );
    };
    const withChangedSource = areEqual(sources, this.#sources) ? [] : instances.filter(hasChangedSource);
    const mayHaveChanged = this.#isDirty || (!isAsBefore && !areEqual(stamps, this.#files));
    this.#files = stamps;
    this.#sources = sources;
    this.#scannedRevision = revision;
    this.#isDirty = false;
    return { changed: mayHaveChanged ? await this.#changedOf(instances) : [], withChangedSource };
  }

  async #changedOf(instances: readonly Instance[]): Promise<Instance[]> {
    const before = this.#instanceStamps;
    const slice = new TimeSlice();
    this.#instanceStamps = new Map();
    for (const instance of instances) {
      this.#instanceStamps.set(instance.id, this.stampOf(instance));
      if (slice.isUsedUp) await slice.yield();
    }
    return instances.filter(({ id }) => this.#instanceStamps.get(id) !== before.get(id));
  }
}
