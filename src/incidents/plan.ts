import type { CheckResult } from '../check/result.ts';
import { type Instance, isResolved, tagsOf } from '../config/instance.ts';
import { DEFAULT_INCIDENTS } from '../config/schema.ts';
import { causeOf, causeOfMapping } from '../model/causes.ts';
import type { Incident } from '../model/incident.ts';
import type { InstanceReport, InstanceState } from '../model/instance.ts';
import type { NoticeBook } from '../model/notice.ts';
import type { CheckRecord } from '../model/status.ts';
import type { OutboxItem } from '../store/deliveries.ts';
import type { Alerted, Consequences } from '../store/store.ts';
import { AlertBuilder, type AlertContext } from './alert-builder.ts';
import type { Confirmed } from './confirmation.ts';
import { planNoticeAlerts } from './notices.ts';
import {
  CHECKS_WITHOUT_MIXED,
  type Clock,
  type IncidentFacts,
  reminderDueAt,
  siblingIncidents,
  type Transition,
  transitionsOf,
} from './transitions.ts';

/** A repair that `autoApply` has made since the mapping was assessed. */
export interface AppliedRepair {
  name: string;
  /** Absent where the check of another instance that shares the file wrote it, and has alerted for it. */
  written?: { file: string; version: number };
}

/** A check, and what was stored of its instance before it. */
export interface CheckFacts {
  instance: Instance;
  result: Pick<CheckResult, 'check' | 'report' | 'book'>;
  confirmed: Confirmed;
  isMixed: boolean;
  applied: readonly AppliedRepair[];
  /** Newest first, at least `historyNeeded` rows where there are that many. */
  history: readonly Pick<CheckRecord, 'state' | 'times' | 'snapshot'>[];
  unresolved: IncidentFacts['unresolved'];
  alerted: Alerted;
}

export interface CheckPlan extends Consequences {
  /** Only those that have changed. */
  incidents: Incident[];
  /** When the same result could lead to something new, such as a reminder. Until then, planning again can be skipped. */
  replanAt: number;
}

/**
 * Only a group's oldest incident sends reminders. When that one is resolved the duty passes to the next, whose own checks
 * have not changed, so an instance with an incident plans again at least this often.
 */
const REPLAN_WITH_INCIDENT_MS = 3_600_000;

const incidentSettingsOf = (instance: Instance) =>
  isResolved(instance) ? instance.settings.incidents : DEFAULT_INCIDENTS;

/** How many earlier checks the thresholds for outages and for mixed answers look at. */
export function historyNeeded(instance: Instance): number {
  const { failures, recoveries } = incidentSettingsOf(instance);
  return Math.max(failures, recoveries, CHECKS_WITHOUT_MIXED);
}

/** Whether the same drift showed a few checks ago, and the approved contract in between. */
function hasComeBack({ state, snapshot }: InstanceReport, history: CheckFacts['history']): boolean {
  const then = history.findIndex((row) => row.state === 'drifted' && row.snapshot === snapshot);
  const since = history.slice(0, Math.max(0, then));
  return (
    state === 'drifted' &&
    since.some((row) => row.state === 'trusted' && row.snapshot !== snapshot) &&
    since.reduce((checks, { times }) => checks + times, 0) < CHECKS_WITHOUT_MIXED
  );
}

function incidentFactsOf(check: CheckFacts, { now, newId }: Clock): IncidentFacts {
  const { instance, applied, history, unresolved } = check;
  const { report } = check.result;
  const needed = historyNeeded(instance);
  const earlier = history.flatMap(({ state, times }) => Array<InstanceState>(Math.min(times, needed)).fill(state));
  // A mapping that is already repaired opens no incident.
  const repaired = report.mappings.filter(({ name }) => applied.some((each) => each.name === name)).map(causeOfMapping);
  return {
    report,
    confirmed: check.confirmed?.filter((cause) => !repaired.includes(cause)),
    isMixed: check.isMixed || hasComeBack(report, history),
    states: [report.state, ...earlier],
    unresolved,
    settings: incidentSettingsOf(instance),
    tags: tagsOf(instance),
    now,
    newId,
  };
}

function hasEscalated(
  { severity, state }: Incident,
  before: readonly Incident[],
  restOfGroup: readonly Incident[],
): boolean {
  const earlier = [...before, ...restOfGroup];
  const hasBecomeBreaking =
    severity === 'breaking' && earlier.length > 0 && earlier.every((each) => each.severity !== severity);
  return hasBecomeBreaking || (state === 'open' && before.some((each) => each.state === 'acknowledged'));
}

