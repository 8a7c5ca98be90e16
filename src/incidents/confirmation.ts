import { causesOf } from '../model/causes.ts';
import type { Incident } from '../model/incident.ts';
import type { InstanceReport } from '../model/instance.ts';
import { emptyListNotes } from '../schema/samples/compare.ts';

// A drift's start and its end count only when two captures in a row show them, so that one bad server behind a vendor's
// load balancer alerts nobody. A "cause" is a finding from warning up, or a mapping in trouble.

/** The causes that count. It is undefined where the captures settle nothing, and then no drift incident changes. */
export type Confirmed = string[] | undefined;

/** An empty list shows no drift, but it does not show that a drift in its records has ended either. */
function hasNewlyEmptyList(report: InstanceReport, incident: Incident): boolean {
  return emptyListNotes(report.notes).some((note) => !incident.blindSpots?.includes(note));
}

/** What one capture settles, given the instance's unresolved drift incident. It may call for a second capture. */
export function confirmByOneCapture(
  report: InstanceReport,
  incident: Incident | undefined,
): Confirmed | 'capture-again' {
  if (report.state === 'unreachable') return undefined;
  const causes = causesOf(report);
  if (causes.some((cause) => !incident?.causes.includes(cause))) return 'capture-again';
  // After an approval, the drift has ended because a person said so.
  if (!incident || incident.baseline !== report.baseline?.hash) return causes;
  if (hasNewlyEmptyList(report, incident)) return undefined;
  return causes.length === 0 ? 'capture-again' : causes;
}

/** The causes that both captures show. Captures that have causes, but none in common, settle nothing. */
export function confirmByTwoCaptures(first: InstanceReport, second: InstanceReport): Confirmed {
  if (second.state === 'unreachable') return undefined;
  const before = causesOf(first);
  const after = causesOf(second);
  if (before.length === 0 && after.length === 0) return [];
  const inBoth = after.filter((cause) => before.includes(cause));
  return inBoth.length > 0 ? inBoth : undefined;
}

export const isFullyConfirmed = (report: InstanceReport, confirmed: Confirmed): boolean =>
  confirmed?.length === causesOf(report).length;
