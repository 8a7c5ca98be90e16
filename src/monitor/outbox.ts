import type { Channel } from '../alerts/channel.ts';
import { InputError } from '../model/errors.ts';
import type { HttpClient } from '../net/client.ts';
import type { OutboxItem, Store } from '../store/store.ts';
import { safeMessage } from './capture.ts';
import type { Entry } from './config/load.ts';
import type { Log } from './log.ts';

const SEND_TIMEOUT_MS = 15_000;
const POLL_MS = 1000;
/** The waits between attempts: about three days in all. */
const RETRY_SECONDS = [2, 10, 60, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];

/** Delivers what the store holds, in order for each channel, and each channel apart from the others. */
export class Outbox {
  readonly #parts: { store: Store; http: HttpClient; channels: readonly Entry<Channel>[]; log: Log; stop: AbortSignal };
  readonly #sending = new Map<string, Promise<void>>();
  #timer: NodeJS.Timeout | undefined;

  constructor(parts: {
    store: Store;
    http: HttpClient;
    channels: readonly Entry<Channel>[];
    log: Log;
    stop: AbortSignal;
  }) {
    this.#parts = parts;
  }

  start(): void {
    this.#timer = setInterval(() => this.flush(), POLL_MS);
  }

  flush(): void {
    const { store, log, stop } = this.#parts;
    if (stop.aborted) return;
    const busy = new Set(this.#sending.keys());
    const fail = (error: unknown) => log.error(`the outbox failed: ${safeMessage(error, { secrets: [] })}`);
    store.dueDeliveries(new Date()).then((items) => {
      for (const item of items.filter(({ channel }) => !busy.has(channel) && !this.#sending.has(channel))) {
        const attempt = this.#attempt(item).then(() => setImmediate(() => this.flush()), fail);
        this.#sending.set(
          item.channel,
          attempt.then(() => void this.#sending.delete(item.channel)),
        );
      }
    }, fail);
  }

  async #attempt({ id, channel: name, body, attempts }: OutboxItem): Promise<void> {
    const { store, http, channels, log, stop } = this.#parts;
    const channel = channels.find((each) => each.id === name);
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(new InputError('it did not answer in time')), SEND_TIMEOUT_MS);
    try {
      if (!channel) throw new InputError('it is no longer in the config');
      if ('problem' in channel) throw new InputError(channel.problem);
      await channel.settings.send({
        id,
        alert: JSON.parse(body),
        http,
        signal: AbortSignal.any([stop, timeout.signal]),
      });
    } catch (failure) {
      if (stop.aborted) return;
      const error = safeMessage(failure, channel ?? { secrets: [] });
      const wait = channel && RETRY_SECONDS[attempts];
      log.error(`alert to ${name} failed, ${wait ? `retrying in ${wait} s` : 'giving up'}: ${error}`);
      return await store.recordAttempt(id, new Date(), {
        error,
        retryAt: wait ? new Date(Date.now() + wait * 1000) : undefined,
      });
    } finally {
      clearTimeout(timer);
    }
    await store.recordAttempt(id, new Date());
    log.info(`alert sent to ${name}`);
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.all(this.#sending.values());
  }
}
