import { groupBy } from '../collections/maps.ts';
import type { Severity } from '../model/finding.ts';
import { own } from '../model/json.ts';
import type { Notice, Told } from '../model/notice.ts';

export type NoticeEventType = 'digest' | 'opened' | 'escalated' | 'moved' | 'passed' | 'closed';

export interface NoticeEvent {
  type: NoticeEventType;
  severity: Severity;
  notices: (Notice & { previousSunsetAt?: string; closedBecause?: 'withdrawn' | 'unused' })[];
}

const URGENT_DAYS = 7;
/** A header may come from only some of a vendor's servers, so one answer without it withdraws nothing. */
const MISSES_OF_A_HEADER = 3;
/** Some vendors compute the date for each response, so that it creeps. */
const LEAST_MOVE_MS = 12 * 3_600_000;

/** A changelog entry that names no subject may concern anyone. */
const concernsTeam = (notice: Notice) =>
  notice.used || (notice.subjectCount === 0 && notice.evidence.some(({ origin }) => origin === 'feed'));

function hasMoved(before: string | undefined, after: string | undefined): boolean {
  return before === undefined || after === undefined
    ? before !== after
    : Math.abs(Date.parse(before) - Date.parse(after)) >= LEAST_MOVE_MS;
}

function eventOf(notice: Notice, step: number | undefined, earlier: Told | undefined): NoticeEventType | undefined {
  if (!earlier) return 'opened';
  if (hasMoved(earlier.notice.sunsetAt, notice.sunsetAt)) return 'moved';
  if (step === undefined || step >= (earlier.step ?? Infinity)) return undefined;
  return step === 0 ? 'passed' : 'escalated';
}

/**
 * What there is to say of an instance's notices, given what has been said. `told` is absent at the first capture.
 * Only a fresh capture can show that a notice is gone.
 */
export function escalate(
  told: Readonly<Record<string, Told>> | undefined,
  notices: readonly Notice[],
  steps: readonly number[],
  isFresh: boolean,
): { told: Record<string, Told>; events: NoticeEvent[] } {
  const next: Record<string, Told> = {};
  const news: (Omit<NoticeEvent, 'notices'> & { notice: NoticeEvent['notices'][number] })[] = [];
  for (const notice of notices.filter(concernsTeam)) {
    const earlier = own(told ?? {}, notice.id);
    const { daysLeft = Infinity } = notice;
    const step = [0, ...steps].sort((a, b) => a - b).find((days) => daysLeft <= days);
    const type = notice.snoozed ? undefined : told ? eventOf(notice, step, earlier) : 'digest';
    const severity = daysLeft <= URGENT_DAYS ? 'breaking' : 'warning';
    if (type) {
      news.push({
        type,
        severity,
        notice: { ...notice, previousSunsetAt: type === 'moved' ? earlier?.notice.sunsetAt : undefined },
      });
      next[notice.id] = { notice, severity, step, misses: 0 };
    } else if (earlier) {
      next[notice.id] = { ...earlier, misses: 0 };
    }
  }
  for (const [id, earlier] of Object.entries(told ?? {}).filter(([each]) => !(each in next))) {
    const isUnused = notices.some((notice) => notice.id === id);
    const isHeader = earlier.notice.evidence.some(({ origin }) => origin === 'response' || origin === 'traffic');
    const misses = earlier.misses + Number(isFresh);
    if (!isUnused && misses < (isHeader ? MISSES_OF_A_HEADER : 1)) next[id] = { ...earlier, misses };
    else
      news.push({
        type: 'closed',
        severity: earlier.severity,
        notice: { ...earlier.notice, closedBecause: isUnused ? 'unused' : 'withdrawn' },
      });
  }
  const events = groupBy(news, ({ type }) => type).map((group) => ({
    type: group[0]?.type ?? 'opened',
    severity: group.some(({ severity }) => severity === 'breaking') ? ('breaking' as const) : ('warning' as const),
    notices: group.map(({ notice }) => notice),
  }));
  return { told: next, events };
}
