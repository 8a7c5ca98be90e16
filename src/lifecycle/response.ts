import LinkHeader from 'http-link-header';
import { getOrInsert } from '../collections/maps.ts';
import { asObject, type Json, own } from '../model/json.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import { matchesGlob } from '../text/glob.ts';
import { shorten } from '../text/visible.ts';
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
}

interface Hit {
  signal: Signal;
  where: string;
  value: string;
}

const PLAIN_NO = /^\s*(?:false|\?0|0|no|none|null|)\s*$/i;
const LONGEST_VALUE = 4000;
const SUCCESSORS = ['successor-version', 'latest-version'];
const RELATED = ['deprecation', 'sunset', 'alternate', ...SUCCESSORS];

function valuesAt(body: Json | undefined, field: string): string[] {
  const found = field
    .split('.')
    .reduce((values: Json[], key) => values.flatMap((value) => own(asObject(value), key) ?? []), [body ?? null]);
  return found.flatMap((value) => (typeof value === 'string' || typeof value === 'boolean' ? `${value}` : []));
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

function hitsIn({ status, headers, body }: Exchange, signals: readonly Signal[]): Hit[] {
  const applies = (signal: Signal) => (signal.status ?? status) === status;
  const inHeaders = Object.entries(headers).flatMap(([where, values]) => {
    const signal = rowsForHeader(signals, where).find(applies);
    return signal ? values.map((value) => ({ signal, where, value })) : [];
  });
  const elsewhere = signals.filter(applies).flatMap((signal): Hit[] | Hit => {
    const { field, header } = signal;
    if (field === undefined) return header === undefined ? { signal, where: 'status', value: `${status}` } : NO_HITS;
    return body === undefined
      ? NO_HITS
      : valuesAt(body, field).map((value) => ({ signal, where: `body.${field}`, value }));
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
    unreadableDate: hits.find(isUnreadable)?.value.slice(0, 200),
    deprecatedAt: dateOf('deprecatedAt'),
    sunsetAt: dateOf('sunsetAt'),
    successor: linksOf(exchange, SUCCESSORS)[0] ?? hits.map(({ value }) => successorInProse(value)).find(Boolean),
    links: [...new Set([...linksOf(exchange, RELATED), ...hits.flatMap(({ value }) => linksInProse(value))])],
    evidence: [...new Set(hits.map(({ where, value }) => `${where}: ${shorten(value, 500)}`))],
  };
}
