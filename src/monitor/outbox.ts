import { randomUUID } from 'node:crypto';
import type { Channel, DriftAlert } from '../alerts/channel.ts';
import { InputError } from '../model/errors.ts';
import { atLeast } from '../model/finding.ts';
import { own } from '../model/json.ts';
import type { HttpClient } from '../net/client.ts';
import type { Alerted, Observation, OutboxItem, Store } from '../store/store.ts';
import { stringifyJson } from '../text/stringify.ts';
import { safeMessage } from './capture.ts';
import type { Entry } from './config/load.ts';
import type { Log } from './log.ts';

const MOST_FINDINGS = 20;
const MOST_SUBJECTS = 5;
const SEND_TIMEOUT_MS = 15_000;
const POLL_MS = 1000;
/** The waits between attempts: about three days in all. */
const RETRY_SECONDS = [2, 10, 60, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];

/** The alerts that a check raises: one for each channel that has not yet been told of all its findings. */
export function alertsFor({ check, report }: Observation, channels: readonly Entry<Channel>[], told: Alerted) {
  const alerted: Alerted = {};
  const items: OutboxItem[] = [];
  for (const channel of channels) {
    const floor = 'settings' in channel ? channel.settings.minSeverity : 'warning';
    const findings = report.findings.filter(({ severity }) => atLeast(severity, floor));
    const known = new Set(own(told, channel.id));
    const fresh = findings.filter(({ id }) => !known.has(id));
    alerted[channel.id] = findings.map(({ id }) => id);
    const [worst] = findings;
    if (!worst || fresh.length === 0) continue;
    const shown = [...new Set([...fresh, ...findings])].slice(0, MOST_FINDINGS).map((finding) => ({
      ...finding,
      subjects: finding.subjects.slice(0, MOST_SUBJECTS),
      before: undefined,
      after: undefined,
    }));
    const data = { target: report.id, severity: worst.severity, counts: check.counts, snapshot: report.snapshot ?? '' };
    const alert: DriftAlert = {
      type: 'target.drifted',
      timestamp: check.checkedAt,
      data: { ...data, findings: shown, findingsLeftOut: findings.length - shown.length },
    };
    items.push({ id: `msg_${randomUUID()}`, channel: channel.id, body: stringifyJson(alert), attempts: 0 });
  }
  return { alerted, items };
}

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
