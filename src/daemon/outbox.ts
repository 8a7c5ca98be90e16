import { setTimeout as sleep } from 'node:timers/promises';
import { groupBy } from '../collections/maps.ts';
import { safeMessage } from '../text/safe-message.ts';
import { deliverNext } from './delivery.ts';
import type { Runtime } from './runtime.ts';

const POLL_MS = 1000;
const STORE_PAUSE_MS = 30_000;

/** Delivers the stored alerts. A target's alerts reach a channel in order, and a slow channel delays no other. */
export class Outbox {
  readonly #runtime: Runtime;
  readonly #sending = new Map<string, Promise<void>>();
  #timer: NodeJS.Timeout | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  start(): void {
    this.#timer = setInterval(() => this.#flush(), POLL_MS);
    this.#runtime.events.on('outbox', () => this.#flush());
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.all(this.#sending.values());
  }

  #flush(): void {
    const { store, log, stop } = this.#runtime;
    if (stop.aborted) return;
    const busy = new Set(this.#sending.keys());
    const fail = (error: unknown) => log.error(`the outbox failed: ${safeMessage(error, { secrets: [] })}`);
    store.deliveries.due(new Date()).then((items) => {
      for (const due of groupBy(items, (item) => item.channel)) {
        const channel = due[0]?.channel ?? '';
        if (busy.has(channel) || this.#sending.has(channel)) continue;
        // If the attempt cannot be recorded, the item is still due. The pause keeps it from being sent again and again.
        const pause = (error: unknown) => {
          fail(error);
          return sleep(STORE_PAUSE_MS, undefined, { signal: stop }).catch(() => {});
        };
        const goOn = (heldUntil: number | undefined) => {
          if (heldUntil === undefined) setImmediate(() => this.#flush());
        };
        const attempt = deliverNext(this.#runtime, due, Date.now()).then(goOn, pause);
        this.#sending.set(
          channel,
          attempt.then(() => void this.#sending.delete(channel)),
        );
      }
    }, fail);
  }
}
