import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { remembered } from '../../model/memo.ts';
import { baselinePath } from '../../workspace/baseline.ts';
import { overridePath } from '../../workspace/mapping-files.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { Instance } from '../config/load.ts';
import { levelsOf } from '../mend/effective.ts';

/** Tells whether files have changed, without reading them. Polling sees what file events miss, as on a mounted volume. */
export class Stamps {
  readonly #workspace: Workspace;
  readonly #known = new Map<string, Promise<string>>();

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  async ofConfig(): Promise<string> {
    const { configFile, files } = this.#workspace;
    return this.#of([configFile, '.env', ...(await files.list('accounts'))]);
  }

  /** Its settings, and the files that a check of it reads. */
  async ofInstance(instance: Instance): Promise<string> {
    if ('problem' in instance) return instance.problem;
    const { id, fallbacks, fingerprint, settings } = instance;
    const mappings = Object.values(settings.mappings).flatMap(({ file }) => [
      file,
      ...levelsOf(id).map((level) => overridePath(file, level)),
    ]);
    const source = settings.source.type === 'file' ? [settings.source.address] : [];
    return fingerprint + (await this.#of([...[id, ...fallbacks].map(baselinePath), ...mappings, ...source]));
  }

  async #of(paths: readonly string[]): Promise<string> {
    const stampOf = (path: string) =>
      remembered(this.#known, path, () =>
        stat(resolve(this.#workspace.folder, path)).then(
          ({ ino, size, mtimeMs }) => `${path} ${ino} ${size} ${mtimeMs}`,
          () => '',
        ),
      );
    return (await Promise.all(paths.map(stampOf))).join();
  }
}
