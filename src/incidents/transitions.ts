import type { TargetSettings } from '../config/schema.ts';
import { causeOf, causesOf, isInTrouble, MAPPING } from '../model/causes.ts';
import { rankOf, type Severity } from '../model/finding.ts';
import { type Incident, isFromSameBaseline, MIXED_ANSWERS } from '../model/incident.ts';
import type { InstanceReport, InstanceState } from '../model/instance.ts';
import type { MappingReport } from '../model/mapping.ts';
import { emptyListNotes } from '../schema/samples/compare.ts';
import { plural } from '../text/visible.ts';
import type { Confirmed } from './confirmation.ts';

/** An incident after a check. */
export interface Transition {
  incident: Incident;
  /** What people should be told. Absent where the incident changes quietly, or not at all. */
  event?: 'opened' | 'grew' | 'reminder' | 'resolved' | undefined;
}

export type IncidentSettings = TargetSettings['incidents'];

/** The time and the source of ids are passed in, so that the same facts always lead to the same decisions. */
export interface Clock {
  now: Date;
  newId: () => string;
}

export interface IncidentFacts extends Clock {
  report: InstanceReport;
  confirmed: Confirmed;
  isMixed: boolean;
  /** The states of the latest checks, this one first. */
  states: readonly InstanceState[];
  /**
   * Oldest first: the instance's unresolved incidents, and those of the target's other instances (its siblings).
   * Of siblings' incidents that are alike, one is enough.
   */
  unresolved: readonly Incident[];
  settings: IncidentSettings;
  tags: string[];
}

/** Where only some answers have a drift, it has ended once so many checks in a row have not met it. */
export const CHECKS_WITHOUT_MIXED = 10;
const KEPT_SNAPSHOTS = 20;
const HOUR_MS = 3_600_000;

/** The siblings' incidents of a kind. Only those with the same tags count, as other tags may alert other people. */
export const siblingIncidents = ({ unresolved, report, tags }: IncidentFacts, kind: Incident['kind']): Incident[] =>
  unresolved.filter((other) => other.kind === kind && other.target !== report.id && other.tags.join() === tags.join());

/** If a sibling already has an incident with all these causes, the new one joins its group and alerts nobody. */
function open(
  facts: IncidentFacts,
  details: Pick<
    Incident,
    'kind' | 'severity' | 'summary' | 'causes' | 'snapshots' | 'baseline' | 'approvedAt' | 'mixed'
  >,
): Transition {
  const { report, tags, now, newId } = facts;
  const sibling = siblingIncidents(facts, details.kind).find(({ causes }) =>
    details.causes.every((cause) => causes.includes(cause)),
  );
  const id = newId();
  const incident: Incident = {
    id,
    target: report.id,
    state: 'open',
    group: sibling?.group ?? id,
    tags,
    openedAt: now.toISOString(),
    alertedAt: now.toISOString(),
    reminders: 0,
    ...details,
  };
  return sibling ? { incident } : { incident, event: 'opened' };
}

/** People are told only when the last incident of a group is resolved. */
export function resolve(
  incident: Incident,
  resolution: Incident['resolution'],
  unresolved: readonly Incident[],
  now: Date,
): Transition {
  const isLastOfGroup = !unresolved.some(({ id, group }) => id !== incident.id && group === incident.group);
  return {
    incident: { ...incident, state: 'resolved', resolvedAt: now.toISOString(), resolution },
    event: isLastOfGroup ? 'resolved' : undefined,
  };
}

export const reminderDueAt = ({ alertedAt }: Incident, { remindHours }: IncidentSettings): number =>
  Date.parse(alertedAt) + remindHours * HOUR_MS;

/** Only a group's oldest incident sends reminders, and only while nobody has acknowledged any in the group. */
function remindIfDue(incident: Incident, { unresolved, settings, now }: IncidentFacts): Transition {
  const group = unresolved.filter((other) => other.group === incident.group);
  const isOldest = group[0]?.id === incident.id;
  const isAcknowledged = group.some(({ state }) => state === 'acknowledged');
  const isDue = now.getTime() >= reminderDueAt(incident, settings) && incident.reminders < settings.reminders;
  if (!isDue || !isOldest || isAcknowledged) return { incident };
  return {
    incident: { ...incident, reminders: incident.reminders + 1, alertedAt: now.toISOString() },
    event: 'reminder',
  };
}

