import { type Alert, wants } from '../alerts/channel.ts';
import { sendAtOnce } from '../alerts/send.ts';
import type { Runtime } from './runtime.ts';

const REPEAT_MS = 6 * 3_600_000;
const RETRY_MS = 60_000;

/** Tells the alert channels that checks cannot be recorded. The outbox is in the same store, so it sends directly. */
export class StoreAlarm {
  readonly #runtime: Runtime;
  /** By channel. */
  readonly #quietUntil = new Map<string, number>();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  async raise(cause: string): Promise<void> {
    const { config, services, log } = this.#runtime;
    const alert: Alert = {
      type: 'store.failed',
      timestamp: new Date().toISOString(),
      data: { target: 'driftmend', severity: 'breaking', cause },
    };
    // It concerns the targets of every tag.
    const due = config.channels.filter(
      (channel) =>
        'settings' in channel &&
        wants(channel.settings, alert, channel.settings.tags ?? []) &&
        (this.#quietUntil.get(channel.id) ?? 0) <= Date.now(),
    );
    for (const { id, error } of await Promise.all(due.map((channel) => sendAtOnce(channel, alert, services.http)))) {
      this.#quietUntil.set(id, Date.now() + (error === undefined ? REPEAT_MS : RETRY_MS));
      if (error !== undefined)
        log.error(`alert to ${id} failed, retrying in ${RETRY_MS / 1000} s: ${error}`, { channel: id });
    }
  }
}
