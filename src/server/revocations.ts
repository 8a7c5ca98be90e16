import { getOrInsert } from '../collections/maps.ts';
import { logFailure, type Runtime } from '../daemon/runtime.ts';

/** A token can also be revoked by a command or on another node, or run out. */
const POLL_MS = 1000;

/** Ends the streams and sessions of tokens that are no longer valid. */
export class Revocations {
  readonly #runtime: Runtime;
  /** By the token's name. */
  readonly #ends = new Map<string, Set<() => void>>();
  readonly #timer: NodeJS.Timeout;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.#timer = setInterval(
      () => void this.enforce().catch(logFailure(runtime, 'reading the tokens failed')),
      POLL_MS,
    ).unref();
  }

  /** Gives the function that stops watching. */
  watch(token: string, end: () => void): () => void {
    const ends = getOrInsert(this.#ends, token, () => new Set()).add(end);
    return () => {
      if (ends.delete(end) && ends.size === 0) this.#ends.delete(token);
    };
  }

  async enforce(): Promise<void> {
    if (this.#ends.size === 0) return;
    for (const name of await this.#runtime.store.tokens.endedOf([...this.#ends.keys()], new Date()))
      for (const end of this.#ends.get(name) ?? []) end();
  }

  close(): void {
    clearInterval(this.#timer);
  }
}
