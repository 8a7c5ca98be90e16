import { useSyncExternalStore } from 'react';

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
] as const;

const EXACT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' });

export const exactTime = (at: string): string => EXACT.format(new Date(at));
export const dayText = (at: string): string => DAY.format(new Date(at));

const listeners = new Set<() => void>();
setInterval(() => listeners.forEach((listener) => listener()), 1000);

function everySecond(listener: () => void) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function fromNow(at: string): string {
  const seconds = Math.round(Date.parse(at) / 1000) - Math.round(Date.now() / 1000);
  const [unit, length] = UNITS.find(([, each]) => Math.abs(seconds) >= each) ?? [];
  if (!length) return 'now';
  const amount = `${Math.floor(Math.abs(seconds) / length)}\u00a0${unit}`;
  return seconds < 0 ? `${amount} ago` : `in ${amount}`;
}

/** A time as "5 min ago", which keeps itself current. */
export function Relative({ at }: { at: string }) {
  const text = useSyncExternalStore(everySecond, () => fromNow(at));
  return (
    <time dateTime={at} title={exactTime(at)}>
      {text}
    </time>
  );
}

/** When the next check is. One that is late, or still running, is due: it is never "next 3 s ago". */
export function NextCheck({ at }: { at: string }) {
  const text = useSyncExternalStore(everySecond, () => fromNow(at));
  return (
    <time dateTime={at} title={exactTime(at)}>
      next {text.startsWith('in ') ? text : 'due now'}
    </time>
  );
}

export function Exact({ at }: { at: string }) {
  return <time dateTime={at}>{exactTime(at)}</time>;
}