/** Alerts for the confirmed causes that are new, both to this instance's incident and to the rest of its group. */
function driftAlerts(check: CheckFacts, facts: IncidentFacts, incident: Incident | undefined, alerts: AlertBuilder) {
  const { report, confirmed, unresolved } = facts;
  if (!confirmed) return { items: [] };
  const before = unresolved.filter(({ id }) => id === incident?.id);
  const restOfGroup = siblingIncidents(facts, 'drift').filter(({ group }) => group === incident?.group);
  const known = new Set([...before, ...restOfGroup].flatMap(({ causes }) => causes));
  // An info finding is never a cause, so it needs no confirmation.
  const findings = report.findings.filter((each) => each.severity === 'info' || confirmed.includes(causeOf(each)));
  const alerted = incident && { ...incident, escalated: hasEscalated(incident, before, restOfGroup) || undefined };
  const drift = alerts.drift({ ...check.result, report: { ...report, findings } }, check.alerted, known, alerted);

  // A drift alert names the broken mappings, so a channel that gets one needs no other.
  const withDriftAlert = new Set(drift.items.map(({ channel }) => channel));
  const ofMappings = report.mappings
    .filter((mapping) => confirmed.includes(causeOfMapping(mapping)) && !known.has(causeOfMapping(mapping)))
    .flatMap((mapping) => alerts.mapping(mapping, undefined, alerted))
    .filter(({ channel }) => !withDriftAlert.has(channel));
  return { alerted: drift.alerted, items: [...drift.items, ...ofMappings] };
}

export function repairAlerts(
  { mappings }: InstanceReport,
  applied: readonly AppliedRepair[],
  incident: Incident | undefined,
  alerts: AlertBuilder,
): OutboxItem[] {
  return mappings.flatMap((mapping) => {
    const written = applied.find(({ name }) => name === mapping.name)?.written;
    return written ? alerts.mapping(mapping, written, incident) : [];
  });
}

/** A drift incident that opens or grows has no alert here, as `driftAlerts` tells of its causes. */
function incidentAlerts({ incident, event }: Transition, alerts: AlertBuilder): OutboxItem[] {
  if (event === 'reminder' || event === 'resolved') return alerts.incident(`incident.${event}`, incident);
  return event === 'opened' && incident.kind === 'unreachable' ? alerts.incident('target.unreachable', incident) : [];
}

function replanAtOf(facts: IncidentFacts, transitions: readonly Transition[], book: NoticeBook): number {
  const now = facts.now.getTime();
  const after = [...facts.unresolved, ...transitions.map(({ incident }) => incident)];
  const own = [...new Map(after.map((incident) => [incident.id, incident])).values()].filter(
    ({ target, state }) => target === facts.report.id && state !== 'resolved',
  );
  // An outage and a drift with mixed answers end, and a notice closes, after a number of checks, so each of those checks must be planned.
  const isCountingRecoveries = own.some(({ kind, mixed }) => kind === 'unreachable' || mixed);
  const isCountingMisses = Object.values(book.told ?? {}).some(({ misses }) => misses > 0);
  if (isCountingRecoveries || isCountingMisses) return now;
  const moments = own.flatMap((incident) => [now + REPLAN_WITH_INCIDENT_MS, reminderDueAt(incident, facts.settings)]);
  return Math.min(...moments.filter((moment) => moment > now));
}

/** Decides which incidents and alerts a check leads to. */
export function planCheck(check: CheckFacts, context: AlertContext): CheckPlan {
  const facts = incidentFactsOf(check, context);
  const { report, unresolved, tags } = facts;
  const alerts = new AlertBuilder(context, report.id, tags);
  const transitions = transitionsOf(facts);
  const incident = transitions.find((each) => each.incident.kind === 'drift' && each.event !== 'resolved')?.incident;
  const drift = driftAlerts(check, facts, incident, alerts);
  const wasCaptured = report.state !== 'unreachable';
  const notices = planNoticeAlerts(
    check.instance,
    { book: check.result.book, notices: report.notices, wasCaptured },
    alerts,
  );

  const hasChanged = (after: Incident) =>
    JSON.stringify(after) !== JSON.stringify(unresolved.find(({ id }) => id === after.id));
  return {
    incidents: transitions.map((each) => each.incident).filter(hasChanged),
    items: [
      ...drift.items,
      ...repairAlerts(report, check.applied, incident, alerts),
      ...transitions.flatMap((transition) => incidentAlerts(transition, alerts)),
      ...notices.items,
    ],
    alerted: drift.alerted,
    book: notices.book,
    replanAt: replanAtOf(facts, transitions, notices.book),
  };
}
