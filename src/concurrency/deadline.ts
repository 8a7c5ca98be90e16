import { getOrInsert } from '../collections/maps.ts';
import { type Limits, limitError } from '../model/limits.ts';

/** A timer that stands still while its work waits for a resource of ours. */
class Countdown {
  readonly #expire: () => void;
  #left: number;
  #since = Date.now();
  #waits = 0;
  #timer: NodeJS.Timeout;

  constructor(milliseconds: number, expire: () => void) {
    this.#left = milliseconds;
    this.#expire = expire;
    this.#timer = setTimeout(expire, milliseconds);
  }

  get left(): number {
    return this.#waits > 0 ? this.#left : this.#left - (Date.now() - this.#since);
  }

  hold(): void {
    this.#left = this.left;
    this.#waits += 1;
    clearTimeout(this.#timer);
  }

  resume(): void {
    this.#waits -= 1;
    this.#since = Date.now();
    if (this.#waits === 0) this.#timer = setTimeout(this.#expire, this.#left);
  }
}

const countdowns = new WeakMap<AbortSignal, Countdown>();

const followers = new WeakMap<AbortSignal, Set<AbortController>>();

/** One listener for all: adding one to a signal takes longer the more it has. */
function followersOf(stop: AbortSignal): Set<AbortController> {
  return getOrInsert(followers, stop, () => {
    const all = new Set<AbortController>();
    stop.addEventListener('abort', () => all.forEach((each) => each.abort(stop.reason)), { once: true });
    return all;
  });
}

/** How long the work behind a signal may still take, so that nobody starts a wait that cannot end in time. */
export const timeLeft = (signal: AbortSignal): number => countdowns.get(signal)?.left ?? Infinity;

/** Waits for something of ours, such as a free thread. That time is not the vendor's, so it does not count against the limit. */
export async function offTheClock<T>(waiting: Promise<T>, signal: AbortSignal): Promise<T> {
  const countdown = countdowns.get(signal);
  countdown?.hold();
  try {
    return await untilAborted(waiting, signal);
  } finally {
    countdown?.resume();
  }
}

/** Runs work under the capture's time limit. The signal also follows `stop`. */
export async function withDeadline<T>(
  limits: Limits,
  work: (signal: AbortSignal) => Promise<T>,
  stop?: AbortSignal,
): Promise<T> {
  const controller = new AbortController();
  const countdown = new Countdown(limits.captureSeconds * 1000, () =>
    controller.abort(limitError('the wait for an answer', 'captureSeconds', limits)),
  );
  countdowns.set(controller.signal, countdown);
  if (stop?.aborted) controller.abort(stop.reason);
  const following = stop && followersOf(stop).add(controller);
  try {
    return await work(controller.signal);
  } finally {
    countdown.hold();
    following?.delete(controller);
  }
}

/** A signal that keeps the deadline of `signal`, and also follows `other`. */
export function alsoFollowing(signal: AbortSignal, other: AbortSignal): AbortSignal {
  const joined = AbortSignal.any([signal, other]);
  const countdown = countdowns.get(signal);
  if (countdown) countdowns.set(joined, countdown);
  return joined;
}

/** Stops waiting for work that does not heed the signal itself. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort, { once: true });
    work.finally(() => signal.removeEventListener('abort', abort)).then(resolve, reject);
  });
}

/** Waits, and fails with the signal's own reason. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = () => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    const timer = setTimeout(() => {
      signal.removeEventListener('abort', abort);
      resolve();
    }, milliseconds);
    signal.addEventListener('abort', abort, { once: true });
  });
}
