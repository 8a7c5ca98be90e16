import type { EventEmitter } from 'node:events';
import type { Incident } from '../../model/incident.ts';
import type { CheckRecord } from '../../model/status.ts';
import type { Turns } from '../../model/turns.ts';
import type { Store } from '../../store/store.ts';
import type { Equipment } from '../capture.ts';
import type { Config, Instance } from '../config/load.ts';
import type { Log } from '../log.ts';
import type { Monitor } from '../monitor.ts';
import { Announcer } from './alerts.ts';

export type LiveEvent =
  | { type: 'check'; data: CheckRecord & { target: string } }
  | { type: 'incident'; data: Incident }
  | { type: 'delivery'; data: { id: string; channel: string; error?: string } }
  | { type: 'gateway' | 'proposal'; data: { target: string } }
  | { type: 'config'; data: { error?: string } };

/** What the daemon's parts share. `config` is replaced whole when the workspace changes. */
export interface Runtime {
  config: Config;
  /** Where people reach the daemon, for links. */
  baseUrl: string;
  readonly store: Store;
  readonly log: Log;
  readonly stop: AbortSignal;
  readonly equipment: Equipment;
  readonly monitor: Monitor;
  readonly events: EventEmitter<{ event: [LiveEvent]; outbox: [] }>;
  /** By target: its instances' incidents are grouped, so one of them changes at a time. */
  readonly incidentTurns: Turns;
}

export const tagsOf = (instance: Instance): string[] => ('settings' in instance ? instance.settings.tags : []);

export const announcerFor = ({ config, baseUrl }: Runtime, id: string, tags: readonly string[]) =>
  new Announcer(config.channels, { id, tags }, baseUrl);

/** Tells listeners of what has just been stored. */
export function publish({ events }: Runtime, incidents: readonly Incident[], alerts: readonly unknown[]): void {
  for (const data of incidents) events.emit('event', { type: 'incident', data });
  if (alerts.length > 0) events.emit('outbox');
}
