import { causeOf } from '../../model/causes.ts';
import { dayOf } from '../../model/days.ts';
import { InputError, NotFoundError, StaleError } from '../../model/errors.ts';
import { atLeast } from '../../model/finding.ts';
import type { Decision, Incident } from '../../model/incident.ts';
import { targetOf } from '../../model/instance.ts';
import { extendList } from '../config/edit.ts';
import { resolve } from './incidents.ts';
import { announcerFor, publish, type Runtime } from './runtime.ts';

export async function incidentNamed({ store }: Runtime, id: string): Promise<Incident> {
  const incident = await store.incidents.find(id);
  if (!incident) throw new NotFoundError(`There is no incident ${id}`);
  return incident;
}

async function unresolvedNamed(runtime: Runtime, id: string): Promise<Incident> {
  const incident = await incidentNamed(runtime, id);
  if (incident.state === 'resolved') throw new StaleError('the incident is resolved');
  return incident;
}

/** Stops the reminders of an incident's group, until it gains a finding. */
export async function acknowledge(runtime: Runtime, id: string, decision: Decision): Promise<Incident> {
  return runtime.incidentTurns.run(targetOf((await incidentNamed(runtime, id)).target), async () => {
    const before = await unresolvedNamed(runtime, id);
    if (before.state === 'acknowledged') return before;
    const incident: Incident = { ...before, state: 'acknowledged', acknowledged: decision };
    const items = announcerFor(runtime, incident.target, incident.tags).incident('incident.acknowledged', incident);
    await runtime.store.recordConsequences(incident.target, { incidents: [incident], items });
    publish(runtime, [incident], items);
    return incident;
  });
}

function refusePast(until: string | undefined): void {
  if (until !== undefined && until < dayOf(new Date()))
    throw new InputError('"until" must be a day that has not passed');
}

export async function ignoreFinding(
  { store, equipment }: Runtime,
  instance: string,
  { finding, reason, until }: { finding: string; reason: string; until?: string | undefined },
): Promise<void> {
  refusePast(until);
  if (!(await store.latest(instance))?.report.findings.some(({ id }) => id === finding))
    throw new StaleError(`the last check of ${instance} has no finding ${finding}`);
  await extendList(equipment.workspace, instance, 'ignore', [{ id: finding, ...(until && { until }), reason }]);
}

/** An override is a decision, so it goes into the workspace as `ignore` entries, where CI sees it too. */
export async function override(runtime: Runtime, id: string, until: string, reason: string): Promise<Incident> {
  const incident = await unresolvedNamed(runtime, id);
  refusePast(until);
  const { findings = [] } = (await runtime.store.latest(incident.target))?.report ?? {};
  const held = findings.filter(
    (finding) => atLeast(finding.severity, 'warning') && incident.causes.includes(causeOf(finding)),
  );
  if (held.length === 0)
    throw new InputError(
      'only findings can be overridden, and the last check has none of this incident. Acknowledge it instead',
    );
  await extendList(
    runtime.equipment.workspace,
    incident.target,
    'ignore',
    held.map((finding) => ({ id: finding.id, until, reason })),
  );
  return incident;
}

/** Ends the incidents of instances that are no longer watched. */
export async function resolveOrphans(runtime: Runtime): Promise<void> {
  const { store, config, incidentTurns } = runtime;
  const watched = new Set(config.instances.map(({ id }) => id));
  for (const { id, target } of (await store.incidents.unresolved()).filter((each) => !watched.has(each.target))) {
    await incidentTurns.run(targetOf(target), async () => {
      const unresolved = await store.incidents.unresolved(targetOf(target));
      const orphan = unresolved.find((each) => each.id === id);
      if (!orphan) return;
      const { incident, event } = resolve(orphan, 'removed', unresolved, new Date());
      const items = event ? announcerFor(runtime, target, incident.tags).incident('incident.resolved', incident) : [];
      await store.recordConsequences(target, { incidents: [incident], items });
      publish(runtime, [incident], items);
    });
  }
}
