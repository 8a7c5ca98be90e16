import { countBySeverity, overriddenIn, reaches } from '../model/finding.ts';
import type { InstanceReport, Outcome } from '../model/instance.ts';
import { isBroken } from '../model/mapping.ts';
import type { CheckRecord } from '../model/status.ts';
import type { Assessment } from './mappings/assess.ts';

export type Failure = Pick<InstanceReport, 'error' | 'steps'>;

export function reportOf(id: string, outcome: Outcome): InstanceReport {
  if (outcome.baseline)
    return {
      id,
      state: reaches(outcome.findings, 'warning') ? 'drifted' : 'trusted',
      ...outcome,
      notices: [],
      mappings: [],
    };
  return {
    id,
    state: 'unapproved',
    ...outcome,
    notices: [],
    mappings: [],
    error: `it has no baseline yet. Make one with: driftmend approve ${id}`,
  };
}

/** A mapping can break where no contract shows it, as when a unit changes. */
export function withMappings(report: InstanceReport, assessments: readonly Assessment[] | undefined): InstanceReport {
  if (!assessments) return report;
  const mappings = assessments.map((assessment) => assessment.report);
  return { ...report, mappings, state: mappings.some(isBroken) ? 'drifted' : report.state };
}

export function reportOfFailure(id: string, failure: Failure): InstanceReport {
  return { id, state: 'unreachable', findings: [], ignored: [], notes: [], notices: [], mappings: [], ...failure };
}

export function checkOf(report: InstanceReport, started: Date): CheckRecord {
  const { state, findings, mappings, snapshot, error } = report;
  return {
    checkedAt: started.toISOString(),
    since: started.toISOString(),
    times: 1,
    durationMs: Date.now() - started.getTime(),
    state,
    counts: countBySeverity(findings),
    overridden: overriddenIn(report).length,
    mappings: {
      broken: mappings.filter(isBroken).length,
      repairable: mappings.filter(({ status }) => status === 'repaired').length,
    },
    snapshot,
    error,
  };
}
