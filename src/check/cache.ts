import type { Instance } from '../config/load.ts';
import { reminderDueAt, type Situation } from '../incidents/transitions.ts';
import { DAY_MS } from '../model/days.ts';
import type { Incident } from '../model/incident.ts';
import type { NoticeBook } from '../model/notice.ts';
import type { Calm } from '../store/store.ts';
import { sha256, stringifyJson } from '../text/stringify.ts';
import type { Seen } from './check.ts';

/** What an incident's siblings do can make it the one that reminds for them. */
const WITH_INCIDENT_MS = 3_600_000;

/** The next time that is a whole number of days from `time`. */
const nextDaily = (time: number, now: number) => now + ((((time - now) % DAY_MS) + DAY_MS) % DAY_MS || DAY_MS);

function marksOf({ memo, heard, report, book }: Seen): Omit<Calm, 'until'> | undefined {
  if (!memo || heard === undefined) return undefined;
  const { digest, etag, lastModified } = memo;
  return { digest, etag, lastModified, heard, outcome: sha256(stringifyJson([report, book.sightings])) };
}

/** The same calm for new bytes, if they have come to the same result. */
export function renewed(calm: Calm, seen: Seen): Calm | undefined {
  const marks = marksOf(seen);
  return marks?.outcome === calm.outcome ? { ...marks, until: calm.until } : undefined;
}

/** What lets the next checks end at the capture. There is none while anything counts checks, or reads more than the source. */
export function calmAfter(
  instance: Instance,
  seen: Seen,
  book: NoticeBook,
  incidents: readonly Incident[],
  { settings, now }: Situation,
): Calm | undefined {
  const [marks, { report }] = [marksOf(seen), seen];
  if (!marks || 'problem' in instance || instance.settings.feed) return undefined;
  const isCounting =
    incidents.some(({ kind }) => kind === 'unreachable') ||
    Object.values(book.told ?? {}).some(({ misses }) => misses > 0);
  if (isCounting) return undefined;
  const time = now.getTime();
  const endsWithTheDay =
    report.notices.length > 0 || instance.settings.ignore?.some(({ until }) => until !== undefined);
  const moments = [
    ...(endsWithTheDay ? [nextDaily(0, time)] : []),
    ...report.notices.flatMap(({ sunsetAt }) => (sunsetAt === undefined ? [] : nextDaily(Date.parse(sunsetAt), time))),
    ...incidents.flatMap((incident) => [time + WITH_INCIDENT_MS, reminderDueAt(incident, settings)]),
  ];
  const until = moments.reduce((first, moment) => (moment > time ? Math.min(first, moment) : first), time + DAY_MS);
  return { ...marks, until };
}
