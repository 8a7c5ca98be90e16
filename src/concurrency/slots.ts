import pLimit, { type LimitFunction } from 'p-limit';
import { offTheClock } from './deadline.ts';

/** A job that has run this long makes way for the next, so that a few slow ones do not hold up all others. */
const SLOW_MS = 2000;

/** Lets a few jobs run at once, and more beside those that are slow. */
export class Slots {
  readonly #all: LimitFunction;
  readonly #quick: LimitFunction;

  constructor(quick: number, all: number) {
    this.#quick = pLimit(quick);
    this.#all = pLimit(all);
  }

  async run<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
    const releases: (() => void)[] = [];
    const take = (limit: LimitFunction) =>
      new Promise<void>((taken) => {
        const released = new Promise<void>((release) => releases.push(release));
        void limit(() => {
          taken();
          return released;
        });
      });
    let timer: NodeJS.Timeout | undefined;
    try {
      await offTheClock(take(this.#all), signal);
      await offTheClock(take(this.#quick), signal);
      timer = setTimeout(() => releases.at(-1)?.(), SLOW_MS);
      return await work();
    } finally {
      clearTimeout(timer);
      for (const release of releases) release();
    }
  }
}
