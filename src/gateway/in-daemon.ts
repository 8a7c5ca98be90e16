import type { Daemon } from '../daemon/daemon.ts';
import { alertsAbout, publish } from '../daemon/runtime.ts';
import type { Host } from './backend.ts';
import { Gateways } from './gateways.ts';

/** In the daemon, what a gateway finds becomes a check, and so the same incident as a scheduled one. */
export function gatewaysOf(daemon: Daemon): Gateways {
  const { runtime } = daemon;
  const { services, log, store, events } = runtime;
  const host: Host = {
    services,
    log,
    suspect: (id) => daemon.checkSoon(id),
    record: (instance, calls) => daemon.ingest(instance, calls),
    async contradicted({ id, target, settings }, tool, fault) {
      const items = alertsAbout(runtime, id, settings.tags).contradiction(tool, fault);
      await store.transaction(target, (transaction) => transaction.recordConsequences(id, { items }));
      publish(runtime, [], items);
    },
  };
  const gateways = new Gateways(host, (id) => daemon.instance(id));
  gateways.events.on('verified', (target) => events.emit('event', { type: 'gateway', data: { target } }));
  events.on('changed', (id) => gateways.doubt(id));
  events.on('event', ({ type, data }) => {
    if (type === 'check') gateways.doubt(data.target);
    if (type === 'config') gateways.reconfigure();
  });
  return gateways;
}
