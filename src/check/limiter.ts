import pLimit, { type LimitFunction } from 'p-limit';
import { remembered } from '../collections/maps.ts';
import type { Instance } from '../config/load.ts';

export const INSTANCES_PER_TARGET = 8;
const PROCESSES = 16;
const YOUNG_AT_ONCE = 48;
const YOUNG_MS = 50;

/** Bounds how many captures run at once. Each target has a lane of its own, so one that hangs delays no other. */
export class Lanes {
  readonly #byTarget = new Map<string, LimitFunction>();
  readonly #processes = pLimit(PROCESSES);
  readonly #young = pLimit(YOUNG_AT_ONCE);

  run<T>(instance: Instance, work: () => Promise<T>): Promise<T> {
    const startsProcess = 'settings' in instance && instance.settings.source.startsProcess;
    const lane = remembered(this.#byTarget, instance.target, () => pLimit(INSTANCES_PER_TARGET));
    return lane(() => (startsProcess ? this.#processes(work) : this.#paced(work)));
  }

  /**
   * A busy process finishes checks before it starts more, as hundreds that wait for it outlive the cheap kind of garbage
   * collection. One that waits for its vendor soon gives up its place.
   */
  #paced<T>(work: () => Promise<T>): Promise<T> {
    return new Promise((resolve) => {
      const start = (leave: (value?: unknown) => void) => {
        const [running, timer] = [work(), setTimeout(leave, YOUNG_MS)];
        const end = () => leave(clearTimeout(timer));
        running.then(end, end);
        resolve(running);
      };
      void this.#young(() => new Promise(start));
    });
  }
}
