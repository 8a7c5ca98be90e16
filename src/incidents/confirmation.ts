import { causesOf } from '../model/causes.ts';
import { type Incident, isFromSameBaseline } from '../model/incident.ts';
import type { InstanceReport } from '../model/instance.ts';
import { emptyListNotes } from '../schema/samples/compare.ts';

// A drift's start and its end are confirmed by further captures, made at once. Then one bad answer alerts nobody, and
// a rollout that has reached only some of a vendor's servers is told from a change that comes and goes. A "cause" is a
// finding from warning up, or a mapping in trouble.

/** The causes that count. It is undefined where the captures settle nothing, and then no drift incident changes. */
export type Confirmed = string[] | undefined;

export interface Confirmation {
  confirmed: Confirmed;
  /** Some answers have the drift, and some do not. */
  isMixed: boolean;
  /** Which of the captures is the check's result: the last of those with the most confirmed causes. */
  shown: number;
}

const CAPTURES = 3;
/** A cause that only one of the captures has gets this many in all to show again. */
const MOST_CAPTURES = 5;

/** An empty list shows no drift, but it does not show that a drift in its records has ended either. */
function hasNewlyEmptyList(report: InstanceReport, incident: Incident): boolean {
  return emptyListNotes(report.notes).some((note) => !incident.blindSpots?.includes(note));
}

function confirmByOneCapture(report: InstanceReport, incident: Incident | undefined): Confirmed | 'capture-again' {
  if (report.state === 'unreachable') return undefined;
  const causes = causesOf(report);
  if (causes.some((cause) => !incident?.causes.includes(cause))) return 'capture-again';
  // After an approval, the drift has ended because a person said so.
  if (!incident || !isFromSameBaseline(incident, report)) return causes;
  if (hasNewlyEmptyList(report, incident)) return undefined;
  return causes.length === 0 ? 'capture-again' : causes;
}

/** What the captures of one check settle, given the instance's unresolved drift incident. They may call for another. */
export function confirm(
  reports: readonly InstanceReport[],
  incident: Incident | undefined,
): Confirmation | 'capture-again' {
  const [first] = reports;
  if (first && reports.length === 1) {
    const confirmed = confirmByOneCapture(first, incident);
    return confirmed === 'capture-again' ? confirmed : { confirmed, isMixed: false, shown: 0 };
  }
  const hasFailed = reports.at(-1)?.state === 'unreachable';
  const captures = reports.slice(0, hasFailed ? -1 : undefined).map((report) => new Set(causesOf(report)));
  const seen = [...new Set(captures.flatMap((causes) => [...causes]))];
  const isKnown = (cause: string) => incident?.causes.includes(cause) ?? false;
  const confirmed = seen.filter((cause) => isKnown(cause) || captures.filter((causes) => causes.has(cause)).length > 1);
  const needed = confirmed.length === 0 && seen.length > 0 ? MOST_CAPTURES : CAPTURES;
  if (!hasFailed && captures.length < needed) return 'capture-again';

  // A cause that the first captures lack and all later ones have may just have begun.
  const comesAndGoes = (cause: string) => {
    const since = isKnown(cause) ? 0 : captures.findIndex((causes) => causes.has(cause));
    return captures.slice(since).some((causes) => !causes.has(cause));
  };
  const counts = captures.map((causes) => confirmed.filter((cause) => causes.has(cause)).length);
  const isSettled = captures.length > 1 && (confirmed.length > 0 || seen.length === 0);
  return {
    confirmed: isSettled ? confirmed : undefined,
    isMixed: confirmed.some(comesAndGoes),
    shown: counts.lastIndexOf(Math.max(...counts)),
  };
}

export const isFullyConfirmed = (report: InstanceReport, confirmed: Confirmed): boolean =>
  confirmed?.length === causesOf(report).length;
