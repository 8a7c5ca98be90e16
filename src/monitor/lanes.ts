import pLimit, { type LimitFunction } from 'p-limit';
import { remembered } from '../model/memo.ts';
import type { Instance } from './config/load.ts';

const INSTANCES_PER_TARGET = 8;
const PROCESSES = 16;

/** Bounds how many captures run at once. Each target has a lane of its own, so one that hangs delays no other. */
export class Lanes {
  readonly #byTarget = new Map<string, LimitFunction>();
  readonly #processes = pLimit(PROCESSES);

  run<T>(instance: Instance, work: () => Promise<T>): Promise<T> {
    const startsProcess = 'settings' in instance && instance.settings.source.startsProcess;
    const lane = remembered(this.#byTarget, instance.target, () => pLimit(INSTANCES_PER_TARGET));
    return lane(() => (startsProcess ? this.#processes(work) : work()));
  }
}
