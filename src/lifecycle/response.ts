import LinkHeader from 'http-link-header';
import { getOrInsert } from '../collections/maps.ts';
import { asObject, type Json, own } from '../model/json.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import { matchesGlob } from '../text/glob.ts';
import { shorten } from '../text/visible.ts';
import { namesRecord } from './calls.ts';
import { readHeaderDate } from './dates.ts';
import { DEPRECATION_WORDING, datesInProse, linksInProse, successorInProse } from './prose.ts';
import { SIGNALS, type Signal } from './signals.ts';
import { isNewerThanAsked, isSameVersion, versionsAsked } from './versions.ts';

export interface Exchange {
  url: string;
  requestHeaders?: Readonly<Record<string, string>>;
  status: number;
  /** By lower-case name; a repeated header keeps each of its values. */
  headers: Readonly<Record<string, readonly string[]>>;
  body?: Json;
  /** Whether the request was for one record. By default, whether its path has an id. */
  isOfOneRecord?: boolean | undefined;
}

interface Hit {
  signal: Signal;
  where: string;
  value: string;
}

const PLAIN_NO = /^\s*(?:false|\?0|0|no|none|null|)\s*$/i;
const PROSE_KEYS = /^(?:message|reason|text|description|detail|title)$/;
/** The time of the response, which may end a `Warning` header (RFC 7234, 5.5). */
const WARN_DATE = /(?<=") +"[A-Z][a-z]{2,8},? [^"]{15,30}"(?= *(?:,|$))/g;
const LONGEST_VALUE = 4000;
const SUCCESSORS = ['successor-version', 'latest-version'];
const RELATED = ['deprecation', 'sunset', 'alternate', ...SUCCESSORS];

/** An object, such as `{ code, message, sunset }`, is read as one text. */
function textOf(value: Json): string {
  if (typeof value !== 'object') return `${value}`;
  const parts = Object.entries(value ?? {}).filter(([, held]) => typeof held === 'string' || held === true);
  return parts.map(([key, held]) => (PROSE_KEYS.test(key) ? textOf(held) : `${key} ${textOf(held)}`)).join('; ');
}

function valuesAt(body: Json | undefined, field: string): { where: string; value: string }[] {
  let found = [{ where: 'body', value: body ?? null }];
  for (const name of field.split('.')) {
    found = found.flatMap(({ where, value }) => {
      const holder = asObject(value);
      const keys = name.includes('*')
        ? Object.keys(holder).filter((key) => matchesGlob(name.toLowerCase(), key.toLowerCase()))
        : [name];
      return keys.flatMap((key) =>
        [own(holder, key) ?? []].flat().map((held) => ({ where: `${where}.${key}`, value: held })),
      );
    });
    if (found.length === 0) break;
  }
  return found.flatMap(({ where, value }) => (typeof value === 'number' ? [] : { where, value: textOf(value) }));
}

/** Where an address leads to another host or path. A move to HTTPS, or a slash at the end, retires nothing. */
function movedTo(location: string, from: string): string | undefined {
  if (!URL.canParse(location, from)) return undefined;
  const [old, fresh] = [new URL(from), new URL(location, from)];
  const placeOf = ({ hostname, pathname }: URL) => hostname + pathname.replace(/\/+$/, '');
  return placeOf(old) === placeOf(fresh) ? undefined : fresh.origin + fresh.pathname;
}

const NO_HITS: Hit[] = [];
const MOST_HEADER_NAMES = 1000;
/** Every response has much the same names. */
const builtInRows = new Map<string, Signal[]>();

function rowsForHeader(signals: readonly Signal[], name: string): Signal[] {
  const find = () => signals.filter(({ header }) => header !== undefined && matchesGlob(header.toLowerCase(), name));
  if (builtInRows.size > MOST_HEADER_NAMES) builtInRows.clear();
  return signals === SIGNALS ? getOrInsert(builtInRows, name, find) : find();
}

function hitsIn({ url, status, headers, body, isOfOneRecord }: Exchange, signals: readonly Signal[]): Hit[] {
  const applies = (signal: Signal) => (signal.status ?? status) === status;
  const inHeaders = Object.entries(headers).flatMap(([where, values]) => {
    const signal = rowsForHeader(signals, where).find(applies);
    if (signal?.means === 'moved')
      return values
        .flatMap((value) => movedTo(value, url) ?? [])
        .map((value) => ({ signal, where: `${status} to`, value }));
    return signal
      ? values.map((value) => ({ signal, where, value: where === 'warning' ? value.replace(WARN_DATE, '') : value }))
      : [];
  });
  const elsewhere = signals.filter(applies).flatMap((signal): Hit[] | Hit => {
    const { field, header } = signal;
    if (header !== undefined && field === undefined) return NO_HITS;
    // For one record, 410 says that it was deleted.
    const isDeleted = status === 410 && (isOfOneRecord ?? namesRecord(url));
    if (field === undefined) return isDeleted ? NO_HITS : { signal, where: 'status', value: `${status}` };
    return body === undefined ? NO_HITS : valuesAt(body, field).map((found) => ({ signal, ...found }));
  });
  return [...inHeaders, ...elsewhere]
    .map((hit) => ({ ...hit, value: hit.value.slice(0, LONGEST_VALUE) }))
    .filter(({ signal, value }) => value.toLowerCase().includes(signal.contains?.toLowerCase() ?? ''));
}

function counts({ signal, value }: Hit, asked: readonly string[]): boolean {
  if (signal.means === 'warning') return DEPRECATION_WORDING.test(value.replace(/https?:\/\/\S+/g, ''));
  if (signal.means === 'servedVersion') return isNewerThanAsked(value, asked);
  if (signal.means === 'deprecatedVersions')
    return value.split(',').some((listed) => asked.some((version) => isSameVersion(listed, version)));
  return !PLAIN_NO.test(value);
}

/** The targets of the `Link` headers that have one of the relations, as absolute web addresses. */
export function linksOf({ url, headers }: Pick<Exchange, 'url' | 'headers'>, relations: readonly string[]): string[] {
  return (own(headers, 'link') ?? []).flatMap((header) => {
    try {
      return LinkHeader.parse(header)
        .refs.filter(({ rel }) => relations.includes(rel.toLowerCase()))
        .map(({ uri }) => new URL(uri, url).href)
        .filter((link) => /^https?:/.test(link));
    } catch {
      return [];
    }
  });
}

/** Reads every deprecation signal of one response. `ownSignals` are tried before the built-in ones. */
export function readLifecycle(exchange: Exchange, ownSignals: readonly Signal[] = []): Lifecycle {
  const found = hitsIn(exchange, ownSignals.length > 0 ? [...ownSignals, ...SIGNALS] : SIGNALS);
  const asked = found.length > 0 ? versionsAsked(new URL(exchange.url), exchange.requestHeaders ?? {}) : [];
  const hits = found.filter((hit) => counts(hit, asked));
  if (hits.length === 0) return { deprecated: false, links: [], evidence: [] };
  const dateOf = (meaning: 'deprecatedAt' | 'sunsetAt') => {
    const stated = hits
      .filter(({ signal }) => signal.means === meaning)
      .flatMap(({ value }) => readHeaderDate(value) ?? []);
    return stated.sort()[0] ?? hits.flatMap(({ value }) => datesInProse(value)[meaning] ?? []).sort()[0];
  };
  const isUnreadable = ({ signal, value }: Hit) =>
    signal.means === 'sunsetAt' && !/^\s*(?:true|\?1|https?:)/i.test(value) && readHeaderDate(value) === undefined;
  return {
    deprecated: true,
    ...(hits.every(({ signal }) => signal.means === 'moved') && { hasMoved: true }),
    unreadableDate: hits.find(isUnreadable)?.value.slice(0, 200),
    deprecatedAt: dateOf('deprecatedAt'),
    sunsetAt: dateOf('sunsetAt'),
    successor:
      linksOf(exchange, SUCCESSORS)[0] ??
      hits.find(({ signal }) => signal.means === 'moved')?.value ??
      hits.map(({ value }) => successorInProse(value)).find(Boolean),
    links: [...new Set([...linksOf(exchange, RELATED), ...hits.flatMap(({ value }) => linksInProse(value))])],
    evidence: [...new Set(hits.map(({ where, value }) => `${where}: ${shorten(value, 500)}`))],
  };
}
