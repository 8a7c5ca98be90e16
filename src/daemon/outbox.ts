import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Alert, type Channel, GoneError } from '../alerts/channel.ts';
import type { Entry } from '../config/instance.ts';
import { InputError } from '../model/errors.ts';
import type { HttpClient } from '../net/client.ts';
import type { OutboxItem } from '../store/deliveries.ts';
import { safeMessage } from '../text/safe-message.ts';
import type { Runtime } from './runtime.ts';

const SEND_TIMEOUT_MS = 15_000;
const POLL_MS = 1000;
const STORE_PAUSE_MS = 30_000;
/** The waits between attempts: about three days in all. */
const RETRY_SECONDS = [2, 10, 60, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];

async function send(
  channel: Entry<Channel>,
  id: string,
  alert: Alert,
  http: HttpClient,
  stop?: AbortSignal,
): Promise<void> {
  if ('problem' in channel) throw new InputError(channel.problem);
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(new InputError('it did not answer in time')), SEND_TIMEOUT_MS);
  try {
    await channel.settings.send({
      id,
      alert,
      http,
      signal: stop ? AbortSignal.any([stop, timeout.signal]) : timeout.signal,
    });
  } finally {
    clearTimeout(timer);
  }
}

export const testChannel = (channel: Entry<Channel>, http: HttpClient) =>
  sendAtOnce(
    channel,
    { type: 'test', timestamp: new Date().toISOString(), data: { target: 'driftmend', severity: 'info' } },
    http,
  );

/** Sends one alert directly, without the outbox and whatever the routing of the channel says. */
export async function sendAtOnce(
  channel: Entry<Channel>,
  alert: Alert,
  http: HttpClient,
): Promise<{ id: string; delivered: boolean; error?: string }> {
  try {
    await send(channel, `msg_${randomUUID()}`, alert, http);
    return { id: channel.id, delivered: true };
  } catch (error) {
    return { id: channel.id, delivered: false, error: safeMessage(error, channel) };
  }
}

/** Sends one item, and records how that went. */
export async function deliver(runtime: Runtime, { id, channel: name, body, attempts }: OutboxItem): Promise<void> {
  const { store, services, config, log, stop, events } = runtime;
  const channel = config.channels.find((each) => each.id === name);
  try {
    if (!channel) throw new GoneError('it is no longer in the config');
    const alert: Alert = JSON.parse(body);
    await send(channel, id, alert, services.http, stop);
  } catch (failure) {
    if (stop.aborted) return;
    const error = safeMessage(failure, channel ?? { secrets: [] });
    const wait = failure instanceof GoneError ? undefined : RETRY_SECONDS[attempts];
    log.error(`alert to ${name} failed, ${wait ? `retrying in ${wait} s` : 'giving up'}: ${error}`, {
      channel: name,
      delivery: id,
    });
    await store.deliveries.recordAttempt(id, new Date(), {
      error,
      retryAt: wait ? new Date(Date.now() + wait * 1000) : undefined,
    });
    events.emit('event', { type: 'delivery', data: { id, channel: name, error } });
    return;
  }
  await store.deliveries.recordAttempt(id, new Date());
  events.emit('event', { type: 'delivery', data: { id, channel: name } });
  log.info(`alert sent to ${name}`, { channel: name, delivery: id });
}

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
      for (const item of items) {
        if (busy.has(item.channel) || this.#sending.has(item.channel)) continue;
        // If the attempt cannot be recorded, the item is still due. The pause keeps it from being sent again and again.
        const pause = (error: unknown) => {
          fail(error);
          return sleep(STORE_PAUSE_MS, undefined, { signal: stop }).catch(() => {});
        };
        const attempt = deliver(this.#runtime, item).then(() => void setImmediate(() => this.#flush()), pause);
        this.#sending.set(
          item.channel,
          attempt.then(() => void this.#sending.delete(item.channel)),
        );
      }
    }, fail);
  }
}
