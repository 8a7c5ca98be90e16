import pLimit, { type LimitFunction } from 'p-limit';
import { getOrInsert } from '../collections/maps.ts';
import type { Instance } from '../config/instance.ts';

export const INSTANCES_PER_TARGET = 8;
const PROCESSES = 16;
const STARTING_AT_ONCE = 48;
const STARTING_MS = 50;

/** Bounds how many captures run at once. Each target has a limit of its own, so one that hangs delays no other. */
export class CheckLimiter {
  readonly #byTarget = new Map<string, LimitFunction>();
  readonly #processes = pLimit(PROCESSES);
  readonly #starting = pLimit(STARTING_AT_ONCE);

  run<T>(instance: Instance, work: () => Promise<T>): Promise<T> {
    const startsProcess = 'settings' in instance && instance.settings.source.startsProcess;
    const limit = getOrInsert(this.#byTarget, instance.target, () => pLimit(INSTANCES_PER_TARGET));
    return limit(() => (startsProcess ? this.#processes(work) : this.#paced(work)));
  }

  /**
   * Limits how many checks have only just started. Otherwise a busy process would start hundreds, whose objects would live
   * long enough to need a full garbage collection. A check that waits for its vendor stops counting after `STARTING_MS`.
   */
  #paced<T>(work: () => Promise<T>): Promise<T> {
    return new Promise((resolve) => {
      const start = (release: (value?: unknown) => void) => {
        const running = work();
        const timer = setTimeout(release, STARTING_MS);
        const end = () => release(clearTimeout(timer));
        running.then(end, end);
        resolve(running);
      };
      void this.#starting(() => new Promise(start));
    });
  }
}
