import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import type { Services } from '../check/services.ts';
import { pause } from '../concurrency/deadline.ts';
import type { Config } from '../config/load.ts';
import { AlertBuilder, type AlertContext } from '../incidents/alert-builder.ts';
import { UnavailableError } from '../model/errors.ts';
import type { Incident } from '../model/incident.ts';
import type { Log } from '../model/log.ts';
import type { CheckRecord } from '../model/status.ts';
import type { Store } from '../store/store.ts';
import { safeMessage } from '../text/safe-message.ts';

import type { StoreFaults } from './store-faults.ts';

export type LiveEvent =
  | { type: 'check'; data: CheckRecord & { target: string } }
  | { type: 'incident'; data: Incident }
  | { type: 'delivery'; data: { id: string; channel: string; error?: string } }
  | { type: 'gateway' | 'proposal'; data: { target: string } }
  | { type: 'config'; data: { error?: string } };

/** What the daemon's parts share. `config` is replaced whole when the workspace changes. */
export interface Runtime {
  config: Config;
  listeningUrl: string;
  readonly store: Store;
  readonly log: Log;
  readonly stop: AbortSignal;
  readonly services: Services;
  readonly storeFaults: StoreFaults;

  readonly events: EventEmitter<{ event: [LiveEvent, isFromAnotherNode?: true]; outbox: []; changed: [id: string] }>;
}

/** Where people reach the daemon, for links. */
export const baseUrlOf = ({ config, listeningUrl }: Runtime): string =>
  (config.server.url ?? listeningUrl).replace(/\/$/, '');

/** The path under which a proxy serves the daemon, without a final slash. */
export const basePathOf = ({ config: { server } }: Runtime): string =>
  server.url ? new URL(server.url).pathname.replace(/\/+$/, '') : '';

export const alertContextOf = (runtime: Runtime): AlertContext => ({
  channels: runtime.config.channels,
  baseUrl: baseUrlOf(runtime),
  now: new Date(),
  newId: randomUUID,
});

export const alertsAbout = (runtime: Runtime, instance: string, tags: readonly string[]): AlertBuilder =>
  new AlertBuilder(alertContextOf(runtime), instance, tags);

/** After a commit: sends the incidents to listeners, and wakes the outbox if there are new alerts. */
export function publish({ events }: Runtime, incidents: readonly Incident[], alerts: readonly unknown[]): void {
  for (const data of incidents) events.emit('event', { type: 'incident', data });
  if (alerts.length > 0) events.emit('outbox');
}

/** An outage of the database is left out: the cluster node logs that once, and not for each thing that fails with it. */
export const logFailure =
  ({ stop, log }: Runtime, what: string) =>
  (error: unknown) => {
    if (!stop.aborted && !(error instanceof UnavailableError))
      log.error(`${what}: ${safeMessage(error, { secrets: [] })}`);
  };

/** Does work again and again until the daemon stops. */
export async function repeat(
  runtime: Runtime,
  what: string,
  pauseMs: () => number,
  work: () => Promise<void>,
): Promise<void> {
  while (!runtime.stop.aborted) {
    await work().catch(logFailure(runtime, `${what} failed`));
    await pause(pauseMs(), runtime.stop).catch(() => {});
  }
}
