import { isInTrouble } from '../model/causes.ts';
import { countBySeverity, overriddenIn } from '../model/finding.ts';
import type { InstanceReport } from '../model/instance.ts';
import { isBroken } from '../model/mapping.ts';
import type { NoticeBook } from '../model/notice.ts';
import type { CheckRecord } from '../model/status.ts';
import type { StoredCheck } from '../store/store.ts';
import type { Analysed } from './analyse.ts';
import type { CacheMiss } from './cache.ts';
import type { Assessment } from './mappings/assess.ts';
import { FEED_NOTE } from './notices/changelog.ts';
import type { CollectedNotices } from './notices/collect.ts';

/** Everything that one check found. */
export interface CheckResult extends StoredCheck {
  /** What is known of the instance's deprecations after this check. */
  book: NoticeBook;
  /** Absent where the mappings were not assessed again. */
  assessments: Assessment[] | undefined;
  /** Why the last check's work could not be reused. */
  cacheMiss?: CacheMiss | undefined;
}

/** A mapping can break where no contract shows it, as when a unit changes, so a broken one is drift by itself. */
function withMappings(report: InstanceReport, assessments: readonly Assessment[] | undefined): InstanceReport {
  if (!assessments) return report;
  const mappings = assessments.map((assessment) => assessment.report);
  return { ...report, mappings, state: mappings.some(isBroken) ? 'drifted' : report.state };
}

/** The summary that the instance's history keeps. */
function recordOf(report: InstanceReport, started: Date): CheckRecord {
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

export function resultOf(
  analysed: Analysed,
  assessments: Assessment[] | undefined,
  { book, notices, notes: feedNotes }: CollectedNotices,
  started: Date,
): CheckResult {
  // A reused report still has the last check's note on the changelog.
  const notes = [...analysed.report.notes.filter((note) => !note.startsWith(FEED_NOTE)), ...feedNotes];
  const report = { ...withMappings(analysed.report, assessments), notices, notes };
  const { cache, cacheMiss, declared, packed, packedBaseline } = analysed;
  return {
    report,
    check: recordOf(report, started),
    book,
    assessments,
    declared,
    packed,
    packedBaseline,
    cacheMiss,
    // A mapping in trouble is assessed at every check, so that the daemon has its proposal even if the CLI saw the break first.
    cache: report.mappings.some(isInTrouble) ? undefined : cache,
  };
}
