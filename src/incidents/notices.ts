import type { Instance } from '../config/instance.ts';
import { escalate } from '../lifecycle/escalation.ts';
import type { Notice, NoticeBook } from '../model/notice.ts';
import type { OutboxItem } from '../store/deliveries.ts';
import type { AlertBuilder } from './alert-builder.ts';

/**
 * The alerts that an instance's notices call for, and its notice book once those are counted as sent.
 * `wasCaptured` says that the notices come from a capture made now, which alone can show that one is gone.
 */
export function planNoticeAlerts(
  instance: Instance,
  { book, notices, wasCaptured }: { book: NoticeBook; notices: readonly Notice[]; wasCaptured: boolean },
  alerts: AlertBuilder,
): { book: NoticeBook; items: OutboxItem[] } {
  // Without its settings, nothing is known of what the instance uses.
  if ('problem' in instance) return { book, items: [] };
  // An instance's first alert is a digest of all its notices, which should wait until there has been a capture.
  if (!book.told && !wasCaptured && notices.length === 0) return { book, items: [] };
  const { told, events } = escalate(book.told, notices, instance.settings.sunsetSteps, wasCaptured);
  const nearestSunset = notices.find(({ used, snoozed }) => used && !snoozed)?.sunsetAt;
  return { book: { ...book, told, nearestSunset }, items: alerts.notices(events) };
}
