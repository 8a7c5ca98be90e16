import { getOrInsert } from '../collections/maps.ts';
import type { Code } from '../model/usage.ts';

/** A reading is kept for this many times as long as it took. */
const KEPT_PER_READING = 10;

/** Shares one reading of an application's code among the many accounts of a target that are checked together. */
export class CodeCache {
  readonly #folder: string;
  readonly #readings = new Map<string, Promise<Code>>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  read(paths: readonly string[]): Promise<Code> {
    const key = JSON.stringify(paths);
    return getOrInsert(this.#readings, key, async () => {
      const { readCode } = await import('../workspace/code.ts');
      const started = performance.now();
      try {
        return await readCode(this.#folder, paths);
      } finally {
        setTimeout(() => this.#readings.delete(key), (performance.now() - started) * KEPT_PER_READING).unref();
      }
    });
  }
}
