import { deadlinesOf } from '../check/notices/deadlines.ts';
import { noticesOf } from '../check/notices/gather.ts';
import { Pacer } from '../concurrency/time-slice.ts';
import type { Instance } from '../config/load.ts';
import { escalate } from '../lifecycle/escalation.ts';
import type { Deadline, Notice, NoticeBook } from '../model/notice.ts';
import { announcerFor, publish, type Runtime, tagsOf } from './runtime.ts';

/** The book after what is new in it has been said, and the alerts that say it. */
export function announceNotices(
  runtime: Runtime,
  instance: Instance,
  book: NoticeBook,
  notices: readonly Notice[],
  isFresh: boolean,
) {
  // Without its settings, nothing is known of what the instance uses. Before its first capture, a digest would be premature.
  if ('problem' in instance || (!book.told && !isFresh && notices.length === 0)) return { book, items: [] };
  const { told, events } = escalate(book.told, notices, instance.settings.sunsetSteps, isFresh);
  return {
    book: { ...book, told, nearestSunset: notices.find(({ used, snoozed }) => used && !snoozed)?.sunsetAt },
    items: announcerFor(runtime, instance.id, tagsOf(instance)).notices(events),
  };
}

/** Looks at an instance's notices again without a capture. */
export async function reviewNotices(runtime: Runtime, instance: Instance): Promise<void> {
  const { store, stop } = runtime;
  if (stop.aborted) return;
  const traffic = (await store.traffic(instance.id)).get(instance.id) ?? [];
  const alerts = await store.change(instance.target, async (change) => {
    const book = await change.noticeBook(instance.id);
    if (!book) return [];
    const announced = announceNotices(runtime, instance, book, noticesOf(instance, book, traffic, new Date()), false);
    if (announced.items.length > 0 || announced.book.nearestSunset !== book.nearestSunset)
      await change.recordConsequences(instance.id, announced);
    return announced.items;
  });
  publish(runtime, [], alerts);
}

/** Of all instances, or of one. */
async function standingNotices({ store, config }: Runtime, only?: Instance) {
  const [books, traffic, now] = [await store.noticeBooks(only?.id), await store.traffic(only?.id), new Date()];
  const [all, pacer] = [new Map<Instance, { notices: Notice[]; wasTold: boolean }>(), new Pacer()];
  for (const instance of only ? [only] : config.instances) {
    const book = books.get(instance.id);
    const notices = noticesOf(instance, book, traffic.get(instance.id) ?? [], now);
    all.set(instance, { notices, wasTold: Object.keys(book?.told ?? {}).length > 0 });
    if (pacer.isDue) await pacer.rest();
  }
  return all;
}

/** Deadlines come nearer between checks too, however seldom those are. */
export async function reviewAllNotices(runtime: Runtime): Promise<void> {
  const pacer = new Pacer();
  for (const [instance, { notices, wasTold }] of await standingNotices(runtime)) {
    if (notices.length > 0 || wasTold) await reviewNotices(runtime, instance);
    if (pacer.isDue) await pacer.rest();
  }
}

export async function deadlines(runtime: Runtime, only?: Instance): Promise<Deadline[]> {
  return deadlinesOf(
    [...(await standingNotices(runtime, only))].map(([instance, { notices }]) => ({
      id: instance.id,
      mappings: 'settings' in instance ? instance.settings.mappings : {},
      notices,
    })),
  );
}
