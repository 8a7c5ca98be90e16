import { getOrInsert } from '../collections/maps.ts';
import type { Route } from '../model/contract.ts';
import type { Sighting, TrafficRecord } from '../model/notice.ts';
import { matchesGlob } from '../text/glob.ts';
import { type Call, namesRecord, scrubbedCall } from './calls.ts';
import { findDates } from './dates.ts';
import { readLifecycle } from './response.ts';
import type { Signal } from './signals.ts';
import { versionsAsked } from './versions.ts';

/** So many answers of 410 for single records, and no other answer, show that the operation itself is gone. */
const FEWEST_GONE = 5;

const segmentsOf = (path: string) => path.replace(/\/+$/, '').split('/');

/** Finds the subject that a request belongs to. */
export class Router {
  readonly #routes = new Map<string, { subject: string; patterns: string[] }[]>();

  constructor(routes: readonly Route[]) {
    for (const { subject, method, path } of routes) {
      const patterns = segmentsOf(path.replace(/\{[^}]*\}/g, '*'));
      getOrInsert(this.#routes, `${method} ${patterns.length}`, () => []).push({ subject, patterns });
    }
    // `/users/me` wins over `/users/{id}`, segment by segment from the left.
    const vagueness = (patterns: string[]) =>
      patterns.map((pattern) => (pattern === '*' ? 2 : Number(pattern.includes('*')))).join('');
    for (const list of this.#routes.values())
      list.sort((a, b) => vagueness(a.patterns).localeCompare(vagueness(b.patterns)));
  }

  find(method: string, path: string): string | undefined {
    const segments = segmentsOf(path);
    const fits = (pattern: string, index: number) =>
      matchesGlob(pattern, segments[index] ?? '') || (segments[index] === '{id}' && pattern.includes('*'));
    return this.#routes.get(`${method} ${segments.length}`)?.find(({ patterns }) => patterns.every(fits))?.subject;
  }
}

export const pathOf = (url: string): string => new URL(url).pathname.replaceAll('%7Bid%7D', '{id}');

/** Sums calls up by subject and version. A call that fits no subject is named by its method and its path without ids. */
export function summariseCalls(
  calls: readonly Call[],
  router: Router,
  signals: readonly Signal[],
  now: Date,
): TrafficRecord[] {
  const records = new Map<string, TrafficRecord>();
  const gone = new Map<string, number>();
  const timed = calls.map((call) => ({
    call,
    at: [findDates(call.at ?? '')[0]?.iso ?? '~', now.toISOString()].sort()[0] ?? '',
  }));
  for (const { call, at } of timed.sort((a, b) => a.at.localeCompare(b.at))) {
    const { status, requestHeaders = {}, responseHeaders = {} } = call;
    const { method, url } = scrubbedCall({ ...call, requestHeaders: [], responseHeaders: [] });
    const subject = call.subject ?? router.find(method, pathOf(call.url)) ?? `${method} ${pathOf(url)}`;
    const version = versionsAsked(new URL(url), requestHeaders)[0] ?? '';
    const headers = Object.fromEntries(
      Object.entries(responseHeaders).map(([name, value]) => [name.toLowerCase(), [value]]),
    );
    const key = `${version} ${subject}`;
    const goneSoFar = status === 410 ? (gone.get(key) ?? 0) + 1 : Number.NEGATIVE_INFINITY;
    gone.set(key, goneSoFar);
    const isAllGone = goneSoFar >= FEWEST_GONE;
    const isOfOneRecord = !isAllGone && (subject.includes('{') || namesRecord(url));
    const lifecycle = readLifecycle({ url, requestHeaders, status, headers, isOfOneRecord }, signals);
    const record = getOrInsert(records, key, () => ({
      subject,
      version,
      calls: 0,
      lastSeenAt: at,
    }));
    record.calls += 1;
    record.lastSeenAt = at;
    // An error page or a 304 lacks the headers whether or not they still apply.
    if (lifecycle.deprecated || status < 300) record.lifecycle = lifecycle.deprecated ? lifecycle : null;
  }
  return [...records.values()];
}

export function sightingsInTraffic(records: readonly TrafficRecord[]): Sighting[] {
  return records.flatMap(({ subject, version, lifecycle }) => {
    if (!lifecycle) return [];
    const { deprecated: _, ...facts } = lifecycle;
    return {
      ...facts,
      origin: 'traffic',
      key: subject,
      subjects: [subject],
      evidence: facts.evidence.map((text) => (version ? `in ${version}, ${text}` : text)),
    };
  });
}
