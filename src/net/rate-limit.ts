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

/** A quota's `limit`, `remaining` or `reset`, however the vendor spells it. */
function quotaPart(headers: Headers, suffix: string, shortName: string): string | undefined {
  const named = PREFIXES.map((prefix) => headers[`${prefix}-${suffix}`]?.[0]).find((value) => value !== undefined);
  // The IETF drafts put it all in one header: `"default";r=0;t=5`, and earlier `remaining=0, reset=5`.
  const combined = [...(headers.ratelimit ?? []), ...(headers['ratelimit-policy'] ?? [])].join();
  if (named !== undefined || combined === '') return named;
  return new RegExp(`\\b(?:${shortName}|${suffix})=(\\d+)`).exec(combined)?.[1];
}

const resetOf = (headers: Headers, now: number) =>
  delayOf(quotaPart(headers, 'reset-after', 'reset-after') ?? quotaPart(headers, 'reset', 't'), headers, now);

/** How many milliseconds a response asks the caller to stay away; nothing when it does not ask. */
export function requestedWait(status: number, headers: Headers, now: number): number | undefined {
  const retryAfter = status >= 400 ? delayOf(headers['retry-after']?.[0], headers, now) : undefined;
  if (retryAfter !== undefined) return retryAfter;
  const isUsedUp = status === 429 || Number.parseFloat(quotaPart(headers, 'remaining', 'r') ?? '') === 0;
  return isUsedUp ? resetOf(headers, now) : undefined;
}

/** A vendor's quota under the standard names, with the reset in seconds. What the vendor does not say is left out. */
export function quotaOf(status: number, headers: Headers, now: number): Record<string, string> {
  const reset = requestedWait(status, headers, now) ?? resetOf(headers, now);
  const parts = {
    'ratelimit-limit': Number.parseInt(quotaPart(headers, 'limit', 'q') ?? '', 10),
    'ratelimit-remaining': Number.parseInt(quotaPart(headers, 'remaining', 'r') ?? (status === 429 ? '0' : ''), 10),
    'ratelimit-reset': Math.ceil((reset ?? NaN) / 1000),
  };
  return Object.fromEntries(
    Object.entries(parts).flatMap(([name, value]) => (Number.isSafeInteger(value) ? [[name, `${value}`]] : [])),
  );
}
