import { groupBy } from '../../collections/maps.ts';
import { type Json, type JsonObject, jsonEqual, own } from '../../model/json.ts';
import { wordsOf } from '../../text/similarity.ts';

/** A request that someone has made or described. Its texts may hold `${VARIABLES}`. */
export interface KnownRequest {
  method: string;
  /** Starts with the base that all requests of one source share. */
  url: string;
  /** How the probe is named: the path with `{…}` for the parts that vary. */
  template: string;
  headers: Record<string, string>;
  /** Further keys of the probe, such as `body`. */
  more?: JsonObject;
}

export const MOST_PROBES = 50;

/** The HTTP client sets these itself. A condition would get a 304 in place of an answer. */
const OF_THE_TRANSFER =
  /^(?::|sec-|proxy-|if-|(?:host|connection|content-length|accept-encoding|te|priority|pragma|cache-control|upgrade-insecure-requests|dnt)$)/i;

export const isWorthSending = (header: string): boolean => !OF_THE_TRANSFER.test(header);

/** A vendor's or a browser's text must not be read as a variable or a placeholder. */
export const inertUrl = (url: string): string => url.replaceAll('{', '%7B').replaceAll('}', '%7D');
export const isInert = (text: string): boolean => !/\$\{|\{\{/.test(text);

export const originOf = (url: string): string => /^(?:\w+:\/\/)?[^/?#]*/.exec(url)?.[0] ?? '';

function nameOf({ template }: KnownRequest): string {
  const segments =
    template
      .split(/[?#]/)[0]
      ?.split('/')
      .filter((segment) => segment !== '' && !/^(?:api|rest|v\d[\w.]*)$/i.test(segment)) ?? [];
  const words = segments.flatMap((segment, index) => {
    if (!segment.includes('{')) return wordsOf(segment);
    return index === segments.length - 1 ? ['item'] : [];
  });
  return (
    words
      .join('_')
      .replace(/[^\w]/g, '')
      .replace(/^(?=\d)/, '_') || 'root'
  );
}

function queryOf(search: string): JsonObject {
  const values = groupBy(new URLSearchParams(search), ([name]) => name).map((pairs): [string, Json] => {
    const [[name, value] = ['', '']] = pairs;
    return [name, pairs.length > 1 ? pairs.map(([, each]) => each) : value];
  });
  return Object.fromEntries(values);
}

const unlessEmpty = (key: string, value: JsonObject): JsonObject =>
  Object.keys(value).length > 0 ? { [key]: value } : {};

/** An `api` source with a probe for each request. Headers that all have go to the source. */
export function probeSource(baseUrl: string, requests: readonly KnownRequest[]): JsonObject {
  const common = Object.entries(requests[0]?.headers ?? {}).filter(([name, value]) =>
    requests.every(({ headers }) => jsonEqual(own(headers, name), value)),
  );
  const probes = new Map<string, JsonObject>();
  for (const request of requests) {
    const { method, url, headers, more } = request;
    const [, path = '', search = ''] = /^([^?#]*)\??([^#]*)/.exec(url.slice(baseUrl.length)) ?? [];
    let name = nameOf(request);
    for (let count = 2; probes.has(name); count += 1) name = `${nameOf(request)}_${count}`;
    probes.set(name, {
      ...(method !== 'GET' && { method }),
      path: path || '/',
      ...unlessEmpty('query', queryOf(search)),
      ...unlessEmpty(
        'headers',
        Object.fromEntries(Object.entries(headers).filter(([header]) => !common.some(([shared]) => shared === header))),
      ),
      ...more,
    });
  }
  return {
    type: 'api',
    baseUrl,
    ...unlessEmpty('headers', Object.fromEntries(common)),
    probes: Object.fromEntries(probes),
  };
}
