import { DAY_MS } from '../model/days.ts';
import type { FeedState, Sighting } from '../model/notice.ts';
import type { FeedReading } from './feed.ts';

/** A feed never says that it withdraws something, so its notices stand this long. */
const DAYS_AFTER_SUNSET = 30;
const DAYS_WITHOUT_DATE = 90;
const MOST_SEEN = 5000;

/**
 * Takes a reading into what was known. An entry that is new counts; of the entries that were there at the first
 * reading, only those whose date is still to come or has just passed.
 */
export function advanceFeed(known: FeedState | undefined, url: string, reading: FeedReading, now: Date): FeedState {
  const earlier = known?.url === url ? known : undefined;
  const seen = new Set(earlier?.seen);
  const kept = new Map(earlier?.sightings.map((sighting) => [sighting.key, sighting]));
  const inDays = (from: number, days: number) => new Date(from + days * DAY_MS).toISOString();
  const keepUntil = ({ key, sunsetAt }: Sighting, isNew: boolean) => {
    const dated = sunsetAt && inDays(Date.parse(sunsetAt), DAYS_AFTER_SUNSET);
    const undated = isNew
      ? inDays(now.getTime(), sunsetAt ? DAYS_AFTER_SUNSET : DAYS_WITHOUT_DATE)
      : kept.get(key)?.keepUntil;
    return [dated ?? '', undated ?? ''].sort()[1] ?? '';
  };
  const current = reading.flatMap(({ entry, sightings }) =>
    sightings.map((sighting) => ({
      ...sighting,
      keepUntil: keepUntil(sighting, earlier !== undefined && !seen.has(entry)),
    })),
  );
  // An entry that is still in the feed speaks for itself, also when it was edited to say less.
  const listed = new Set(reading.map(({ entry }) => entry));
  const scrolledAway = [...kept.values()].filter(({ key }) => !listed.has(key.split(' ')[1] ?? ''));
  return {
    url,
    seen: [...new Set([...listed, ...seen])].slice(0, MOST_SEEN),
    sightings: [...current, ...scrolledAway].filter((sighting) => sighting.keepUntil > now.toISOString()),
  };
}
