import type { Instance } from '../../config/instance.ts';
import { composeNotices } from '../../lifecycle/notices.ts';
import { sightingsInTraffic } from '../../lifecycle/traffic.ts';
import { DAY_MS } from '../../model/days.ts';
import type { Notice, NoticeBook, Sighting, TrafficRecord } from '../../model/notice.ts';
import { subjectOfEntry } from '../../model/usage.ts';
import type { CaptureSession } from '../capture-session.ts';
import type { ChangelogReading } from './changelog.ts';

export interface CollectedNotices {
  book: NoticeBook;
  notices: Notice[];
  /** About the changelog. */
  notes: string[];
}

/**
 * Puts together the deprecations from the responses, the contract, the changelog and recorded traffic.
 * `declared` are the contract's own. It is absent when the capture failed, and then the last known ones stay.
 */
export async function collectNotices(
  instance: Instance,
  session: CaptureSession,
  declared: readonly Sighting[] | undefined,
  { feed, notes }: ChangelogReading,
): Promise<CollectedNotices> {
  const { store } = session.services;
  const { sightings: earlier = [], told } = (await store?.noticeBook(instance.id)) ?? {};
  const inResponses = session.sightings(earlier, declared !== undefined);
  const inContract = declared ?? earlier.filter(({ origin }) => origin === 'contract');
  const book = { sightings: [...inResponses, ...inContract], feed, told };
  const traffic = (await store?.traffic(instance.id))?.get(instance.id) ?? [];
  return { book, notices: noticesOf(instance, book, traffic, new Date()), notes };
}

/** The records that are recent enough to show that a subject is still in use. */
export function recentTraffic(instance: Instance, records: readonly TrafficRecord[], now: Date): TrafficRecord[] {
  const days = 'settings' in instance ? instance.settings.trafficDays : Infinity;
  return records.filter(({ lastSeenAt }) => now.getTime() - Date.parse(lastSeenAt) <= days * DAY_MS);
}

/** An instance's notices at a given time, from what is stored of it. */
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
    { uses: settings?.uses?.map(subjectOfEntry), snooze: settings?.snooze, called },
    now,
  );
}
