import type { EventEmitter } from 'node:events';
import { type Equipment, safeMessage } from '../check/capture-session.ts';
import type { Monitor } from '../check/check.ts';
import { pause } from '../concurrency/deadline.ts';
import type { Config, Instance } from '../config/load.ts';
import { Announcer } from '../incidents/alert-builder.ts';
import { UnavailableError } from '../model/errors.ts';
import type { Incident } from '../model/incident.ts';
import type { Log } from '../model/log.ts';
import type { CheckRecord } from '../model/status.ts';
import type { Store } from '../store/store.ts';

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
  readonly equipment: Equipment;
  readonly monitor: Monitor;
  readonly events: EventEmitter<{ event: [LiveEvent, isFromAnotherNode?: true]; outbox: []; changed: [id: string] }>;
}

export const tagsOf = (instance: Instance): string[] => ('settings' in instance ? instance.settings.tags : []);

/** Where people reach the daemon, for links. */
export const baseUrlOf = ({ config, listeningUrl }: Runtime): string =>
  (config.server.url ?? listeningUrl).replace(/\/$/, '');

export const announcerFor = (runtime: Runtime, id: string, tags: readonly string[]) =>
  new Announcer(runtime.config.channels, { id, tags }, baseUrlOf(runtime));

/** Tells listeners of what has just been stored. */
export function publish({ events }: Runtime, incidents: readonly Incident[], alerts: readonly unknown[]): void {
  for (const data of incidents) events.emit('event', { type: 'incident', data });
  if (alerts.length > 0) events.emit('outbox');
}

/** A cluster logs the loss of its database once, and not for each thing that fails with it. */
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
