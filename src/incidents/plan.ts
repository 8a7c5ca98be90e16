import type { Applied } from '../actions/proposals.ts';
import { announcerFor, type Runtime } from '../daemon/runtime.ts';
import { causeOf, causeOfMapping } from '../model/causes.ts';
import type { Alerted, Observation } from '../store/store.ts';
import { type Situation, type Step, siblingsOf } from './transitions.ts';

/** The alerts that a check's findings, mappings and incidents call for, and what each channel has heard after them. */
export function announceCheck(
  runtime: Runtime,
  observation: Observation,
  alerted: Alerted,
  situation: Situation,
  steps: readonly Step[],
  applied: readonly Applied[],
) {
  const { report, confirmed, unresolved, tags } = situation;
  const announcer = announcerFor(runtime, report.id, tags);
  const incident = steps.find((step) => step.incident.kind === 'drift' && step.event !== 'resolved')?.incident;
  const earlier = unresolved.filter(({ id }) => id === incident?.id);
  const known = new Set(
    [...earlier, ...siblingsOf(situation, 'drift').filter(({ group }) => group === incident?.group)].flatMap(
      ({ causes }) => causes,
    ),
  );
  const findings = report.findings.filter(
    (finding) => finding.severity === 'info' || confirmed?.includes(causeOf(finding)),
  );
  const drift =
    confirmed && announcer.drift({ ...observation, report: { ...report, findings } }, alerted, known, incident);
  // A drift alert names the mappings that it breaks, so those need no alert of their own.
  const told = new Set(drift?.items.map(({ channel }) => channel));
  const ofMappings = report.mappings.flatMap((mapping) =>
    applied
      .filter(({ name }) => name === mapping.name)
      .flatMap(({ written }) => (written ? announcer.mapping(mapping, written, incident) : [])),
  );
  const broken = report.mappings
    .filter((mapping) => confirmed?.includes(causeOfMapping(mapping)) && !known.has(causeOfMapping(mapping)))
    .flatMap((mapping) => announcer.mapping(mapping, undefined, incident));
  const ofIncidents = steps.flatMap(({ incident: each, event }) => {
    if (event === 'reminder' || event === 'resolved') return announcer.incident(`incident.${event}`, each);
    return event === 'opened' && each.kind === 'unreachable' ? announcer.incident('target.unreachable', each) : [];
  });
  return {
    alerted: drift?.alerted,
    items: [
      ...(drift?.items ?? []),
      ...broken.filter(({ channel }) => !told.has(channel)),
      ...ofMappings,
      ...ofIncidents,
    ],
  };
}
