import type { Threads } from '../../analysis/threads/pool.ts';
import type { Instance } from '../../config/load.ts';
import type { TargetSettings } from '../../config/schema.ts';
import { advanceFeed } from '../../lifecycle/feed-state.ts';
import { composeNotices } from '../../lifecycle/notices.ts';
import { sightingsInTraffic } from '../../lifecycle/traffic.ts';
import { DAY_MS } from '../../model/days.ts';
import type { FeedState, Notice, NoticeBook, TrafficRecord } from '../../model/notice.ts';
import { Connection } from '../../net/connection.ts';
import { statusFailure } from '../../net/failures.ts';
import { isSuccess } from '../../net/request.ts';
import type { CaptureContext } from '../../sources/source.ts';
import { displayUrl } from '../../text/secrets.ts';
import { sha256 } from '../../text/stringify.ts';

/** Reads a target's changelog, and takes it into what was known of it. */
export async function followFeed(
  feed: NonNullable<TargetSettings['feed']>,
  known: FeedState | undefined,
  subjects: string[],
  context: CaptureContext,
  threads: Threads,
): Promise<FeedState> {
  // The feed's own headers say nothing about the API.
  const connection = await Connection.open(feed.url, feed, { ...context, observe: undefined });
  const response = await connection.send({ url: connection.home, sizeLimit: 'responseMegabytes' });
  if (!isSuccess(response)) throw statusFailure(`GET ${displayUrl(connection.home)}`, response);
  const reading = await threads.run('readFeed', { bytes: response.bytes, subjects }, context.signal);
  return advanceFeed(known, sha256(connection.home.href), reading, new Date());
}

/** The records that are recent enough to show that a subject is still in use. */
export function recentTraffic(instance: Instance, records: readonly TrafficRecord[], now: Date): TrafficRecord[] {
  const days = 'settings' in instance ? instance.settings.trafficDays : Infinity;
  return records.filter(({ lastSeenAt }) => now.getTime() - Date.parse(lastSeenAt) <= days * DAY_MS);
}

/** An instance's notices as they stand now. */
export function noticesOf(
  instance: Instance,
  book: NoticeBook | undefined,
  traffic: readonly TrafficRecord[],
  now: Date,
): Notice[] {
  const settings = 'settings' in instance ? instance.settings : undefined;
  const recent = recentTraffic(instance, traffic, now);
  const fromFeed = settings?.feed
    ? (book?.feed?.sightings ?? []).filter(({ keepUntil }) => keepUntil > now.toISOString())
    : [];
  const called = new Set([
    ...[...recent, ...Object.values(settings?.mappings ?? {})].map(({ subject }) => subject),
    ...(settings?.source.called ?? []),
  ]);
  return composeNotices(
    [...(book?.sightings ?? []), ...fromFeed, ...sightingsInTraffic(recent)],
    { uses: settings?.uses, snooze: settings?.snooze, called },
    now,
  );
}
