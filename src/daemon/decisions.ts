import { ignoreFindings, refusePast } from '../actions/ignore.ts';
import { TimeSlice } from '../concurrency/time-slice.ts';
import { resolve } from '../incidents/transitions.ts';
import { causeOf } from '../model/causes.ts';
import { InputError, NotFoundError, StaleError } from '../model/errors.ts';
import { atLeast } from '../model/finding.ts';
import type { Decision, Incident } from '../model/incident.ts';
import { targetOf } from '../model/instance.ts';
import type { Store } from '../store/store.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { alertsAbout, publish, type Runtime } from './runtime.ts';

export async function findIncident({ incidents }: Pick<Store, 'incidents'>, id: string): Promise<Incident> {
  const incident = await incidents.find(id);
  if (!incident) throw new NotFoundError(`There is no incident ${id}`);
  return incident;
}

async function findUnresolved(store: Pick<Store, 'incidents'>, id: string): Promise<Incident> {
  const incident = await findIncident(store, id);
  if (incident.state === 'resolved') throw new StaleError('the incident is resolved');
  return incident;
}

/** Stops the reminders of an incident's group, until it gains a finding. */
export async function acknowledge(runtime: Runtime, id: string, decision: Decision): Promise<Incident> {
  const { store } = runtime;
  const { incident, items } = await store.transaction(
    targetOf((await findIncident(store, id)).target),
    async (transaction) => {
      const before = await findUnresolved(transaction, id);
      if (before.state === 'acknowledged') return { incident: before };
      const after: Incident = { ...before, state: 'acknowledged', acknowledged: decision };
      const alerts = alertsAbout(runtime, after.target, after.tags).incident('incident.acknowledged', after);
      await transaction.recordConsequences(after.target, { incidents: [after], items: alerts });
      return { incident: after, items: alerts };
    },
  );
  if (items) publish(runtime, [incident], items);
  return incident;
}

/** Ignores one finding or several. If the last check lacks any of them, none is ignored. */
export async function ignoreFinding(
  { store }: Runtime,
  workspace: Workspace,
  instance: string,
  { finding, reason, until }: { finding: string | string[]; reason: string; until?: string | undefined },
): Promise<void> {
  refusePast(until);
  const { findings = [] } = (await store.latest(instance))?.report ?? {};
  const byId = new Map(findings.map((each) => [each.id, each]));
  const found = [...new Set([finding].flat())].map((id) => {
    const one = byId.get(id);
    if (!one) throw new StaleError(`the last check of ${instance} has no finding ${id}`);
    return one;
  });
  await ignoreFindings(workspace, instance, found, { reason, until });
}

/** An override is a decision, so it goes into the workspace as `ignore` entries, where CI sees it too. */
export async function override(
  runtime: Runtime,
  workspace: Workspace,
  id: string,
  { until, reason }: { until: string; reason: string },
): Promise<Incident> {
  const incident = await findUnresolved(runtime.store, id);
  refusePast(until);
  const { findings = [] } = (await runtime.store.latest(incident.target))?.report ?? {};
  const held = findings.filter(
    (finding) => atLeast(finding.severity, 'warning') && incident.causes.includes(causeOf(finding)),
  );
  if (held.length === 0)
    throw new InputError(
      'only findings can be overridden, and the last check reported no finding that belongs to this incident. Acknowledge it instead',
    );
  await ignoreFindings(workspace, incident.target, held, { reason, until });
  return incident;
}

/** Resolves the incidents of instances that have left the config. `isCurrent` says whether that config is still the latest. */
export async function resolveOrphans(runtime: Runtime, isCurrent: () => Promise<boolean>): Promise<void> {
  const { store, config } = runtime;
  const watched = new Set(config.instances.map(({ id }) => id));
  const slice = new TimeSlice();
  const orphans = (await store.incidents.unresolved()).filter(({ target }) => !watched.has(target));
  // Another node may have added an instance since this config was read.
  if (orphans.length === 0 || !(await isCurrent())) return;
  for (const { id, target } of orphans) {
    const ended = await store.transaction(targetOf(target), async (transaction) => {
      const unresolved = await transaction.incidents.around(target);
      const orphan = unresolved.find((each) => each.id === id);
      if (!orphan) return undefined;
      const { incident, event } = resolve(orphan, 'removed', unresolved, new Date());
      const items = event ? alertsAbout(runtime, target, incident.tags).incident('incident.resolved', incident) : [];
      await transaction.recordConsequences(target, { incidents: [incident], items });
      return { incident, items };
    });
    if (ended) publish(runtime, [ended.incident], ended.items);
    if (slice.isUsedUp) await slice.yield();
  }
}
