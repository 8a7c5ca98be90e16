import { randomUUID } from 'node:crypto';
import type { TargetSettings } from '../config/schema.ts';
import { causeOf, causesOf, isInTrouble, MAPPING } from '../model/causes.ts';
import { rankOf, type Severity } from '../model/finding.ts';
import type { Incident } from '../model/incident.ts';
import type { InstanceReport, InstanceState } from '../model/instance.ts';
import { emptyListNotes } from '../schema/samples/compare.ts';
import { plural } from '../text/visible.ts';

export interface Step {
  incident: Incident;
  /** Absent where the incident changes without anyone being told. */
  event?: 'opened' | 'grew' | 'reminder' | 'resolved' | undefined;
}

export interface Situation {
  report: InstanceReport;
  /** The causes that two captures in a row have shown; undefined where the captures disagree on whether there are any. */
  confirmed: string[] | undefined;
  /** The states of the latest checks, this one first. */
  states: readonly InstanceState[];
  /** The instance's unresolved incidents, and one of each likeness among its siblings'. */
  unresolved: readonly Incident[];
  settings: TargetSettings['incidents'];
  tags: string[];
  now: Date;
}

const KEPT_SNAPSHOTS = 20;
const HOUR_MS = 3_600_000;

/** Other instances' incidents of a kind that are routed like this one's. */
export const siblingsOf = ({ unresolved, report, tags }: Situation, kind: Incident['kind']) =>
  unresolved.filter((other) => other.kind === kind && other.target !== report.id && other.tags.join() === tags.join());

function open(
  situation: Situation,
  details: Pick<Incident, 'kind' | 'severity' | 'summary' | 'causes' | 'snapshots' | 'baseline'>,
): Step {
  const { report, tags, now } = situation;
  const same = siblingsOf(situation, details.kind).find(({ causes }) =>
    details.causes.every((cause) => causes.includes(cause)),
  );
  const [id, at] = [randomUUID(), now.toISOString()];
  const incident: Incident = {
    id,
    target: report.id,
    state: 'open',
    group: same?.group ?? id,
    tags,
    openedAt: at,
    alertedAt: at,
    reminders: 0,
    ...details,
  };
  return same ? { incident } : { incident, event: 'opened' };
}

/** People hear of it when the last of its group ends. */
export function resolve(
  incident: Incident,
  resolution: Incident['resolution'],
  unresolved: readonly Incident[],
  now: Date,
): Step {
  const others = unresolved.some(({ id, group }) => id !== incident.id && group === incident.group);
  return {
    incident: { ...incident, state: 'resolved', resolvedAt: now.toISOString(), resolution },
    event: others ? undefined : 'resolved',
  };
}

export const reminderDueAt = ({ alertedAt }: Incident, { remindHours }: Situation['settings']): number =>
  Date.parse(alertedAt) + remindHours * HOUR_MS;

/** One member reminds for its group, and only while nobody has acknowledged any. */
function remind(incident: Incident, { unresolved, settings, now }: Situation): Step {
  const group = unresolved.filter((other) => other.group === incident.group);
  const isDue = now.getTime() >= reminderDueAt(incident, settings);
  const speaks = group[0]?.id === incident.id && group.every(({ state }) => state === 'open');
  if (!isDue || !speaks || incident.reminders >= settings.reminders) return { incident };
  return {
    incident: { ...incident, reminders: incident.reminders + 1, alertedAt: now.toISOString() },
    event: 'reminder',
  };
}

function resolutionOf({ baseline, causes }: Incident, report: InstanceReport): Incident['resolution'] {
  if (report.baseline?.hash !== baseline) return 'approved';
  if (report.ignored.some((finding) => causes.includes(causeOf(finding)))) return 'overridden';
  return report.mappings.some(
    (mapping) =>
      mapping.repairedFor === report.snapshot && causes.some((cause) => cause.startsWith(`${MAPPING}${mapping.name} `)),
  )
    ? 'repaired'
    : 'reverted';
}

function stepOfDrift(current: Incident | undefined, situation: Situation): Step | undefined {
  const { report, confirmed, unresolved, now } = situation;
  if (!confirmed || report.state === 'unreachable' || report.state === 'unapproved') return undefined;
  if (confirmed.length === 0) return current && resolve(current, resolutionOf(current, report), unresolved, now);
  const severity: Severity = confirmed.some((cause) => cause.endsWith(':breaking')) ? 'breaking' : 'warning';
  const first =
    report.findings.find((finding) => confirmed.includes(causeOf(finding)))?.message ??
    `the mapping ${report.mappings.find(isInTrouble)?.name} is broken`;
  const others = confirmed.filter((cause) => !cause.startsWith(MAPPING)).length - 1;
  const summary = others > 0 ? `${first}, and ${plural(others, 'other change')}` : first;
  const seen = { ...current?.snapshots, [report.snapshot ?? '']: causesOf(report) };
  const latest = {
    summary,
    blindSpots: emptyListNotes(report.notes),
    baseline: report.baseline?.hash,
    snapshots: Object.fromEntries(Object.entries(seen).slice(-KEPT_SNAPSHOTS)),
  };
  if (!current) return open(situation, { kind: 'drift', severity, causes: confirmed, ...latest });
  const gained = confirmed.filter((cause) => !current.causes.includes(cause));
  // A mapping that has been repaired is forgotten, so that its next break is news.
  const held = current.causes.filter((cause) => !cause.startsWith(MAPPING) || confirmed.includes(cause));
  if (gained.length === 0) return remind({ ...current, ...latest, causes: held }, situation);
  const worst = rankOf(severity) > rankOf(current.severity) ? severity : current.severity;
  const grown = { causes: [...held, ...gained], severity: worst, alertedAt: now.toISOString() };
  return { incident: { ...current, ...latest, ...grown, state: 'open', acknowledged: undefined }, event: 'grew' };
}

function stepOfOutage(current: Incident | undefined, situation: Situation): Step | undefined {
  const { report, states, settings, unresolved, now } = situation;
  const inARow = (count: number, failed: boolean) =>
    states.length >= count && states.slice(0, count).every((state) => (state === 'unreachable') === failed);
  if (!current)
    return inARow(settings.failures, true)
      ? open(situation, {
          kind: 'unreachable',
          severity: 'warning',
          summary: report.error ?? '',
          causes: [],
          snapshots: {},
        })
      : undefined;
  if (inARow(settings.recoveries, false)) return resolve(current, 'recovered', unresolved, now);
  return report.state === 'unreachable' ? remind({ ...current, summary: report.error ?? '' }, situation) : undefined;
}

/** What one check does to its instance's incidents. */
export function stepsOf(situation: Situation): Step[] {
  const own = (kind: Incident['kind']) =>
    situation.unresolved.find((each) => each.kind === kind && each.target === situation.report.id);
  return [stepOfOutage(own('unreachable'), situation), stepOfDrift(own('drift'), situation)].filter(
    (step) => step !== undefined,
  );
}
