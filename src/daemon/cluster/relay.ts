import { Bus } from '../../store/postgres/bus.ts';
import type { Postgres } from '../../store/postgres/database.ts';
import { WORKSPACE_CHANNEL } from '../../store/postgres/files.ts';
import { sharedHosts } from '../../store/postgres/hosts.ts';
import { type LiveEvent, logFailure, type Runtime } from '../runtime.ts';

const EVENTS = 'driftmend_events';
const PAUSES = 'driftmend_pauses';
const GATHER_MS = 100;

/** Exchanges live events, rate-limit pauses and word of workspace changes with the other nodes. */
export function relay(runtime: Runtime, postgres: Postgres, servesHttp: boolean, onWorkspaceChange: () => void): Bus {
  const { events, services } = runtime;
  const { hosts } = services.http;
  const receivers = new Map<string, (text: string) => void>([[WORKSPACE_CHANNEL, onWorkspaceChange]]);
  receivers.set(PAUSES, (text) => {
    const [key, milliseconds]: [string, number] = JSON.parse(text);
    hosts.pause(key, milliseconds);
  });
  if (servesHttp)
    receivers.set(EVENTS, (text) => {
      const received: LiveEvent[] = JSON.parse(text);
      for (const event of received) events.emit('event', event, true);
    });
  const bus = new Bus(postgres, receivers);
  const send = (channel: string, message: unknown) =>
    void bus.send(channel, message).catch(logFailure(runtime, 'the other nodes were not told'));

  hosts.sharing = sharedHosts(postgres, (key, milliseconds) => send(PAUSES, [key, milliseconds]));
  const gathered: LiveEvent[] = [];
  events.on('event', (event, isFromAnotherNode) => {
    // Each node has its own config and its own gateways.
    if (isFromAnotherNode || event.type === 'config' || event.type === 'gateway') return;
    if (gathered.push(event) === 1) setTimeout(() => send(EVENTS, gathered.splice(0)), GATHER_MS).unref();
  });
  return bus;
}
