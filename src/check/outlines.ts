import { LRUCache } from 'lru-cache';
import type { Threads } from '../analysis/threads/pool.ts';
import type { ResolvedInstance } from '../config/instance.ts';
import type { Outline } from '../model/contract.ts';
import { sha256 } from '../text/stringify.ts';
import type { WorkspaceFiles } from '../workspace/files.ts';
import { findBaseline } from './inputs.ts';

const MOST_CACHED = 200;

/** The subjects and routes of baselines, cached by the baseline's content. */
export class Outlines {
  readonly #files: WorkspaceFiles;
  readonly #threads: Threads;
  readonly #cache = new LRUCache<string, Promise<Outline>>({ max: MOST_CACHED });

  constructor(files: WorkspaceFiles, threads: Threads) {
    this.#files = files;
    this.#threads = threads;
  }

  async of(instance: ResolvedInstance): Promise<Outline> {
    const file = await findBaseline(this.#files, instance);
    if (!file) return { subjects: [], routes: [], origins: [] };
    const { limits } = instance.settings;
    const key = sha256(file.bytes);
    const read = () =>
      this.#threads.run('outline', { file, limits }, AbortSignal.timeout(limits.captureSeconds * 1000));
    const outline = this.#cache.get(key) ?? read();
    this.#cache.set(key, outline);
    return outline.catch((error: unknown) => {
      this.#cache.delete(key);
      throw error;
    });
  }
}
