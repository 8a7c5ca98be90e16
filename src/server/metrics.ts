import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Daemon } from '../daemon/daemon.ts';
import { stateCountsOf } from '../daemon/overview.ts';
import type { Gateways } from '../gateway/gateways.ts';

/** No label names an instance, so the number of series does not grow with the accounts. */
export function metricsOf(daemon: Daemon, gateways: Gateways | undefined): Registry {
  const { store, events } = daemon.runtime;
  const register = new Registry();
  const registers = [register];
  collectDefaultMetrics({ register });
  const tally = (
    name: string,
    help: string,
    label: string,
    values: string[],
    read: () => Promise<Record<string, number>>,
  ) =>
    new Gauge({
      name,
      help,
      labelNames: [label],
      registers,
      async collect() {
        const all = await read();
        for (const value of values) this.labels(value).set(all[value] ?? 0);
      },
    });
  const gauge = (name: string, help: string, read: () => Promise<number> | number) =>
    new Gauge({
      name,
      help,
      registers,
      async collect() {
        this.set(await read());
      },
    });
  tally('driftmend_instances', 'Instances by state', 'state', ['trusted', 'drifted', 'unreachable', 'unapproved'], () =>
    stateCountsOf(daemon.runtime),
  );
  tally(
    'driftmend_unresolved_incidents',
    'Unresolved incidents by kind',
    'kind',
    ['drift', 'unreachable'],
    async () => {
      const all = await store.incidents.unresolved();
      const drift = all.filter(({ kind }) => kind === 'drift').length;
      return { drift, unreachable: all.length - drift };
    },
  );
  gauge('driftmend_pending_deliveries', 'Alerts that wait in the outbox', () => store.deliveries.pendingCount());
  gauge('driftmend_backlog_seconds', 'How long the oldest unfinished work has been due', () => daemon.backlogSeconds());
  gauge('driftmend_config_valid', 'Whether the workspace as it is now is in use', () =>
    Number(daemon.configError === undefined),
  );
  for (const work of ['parses', 'comparisons'] as const)
    register.registerMetric(
      new Counter({
        name: `driftmend_${work}_total`,
        help: `The ${work} of contracts that this process has made`,
        registers: [],
        collect() {
          this.reset();
          this.inc(daemon.analyses.counts[work]);
        },
      }),
    );
  register.registerMetric(
    new Counter({
      name: 'driftmend_cache_misses_total',
      help: 'Scheduled checks that could not reuse the last result, by the reason',
      labelNames: ['reason'],
      registers: [],
      collect() {
        this.reset();
        for (const [reason, count] of daemon.cacheMisses) this.labels(reason).inc(count);
      },
    }),
  );
  const checks = new Histogram({
    name: 'driftmend_check_seconds',
    help: 'Checks by their result',
    labelNames: ['state'],
    buckets: [0.1, 0.5, 2, 10, 60],
    registers,
  });
  const attempts = new Counter({
    name: 'driftmend_delivery_attempts_total',
    help: 'Attempts to deliver an alert',
    labelNames: ['channel', 'result'],
    registers,
  });
  const calls = new Counter({
    name: 'driftmend_gateway_calls_total',
    help: 'Tool calls through the gateway',
    labelNames: ['result'],
    registers,
  });
  gateways?.events.on('call', (result) => calls.labels(result).inc());
  events.on('event', ({ type, data }) => {
    if (type === 'check') checks.labels(data.state).observe(data.durationMs / 1000);
    if (type === 'delivery') attempts.labels(data.channel, data.error === undefined ? 'delivered' : 'failed').inc();
  });
  return register;
}
