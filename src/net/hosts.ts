import { remembered } from '../model/memo.ts';
import { matchesGlob } from '../text/glob.ts';
import { pause, timeLeft } from './deadline.ts';
import { RateLimited } from './failures.ts';

export interface HostLimits {
  concurrency?: number;
  perSecond?: number;
}

const DEFAULT_CONCURRENCY = 8;
/** A wrong clock or unit must not silence a target for days. */
const LONGEST_PAUSE_MS = 3_600_000;

/** The turns to call one host. */
class Gate {
  readonly #spacingMs: number;
  readonly #waiting = new Set<() => void>();
  #free: number;
  #nextStart = 0;

  constructor({ concurrency = DEFAULT_CONCURRENCY, perSecond = Infinity }: HostLimits) {
    this.#free = concurrency;
    this.#spacingMs = 1000 / perSecond;
  }

  async run<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    await this.#take(signal);
    try {
      const start = Math.max(Date.now(), this.#nextStart);
      this.#nextStart = start + this.#spacingMs;
      if (start > Date.now()) await pause(start - Date.now(), signal);
      return await work();
    } finally {
      const [next] = this.#waiting;
      if (next) next();
      else this.#free += 1;
    }
  }

  #take(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const leave = () => {
        this.#waiting.delete(admit);
        reject(signal.reason);
      };
      const admit = () => {
        this.#waiting.delete(admit);
        signal.removeEventListener('abort', leave);
        resolve();
      };
      if (this.#free > 0) {
        this.#free -= 1;
        return resolve();
      }
      this.#waiting.add(admit);
      signal.addEventListener('abort', leave, { once: true });
    });
  }
}

/** Keeps to each host's limits. Hosts share nothing, so a slow one delays no other. */
export class Hosts {
  readonly #limits: Readonly<Record<string, HostLimits>>;
  readonly #gates = new Map<string, Gate>();
  readonly #pausedUntil = new Map<string, number>();

  constructor(limits: Readonly<Record<string, HostLimits>>) {
    this.#limits = limits;
  }

  /** Quotas belong to credentials, so `caller` keeps one account's pause from stopping the others. */
  async run<T>(
    url: URL,
    caller: string,
    signal: AbortSignal,
    work: () => Promise<T>,
    isInteractive = false,
  ): Promise<T> {
    const key = `${url.host} ${caller}`;
    const wait = (this.#pausedUntil.get(key) ?? 0) - Date.now();
    if (wait > (isInteractive ? 0 : timeLeft(signal))) throw new RateLimited(wait);
    if (wait > 0) await pause(wait, signal);
    else this.#pausedUntil.delete(key);
    const matches = (pattern: string) =>
      [url.host, url.hostname].some((host) => matchesGlob(pattern.toLowerCase(), host));
    const gate = remembered(
      this.#gates,
      url.host,
      () => new Gate(Object.entries(this.#limits).find(([pattern]) => matches(pattern))?.[1] ?? {}),
    );
    return gate.run(signal, work);
  }

  holdOff(url: URL, caller: string, milliseconds: number): void {
    this.#pausedUntil.set(`${url.host} ${caller}`, Date.now() + Math.min(milliseconds, LONGEST_PAUSE_MS));
  }
}
