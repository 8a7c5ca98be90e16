import { type Alert, PermanentRefusal } from '../alerts/channel.ts';
import { groupOf, heldUntil } from '../alerts/grouping.ts';
import { messageFor } from '../alerts/message.ts';
import { send } from '../alerts/send.ts';
import { groupBy } from '../collections/maps.ts';
import { tagsOf } from '../config/instance.ts';
import { findInstance } from '../config/select.ts';
import { DAY_MS } from '../model/days.ts';
import { waitAskedIn } from '../net/failures.ts';
import type { OutboxItem } from '../store/deliveries.ts';
import { safeMessage } from '../text/safe-message.ts';
import { alertsAbout, type Runtime } from './runtime.ts';

/** The waits between attempts: about three days in all. */
const RETRY_SECONDS = [2, 10, 60, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];
const MOST_IN_A_MESSAGE = 1000;

type Pending = OutboxItem & { alert: Alert };

function retrySeconds(failure: unknown, attempts: number): number | undefined {
  const usual = failure instanceof PermanentRefusal ? undefined : RETRY_SECONDS[attempts];
  return usual && Math.max(usual, Math.ceil(Math.min(waitAskedIn(failure), DAY_MS) / 1000));
}

/** Sends one message, and records how that went for each alert in it. */
async function deliver(runtime: Runtime, items: readonly Pending[]): Promise<void> {
  const { store, services, config, log, stop, events } = runtime;
  const [first, ...others] = items;
  if (!first) return;
  const { id, channel: name, alert, attempts } = first;
  const channel = config.channels.find((each) => each.id === name);
  const [ids, fields] = [items.map((item) => item.id), { channel: name, delivery: id }];
  let error: string | undefined;
  try {
    if (!channel) throw new PermanentRefusal('it is no longer in the config');
    const message = messageFor(
      alert,
      others.map((other) => other.alert),
    );
    await send(channel, { id, alert, message, http: services.http }, stop);
  } catch (failure) {
    if (stop.aborted) return;
    const [answer, wait] = [safeMessage(failure, channel ?? { secrets: [] }), retrySeconds(failure, attempts)];
    log.error(`alert to ${name} failed, ${wait ? `retrying in ${wait} s` : 'giving up'}: ${answer}`, fields);
    const reports = (channel && !wait ? items : []).flatMap((item) => {
      const instance = findInstance(config.instances, item.alert.data.target);
      return alertsAbout(runtime, item.alert.data.target, instance ? tagsOf(instance) : []).failure(
        name,
        item.alert,
        answer,
      );
    });
    const retryAt = wait ? new Date(Date.now() + wait * 1000) : undefined;
    await store.deliveries.recordAttempt(ids, new Date(), { error: answer, retryAt, reports });
    error = answer;
  }
  if (error === undefined) {
    await store.deliveries.recordAttempt(ids, new Date());
    log.info(`alert sent to ${name}`, fields);
  }
  for (const each of ids) events.emit('event', { type: 'delivery', data: { id: each, channel: name, error } });
}

/** Sends one channel's next message, given its due items. If they all wait for others to join them, it says until when. */
export async function deliverNext(
  runtime: Runtime,
  due: readonly OutboxItem[],
  now: number,
): Promise<number | undefined> {
  const channel = runtime.config.channels.find(({ id }) => id === due[0]?.channel);
  const longestMs = 1000 * ((channel && 'settings' in channel && channel.settings.groupSeconds) || 0);
  const withAlert = <T extends { body: string }>(row: T): T & { alert: Alert } => ({
    ...row,
    alert: JSON.parse(row.body),
  });
  if (!channel || longestMs === 0) {
    await deliver(runtime, due.slice(0, 1).map(withAlert));
    return undefined;
  }

  const rows = await runtime.store.deliveries.sentSince(channel.id, new Date(now - 3 * longestMs));
  // A time in the future is from a clock that has been set back since.
  const sent = rows.filter(({ at }) => at <= now + longestMs).map(withAlert);
  let earliest = Infinity;
  for (const group of groupBy(due.map(withAlert), ({ alert }) => groupOf(alert))) {
    const until = Math.max(...group.slice(0, 2).map(({ alert, stream }) => heldUntil(alert, stream, sent, longestMs)));
    if (until <= now) {
      await deliver(runtime, group.slice(0, MOST_IN_A_MESSAGE));
      return undefined;
    }
    earliest = Math.min(earliest, until);
  }
  return earliest;
}
