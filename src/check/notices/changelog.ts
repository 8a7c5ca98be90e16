import type { Threads } from '../../analysis/threads/pool.ts';
import { type Instance, isResolved } from '../../config/instance.ts';
import type { TargetSettings } from '../../config/schema.ts';
import { advanceFeed } from '../../lifecycle/feed-state.ts';
import type { FeedState } from '../../model/notice.ts';
import { Connection } from '../../net/connection.ts';
import { statusFailure } from '../../net/failures.ts';
import { isSuccess } from '../../net/request.ts';
import type { CaptureContext } from '../../sources/source.ts';
import { safeMessage } from '../../text/safe-message.ts';
import { displayUrl } from '../../text/secrets.ts';
import { sha256 } from '../../text/stringify.ts';
import { CaptureSession } from '../capture-session.ts';
import type { Services } from '../services.ts';

/** How a note about the changelog starts. */
export const FEED_NOTE = 'feed: ';

export interface ChangelogReading {
  feed?: FeedState | undefined;
  notes: string[];
}

/** Fetches the feed, and adds its new entries to those that are known. */
async function fetchFeed(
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

/** Reads the instance's changelog feed, if it has one. A failure is only a note, as the contract is still checked. */
export async function readChangelog(services: Services, instance: Instance): Promise<ChangelogReading> {
  const settings = isResolved(instance) ? instance.settings.feed : undefined;
  if (!settings) return { notes: [] };
  const session = new CaptureSession(instance, services);
  let known: FeedState | undefined;
  try {
    known = (await services.store?.noticeBook(instance.id))?.feed;
    const feed = await session.run(async (resolved, context) => {
      const { subjects } = await services.outlines.of(resolved);
      return fetchFeed(settings, known, subjects, context, services.threads);
    });
    const sightings = feed.sightings.map((sighting) => session.redactSighting(sighting));
    return { feed: { ...feed, sightings }, notes: [] };
  } catch (error) {
    return { feed: known, notes: [FEED_NOTE + safeMessage(error, session)] };
  }
}