function resolutionOf(incident: Incident, report: InstanceReport): Incident['resolution'] {
  const { causes } = incident;
  if (!isFromSameBaseline(incident, report)) return 'approved';
  if (report.ignored.some((finding) => causes.includes(causeOf(finding)))) return 'overridden';
  const wasRepaired = ({ name, repairedFor }: MappingReport) =>
    repairedFor === report.snapshot && causes.some((cause) => cause.startsWith(`${MAPPING}${name} `));
  return report.mappings.some(wasRepaired) ? 'repaired' : 'reverted';
}

function summaryOf({ findings, mappings }: InstanceReport, confirmed: readonly string[]): string {
  const first =
    findings.find((finding) => confirmed.includes(causeOf(finding)))?.message ??
    `the mapping ${mappings.find(isInTrouble)?.name} is broken`;
  const others = confirmed.filter((cause) => !cause.startsWith(MAPPING)).length - 1;
  return others > 0 ? `${first}, and ${plural(others, 'other change')}` : first;
}

function driftTransition(current: Incident | undefined, facts: IncidentFacts): Transition | undefined {
  const { report, confirmed, states, unresolved, now } = facts;
  if (!confirmed || report.state === 'unreachable' || report.state === 'unapproved') return undefined;
  if (confirmed.length === 0) {
    const resolution = current && resolutionOf(current, report);
    const mayComeBack =
      current?.mixed && resolution === 'reverted' && states.slice(0, CHECKS_WITHOUT_MIXED).includes('drifted');
    return current && !mayComeBack ? resolve(current, resolution, unresolved, now) : undefined;
  }

  const severity: Severity = confirmed.some((cause) => cause.endsWith(':breaking')) ? 'breaking' : 'warning';
  const snapshots = { ...current?.snapshots, [report.snapshot ?? '']: causesOf(report) };
  const latest = {
    summary: summaryOf(report, confirmed) + (facts.isMixed ? `. ${MIXED_ANSWERS}` : ''),
    mixed: facts.isMixed || undefined,
    approvedAt: report.baseline?.at,
    blindSpots: emptyListNotes(report.notes),
    baseline: report.baseline?.hash,
    snapshots: Object.fromEntries(Object.entries(snapshots).slice(-KEPT_SNAPSHOTS)),
  };
  if (!current) return open(facts, { kind: 'drift', severity, causes: confirmed, ...latest });

  // A finding stays a cause, so that one that comes and goes alerts once. A repaired mapping does not: its next break is new.
  const kept = current.causes.filter((cause) => !cause.startsWith(MAPPING) || confirmed.includes(cause));
  const gained = confirmed.filter((cause) => !current.causes.includes(cause));
  if (gained.length === 0) return remindIfDue({ ...current, ...latest, causes: kept }, facts);
  const worst = rankOf(severity) > rankOf(current.severity) ? severity : current.severity;
  const grown = { causes: [...kept, ...gained], severity: worst, alertedAt: now.toISOString() };
  return { incident: { ...current, ...latest, ...grown, state: 'open', acknowledged: undefined }, event: 'grew' };
}

function outageTransition(current: Incident | undefined, facts: IncidentFacts): Transition | undefined {
  const { report, states, settings, unresolved, now } = facts;
  const lastChecks = (count: number, are: 'failures' | 'successes') =>
    states.length >= count &&
    states.slice(0, count).every((state) => (state === 'unreachable') === (are === 'failures'));
  const summary = report.error ?? '';
  if (!current) {
    if (!lastChecks(settings.failures, 'failures')) return undefined;
    return open(facts, { kind: 'unreachable', severity: 'warning', summary, causes: [], snapshots: {} });
  }
  if (lastChecks(settings.recoveries, 'successes')) return resolve(current, 'recovered', unresolved, now);
  return report.state === 'unreachable' ? remindIfDue({ ...current, summary }, facts) : undefined;
}

/** What one check does to its instance's incidents. An instance has at most one unresolved incident of each kind. */
export function transitionsOf(facts: IncidentFacts): Transition[] {
  const current = (kind: Incident['kind']) =>
    facts.unresolved.find((incident) => incident.kind === kind && incident.target === facts.report.id);
  return [outageTransition(current('unreachable'), facts), driftTransition(current('drift'), facts)].filter(
    (transition) => transition !== undefined,
  );
}
