import ical, { ICalEventTransparency } from 'ical-generator';
import type { Deadline } from '../../model/notice.ts';
import { shorten, visible } from '../../text/visible.ts';

const REFRESH_SECONDS = 3600;

/** An all-day event for each dated deadline. Its id stays when the date moves, so calendars move the event. */
export function calendarOf(deadlines: readonly Deadline[]): string {
  const calendar = ical({
    name: 'API sunsets',
    prodId: { company: 'driftmend', product: 'sunsets' },
    ttl: REFRESH_SECONDS,
  });
  const taken = new Set<string>();
  for (const { id, target, subject, path, sunsetAt, successor, links, instances, mappings, evidence } of deadlines) {
    if (sunsetAt === undefined) continue;
    // Accounts can have different dates for one subject.
    const uid = taken.has(`${id}.${target}`) ? `${id}.${instances[0]}` : `${id}.${target}`;
    taken.add(uid);
    const lines = [
      `Sunset: ${sunsetAt}`,
      `Affects: ${instances.join(', ')}`,
      ...(mappings.length > 0 ? [`Mappings: ${mappings.join(', ')}`] : []),
      ...(successor === undefined ? [] : [`Successor: ${successor}`]),
      ...links,
      ...evidence.map(({ origin, text }) => `From the ${origin}: ${text}`),
    ];
    calendar.createEvent({
      id: `${uid}@driftmend`,
      start: new Date(sunsetAt),
      allDay: true,
      transparency: ICalEventTransparency.TRANSPARENT,
      summary: visible(shorten(`Sunset: ${[target, subject, path].filter(Boolean).join(' ')}`, 200)),
      // Some calendars render a description as HTML.
      description: lines.map((line) => visible(line).replaceAll('<', '‹').replaceAll('>', '›')).join('\n'),
    });
  }
  return calendar.toString();
}
