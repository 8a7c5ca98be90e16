import { getOrInsert } from '../collections/maps.ts';
import { type Limits, limitError } from '../model/limits.ts';

const deadlines = new WeakMap<AbortSignal, number>();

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
export const timeLeft = (signal: AbortSignal): number => (deadlines.get(signal) ?? Infinity) - Date.now();

/** Runs work under the capture's time limit. The signal also follows `stop`. */
export async function withDeadline<T>(
  limits: Limits,
  work: (signal: AbortSignal) => Promise<T>,
  stop?: AbortSignal,
): Promise<T> {
  const controller = new AbortController();
  const milliseconds = limits.captureSeconds * 1000;
  const timer = setTimeout(
    () => controller.abort(limitError('the wait for an answer', 'captureSeconds', limits)),
    milliseconds,
  );
  deadlines.set(controller.signal, Date.now() + milliseconds);
  if (stop?.aborted) controller.abort(stop.reason);
  const following = stop && followersOf(stop).add(controller);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    following?.delete(controller);
  }
}

/** A signal that keeps the deadline of `signal`, and also follows `other`. */
export function alsoFollowing(signal: AbortSignal, other: AbortSignal): AbortSignal {
  const joined = AbortSignal.any([signal, other]);
  deadlines.set(joined, deadlines.get(signal) ?? Infinity);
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
