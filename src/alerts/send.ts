import { randomUUID } from 'node:crypto';
import { InputError } from '../model/errors.ts';
import type { HttpClient } from '../net/client.ts';
import { safeMessage } from '../text/safe-message.ts';
import type { Secret } from '../text/secrets.ts';
import type { Alert, Channel, Delivery } from './channel.ts';
import { messageFor } from './message.ts';

/** A channel of the config, or why it cannot be used. */
type Configured = { id: string; secrets: readonly Secret[] } & ({ settings: Channel } | { problem: string });

const TIMEOUT_SECONDS = 15;

/** Makes one attempt, under the channel's time limit. */
export async function send(channel: Configured, delivery: Omit<Delivery, 'signal'>, stop?: AbortSignal): Promise<void> {
  if ('problem' in channel) throw new InputError(channel.problem);
  const { settings } = channel;
  const timeout = new AbortController();
  const timer = setTimeout(
    () => timeout.abort(new InputError('it did not answer in time')),
    (settings.timeoutSeconds ?? TIMEOUT_SECONDS) * 1000,
  );
  try {
    await settings.send({ ...delivery, signal: stop ? AbortSignal.any([stop, timeout.signal]) : timeout.signal });
  } finally {
    clearTimeout(timer);
  }
}

/** Sends one alert directly, without the outbox and whatever the routing of the channel says. */
export async function sendAtOnce(
  channel: Configured,
  alert: Alert,
  http: HttpClient,
): Promise<{ id: string; delivered: boolean; error?: string }> {
  try {
    await send(channel, { id: `msg_${randomUUID()}`, alert, message: messageFor(alert), http });
    return { id: channel.id, delivered: true };
  } catch (error) {
    return { id: channel.id, delivered: false, error: safeMessage(error, channel) };
  }
}

export const testChannel = (channel: Configured, http: HttpClient) =>
  sendAtOnce(
    channel,
    { type: 'test', timestamp: new Date().toISOString(), data: { target: 'driftmend', severity: 'info' } },
    http,
  );
