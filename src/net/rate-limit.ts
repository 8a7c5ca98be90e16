import { readHeaderDate } from '../lifecycle/dates.ts';

type Headers = Readonly<Record<string, readonly string[] | undefined>>;

const PREFIXES = ['ratelimit', 'x-ratelimit', 'x-rate-limit'];

/** A vendor's dates are held against its own clock, which need not agree with ours. */
function untilDate(epochMs: number, headers: Headers, now: number): number {
  const sent = readHeaderDate(headers.date?.[0] ?? '');
  return Math.max(0, epochMs - (sent === undefined ? now : Date.parse(sent)));
}

function delayOf(value: string | undefined, headers: Headers, now: number): number | undefined {
  if (value === undefined) return undefined;
  if (!/^\s*\d+(?:\.\d+)?\s*$/.test(value)) {
    const date = readHeaderDate(value);
    return date === undefined ? undefined : untilDate(Date.parse(date), headers, now);
  }
  const number = Number(value);
  if (number >= 1e12) return untilDate(number, headers, now);
  return number >= 1e9 ? untilDate(number * 1000, headers, now) : number * 1000;
}

/** How many milliseconds a response asks the caller to stay away; nothing when it does not ask. */
export function requestedWait(status: number, headers: Headers, now: number): number | undefined {
  const retryAfter = status >= 400 ? delayOf(headers['retry-after']?.[0], headers, now) : undefined;
  if (retryAfter !== undefined) return retryAfter;
  const read = (suffix: string) =>
    PREFIXES.map((prefix) => headers[`${prefix}-${suffix}`]?.[0]).find((value) => value !== undefined);
  // The IETF drafts put it all in one header: `"default";r=0;t=5`, and earlier `remaining=0, reset=5`.
  const combined = (names: string) => new RegExp(`\\b(?:${names})=(\\d+)`).exec(headers.ratelimit?.[0] ?? '')?.[1];
  const remaining = read('remaining') ?? combined('r|remaining');
  if (status !== 429 && (remaining === undefined || Number.parseFloat(remaining) !== 0)) return undefined;
  return delayOf(read('reset-after') ?? read('reset') ?? combined('t|reset'), headers, now);
}
