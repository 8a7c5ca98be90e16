import { getOrInsert } from '../collections/maps.ts';
import { pause, timeLeft } from '../concurrency/deadline.ts';
import { matchesGlob } from '../text/glob.ts';
import { RateLimited } from './failures.ts';

export interface HostLimits {
  concurrency?: number;
  perSecond?: number;
}

const DEFAULT_CONCURRENCY = 8;
/** A wrong clock or unit must not silence a target for days. */
const LONGEST_PAUSE_MS = 3_600_000;

/** How the nodes of a cluster keep to a host's limits together. */
export interface HostSharing {
  /** Books the next start, and gives the wait for it. */
  reserve(host: string, spacingMs: number): Promise<number>;
  /** Runs work in one of a host's slots, once one is free. */
  inSlot<T>(host: string, slots: number, signal: AbortSignal, work: () => Promise<T>): Promise<T>;
  /** Tells the other nodes of a pause that a vendor has asked for. */
  announcePause(key: string, milliseconds: number): void;
}

/** The turns to call one host. */
class Gate {
  readonly #host: string;
  readonly #slots: number | undefined;
  readonly #spacingMs: number;
  readonly #waiting = new Set<() => void>();
  #free: number;
  #nextStart = 0;

  constructor(host: string, { concurrency, perSecond = Infinity }: HostLimits) {
    this.#host = host;
    this.#slots = concurrency;
    this.#free = concurrency ?? DEFAULT_CONCURRENCY;
    this.#spacingMs = 1000 / perSecond;
  }

  async run<T>(signal: AbortSignal, sharing: HostSharing | undefined, work: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free -= 1;
    else await this.#take(signal);
    const spaced = async () => {
      const wait = await (sharing?.reserve(this.#host, this.#spacingMs) ?? this.#reserve());
      if (wait > 0) await pause(wait, signal);
      return work();
    };
    const start = this.#spacingMs > 0 ? spaced : work;
    try {
      signal.throwIfAborted();
      return await (sharing && this.#slots ? sharing.inSlot(this.#host, this.#slots, signal, start) : start());
    } finally {
      const [next] = this.#waiting;
      if (next) next();
      else this.#free += 1;
    }
  }

  #reserve(): number {
    const start = Math.max(Date.now(), this.#nextStart);
    this.#nextStart = start + this.#spacingMs;
    return start - Date.now();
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
      this.#waiting.add(admit);
      signal.addEventListener('abort', leave, { once: true });
    });
  }
}

/** Keeps to each host's limits. Hosts share nothing, so a slow one delays no other. */
export class Hosts {
  sharing: HostSharing | undefined;
  #limits: Readonly<Record<string, HostLimits>>;
  readonly #gates = new Map<string, Gate>();
  readonly #pausedUntil = new Map<string, number>();

  constructor(limits: Readonly<Record<string, HostLimits>>) {
    this.#limits = limits;
  }

  /** Requests that are under way end under the old limits. */
  configure(limits: Readonly<Record<string, HostLimits>>): void {
    if (JSON.stringify(limits) === JSON.stringify(this.#limits)) return;
    this.#limits = limits;
    this.#gates.clear();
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
    const gate = getOrInsert(
      this.#gates,
      url.host,
      () => new Gate(url.host, Object.entries(this.#limits).find(([pattern]) => matches(pattern))?.[1] ?? {}),
    );
    return gate.run(signal, this.sharing, work);
  }

  holdOff(url: URL, caller: string, milliseconds: number): void {
    const key = `${url.host} ${caller}`;
    this.pause(key, milliseconds);
    this.sharing?.announcePause(key, milliseconds);
  }

  pause(key: string, milliseconds: number): void {
    this.#pausedUntil.set(key, Date.now() + Math.min(milliseconds, LONGEST_PAUSE_MS));
  }
}
