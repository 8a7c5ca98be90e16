import { groupBy } from '../collections/maps.ts';
import { matchesSubject } from '../contracts/findings/policy.ts';
import { DAY_MS, dayOf } from '../model/days.ts';
import { byCodeUnit } from '../model/json.ts';
import type { Notice, Sighting, Snooze } from '../model/notice.ts';
import { sha256 } from '../text/stringify.ts';
import { plural, visible } from '../text/visible.ts';

export interface NoticeRules {
  uses?: readonly string[];
  /** Subjects that are known to be called in other ways than `uses`. */
  called?: ReadonlySet<string>;
  snooze?: readonly Snooze[];
}

const MOST_SUBJECTS = 50;
const MOST_EVIDENCE = 10;

const daysUntil = (iso: string, now: Date): number => Math.ceil((Date.parse(iso) - now.getTime()) / DAY_MS) + 0;

const earliest = (dates: (string | undefined)[]) => dates.filter((date) => date !== undefined).sort()[0];

function messageOf(
  { subject, path, sunsetAt, daysLeft = 0, unreadableDate, hasMoved, successor }: Omit<Notice, 'message'>,
  title: string | undefined,
  isWhole: boolean,
): string {
  const day = sunsetAt?.slice(0, 10);
  const when = daysLeft > 0 ? `sunsets on ${day}, in ${plural(daysLeft, 'day')}` : `passed its sunset on ${day}`;
  if (title !== undefined)
    return `The changelog says "${title}"${subject ? `, naming ${subject}` : ''}${day ? `; it ${when}` : ''}`;
  const what = isWhole ? 'The whole source' : path === undefined ? subject : `\`${path}\` of ${subject}`;
  if (day) return `${what} ${when}`;
  if (hasMoved) return `${what} has moved permanently to ${successor}`;
  return `${what} is deprecated${unreadableDate === undefined ? '' : `, with a date that cannot be read: "${unreadableDate}"`}`;
}

function noticeOf(sightings: readonly Sighting[], { uses = [], called, snooze = [] }: NoticeRules, now: Date): Notice {
  const first = <K extends keyof Sighting>(fact: K) =>
    sightings.find((sighting) => sighting[fact] !== undefined)?.[fact];
  const usedBy = first('usedBy');
  const isCalled = (subject: string) =>
    called?.has(subject) === true || uses.some((pattern) => matchesSubject(pattern, subject));
  // That a subject is called says nothing of a field, once it is known which fields are used.
  const isFieldKnown = usedBy !== undefined && first('path') !== undefined;
  const isUsed = (subject: string) => usedBy?.includes(subject) === true || (!isFieldKnown && isCalled(subject));
  const all = [...new Set(sightings.flatMap(({ subjects }) => subjects))];
  const used = all.filter(isUsed);
  const subjects = [...new Set([...used, ...all])];
  const id = sha256(first('key') ?? '').slice(0, 12);
  const sunsetAt = earliest(sightings.map((sighting) => sighting.sunsetAt));
  const today = dayOf(now);
  const concerned = used.length > 0 ? used : all;
  const snoozed = snooze.find(
    ({ until, id: snoozedId = id, subject: pattern }) =>
      until >= today &&
      snoozedId === id &&
      (pattern === undefined ||
        (concerned.length > 0 && concerned.every((subject) => matchesSubject(pattern, subject)))),
  );
  const notice = {
    id,
    subject: subjects[0],
    subjects: subjects.slice(0, MOST_SUBJECTS),
    subjectCount: subjects.length,
    path: first('path'),
    deprecatedAt: earliest(sightings.map(({ deprecatedAt }) => deprecatedAt)),
    sunsetAt,
    daysLeft: sunsetAt === undefined ? undefined : daysUntil(sunsetAt, now),
    unreadableDate: first('unreadableDate'),
    successor: first('successor'),
    hasMoved: sightings.every(({ hasMoved }) => hasMoved) || undefined,
    links: [...new Set(sightings.flatMap(({ links }) => links))],
    // Whatever answered a request is something that is called.
    used: used.length > 0 || sightings.some(({ origin }) => origin === 'response' || origin === 'traffic'),
    usedAt: first('usedAt'),
    snoozed: snoozed && { until: snoozed.until, reason: snoozed.reason },
    evidence: sightings.flatMap(({ origin, evidence, sunsetAt: date }) =>
      evidence.slice(0, MOST_EVIDENCE).map((text) => ({ origin, text, sunsetAt: date })),
    ),
  };
  return { ...notice, message: visible(messageOf(notice, first('title'), first('key') === '')) };
}

/** Soonest first; those without a date last. */
export function bySunset(a: Notice, b: Notice): number {
  return (
    byCodeUnit(a.sunsetAt ?? '~', b.sunsetAt ?? '~') ||
    Number(b.used) - Number(a.used) ||
    byCodeUnit(a.message, b.message)
  );
}

/** Makes one notice of all the sightings of one thing. Of their dates, the earliest counts. */
export function composeNotices(sightings: readonly Sighting[], rules: NoticeRules, now: Date): Notice[] {
  return groupBy(sightings, ({ key }) => key)
    .map((group) => noticeOf(group, rules, now))
    .sort(bySunset);
}

/** Whether a notice fails a check. A date that only stored traffic gave was not captured by that check, and does not. */
export function isDue({ used, snoozed, evidence }: Notice, withinDays: number, now: Date): boolean {
  return (
    used &&
    !snoozed &&
    evidence.some(
      ({ origin, sunsetAt }) =>
        origin !== 'traffic' && sunsetAt !== undefined && daysUntil(sunsetAt, now) <= withinDays,
    )
  );
}
