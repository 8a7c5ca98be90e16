import { noticesOf } from '../check/notices/collect.ts';
import { deadlinesOf } from '../check/notices/deadlines.ts';
import { TimeSlice } from '../concurrency/time-slice.ts';
import { type Instance, mappingsOf, tagsOf } from '../config/instance.ts';
import { planNoticeAlerts } from '../incidents/notices.ts';
import type { Deadline, Notice } from '../model/notice.ts';
import { alertsAbout, publish, type Runtime } from './runtime.ts';

/** Alerts for what traffic or the passing of time has changed in an instance's notices. It makes no capture. */
export async function reviewNotices(runtime: Runtime, instance: Instance): Promise<void> {
  const { store, stop } = runtime;
  if (stop.aborted) return;
  const traffic = (await store.traffic(instance.id)).get(instance.id) ?? [];
  const items = await store.transaction(instance.target, async (transaction) => {
    const book = await transaction.noticeBook(instance.id);
    if (!book) return [];
    const notices = noticesOf(instance, book, traffic, new Date());
    const alerts = alertsAbout(runtime, instance.id, tagsOf(instance));
    const plan = planNoticeAlerts(instance, { book, notices, wasCaptured: false }, alerts);
    if (plan.items.length > 0 || plan.book.nearestSunset !== book.nearestSunset)
      await transaction.recordConsequences(instance.id, plan);
    return plan.items;
  });
  publish(runtime, [], items);
}

/** The current notices of all instances, or of one. */
async function currentNotices({ store, config }: Runtime, only?: Instance) {
  const books = await store.noticeBooks(only?.id);
  const traffic = await store.traffic(only?.id);
  const now = new Date();
  const all = new Map<Instance, { notices: Notice[]; wasTold: boolean }>();
  const slice = new TimeSlice();
  for (const instance of only ? [only] : config.instances) {
    const book = books.get(instance.id);
    const notices = noticesOf(instance, book, traffic.get(instance.id) ?? [], now);
    all.set(instance, { notices, wasTold: Object.keys(book?.told ?? {}).length > 0 });
    if (slice.isUsedUp) await slice.yield();
  }
  return all;
}

/** Deadlines come nearer between checks too, however seldom those are. */
export async function reviewAllNotices(runtime: Runtime): Promise<void> {
  const slice = new TimeSlice();
  for (const [instance, { notices, wasTold }] of await currentNotices(runtime)) {
    if (notices.length > 0 || wasTold) await reviewNotices(runtime, instance);
    if (slice.isUsedUp) await slice.yield();
  }
}

export async function deadlines(runtime: Runtime, only?: Instance): Promise<Deadline[]> {
  return deadlinesOf(
    [...(await currentNotices(runtime, only))].map(([instance, { notices }]) => ({
      id: instance.id,
      mappings: mappingsOf(instance),
      notices,
    })),
  );
}
