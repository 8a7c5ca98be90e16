import { DAY_MS } from '../../../src/model/days.ts';
import type { Notice } from '../../../src/model/notice.ts';
import { Badge, type Tone } from './badge.tsx';
import { counted } from './words.ts';

export const daysUntil = (at: string): number => Math.ceil((Date.parse(at) - Date.now()) / DAY_MS);

export const hasPassed = (at: string | undefined): boolean => at !== undefined && daysUntil(at) <= 0;

/** The sunset of something that is used has passed, and nobody has snoozed it. */
export const isOverdue = ({ used, snoozed, sunsetAt }: Notice): boolean => used && !snoozed && hasPassed(sunsetAt);

export const urgencyOf = (days: number): Tone => (days <= 7 ? 'danger' : days <= 90 ? 'warning' : 'neutral');

export function SunsetBadge({ at }: { at: string }) {
  const days = daysUntil(at);
  return (
    <Badge
      tone={urgencyOf(days)}
      icon="sunset"
      label={days > 0 ? `Sunset in ${counted(days, 'day')}` : 'Sunset has passed'}
    />
  );
}
