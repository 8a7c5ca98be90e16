import { groupBy } from '../../collections/maps.ts';
import { scrubbedCall } from '../../lifecycle/calls.ts';
import { InputError } from '../../model/errors.ts';
import { asArray, asObject, asString, type Json } from '../../model/json.ts';
import { looksSecret, namesCredential } from '../../text/secrets.ts';
import { plural } from '../../text/visible.ts';
import { inertUrl, isInert, isWorthSending, type KnownRequest, MOST_PROBES } from './probes.ts';

export const isHar = (document: Json): boolean => Array.isArray(asObject(asObject(document).log).entries);

const HOLDS_DATA = /json|[/+]xml|csv/;
const OF_ONE_REQUEST = /request-?id|correlation|trace|^x-b3|baggage|idempotency|^x-requested-with$/i;
/** What selects the answer or the account. A browser's own headers are left out. */
const isNeeded = (name: string, value: string) =>
  isWorthSending(name) &&
  !OF_ONE_REQUEST.test(name) &&
  isInert(value) &&
  (namesCredential(name) ||
    /^x-|version|account/i.test(name) ||
    (/^accept$/i.test(name) ? !value.includes('*/*') : looksSecret(value) && !/^(?:referer|user-agent)$/i.test(name)));

function callOf(entry: Json) {
  const [sent, received] = [asObject(asObject(entry).request), asObject(asObject(entry).response)];
  const url = URL.parse(asString(sent.url) ?? '');
  if (!url || !/^https?:$/.test(url.protocol) || sent.method === 'OPTIONS') return [];
  // A browser adds this to get past caches.
  if (url.searchParams.has('_')) url.searchParams.delete('_');
  const headers = asArray(sent.headers)
    .map(asObject)
    .map(({ name, value }) => [asString(name)?.toLowerCase() ?? '', asString(value) ?? ''] as const);
  const [method, status] = [asString(sent.method)?.toUpperCase() ?? 'GET', Number(received.status)];
  const { pathname } = new URL(
    scrubbedCall({ method, url: url.href, status, requestHeaders: [], responseHeaders: [] }).url,
  );
  const mediaType = asString(asObject(received.content).mimeType) ?? '';
  return {
    method,
    origin: url.origin,
    url: inertUrl(url.origin + url.pathname + url.search),
    template: pathname.replaceAll('%7Bid%7D', '{id}'),
    headers: Object.fromEntries(headers.filter(([name, value]) => isNeeded(name, value))),
    isRead:
      method === 'GET' &&
      ((status >= 200 && status < 300) || status === 304) &&
      HOLDS_DATA.test(mediaType) &&
      !/svg|xhtml|manifest/.test(mediaType),
  };
}

/** The distinct reads of the host that has most of them, or of the one that is asked for. The latest of each has the newest token. */
export function readsInHar(
  har: Json,
  baseUrl: string | undefined,
): { origin: string; requests: KnownRequest[]; notes: string[] } {
  const calls = asArray(asObject(asObject(har).log).entries).flatMap(callOf);
  const reads = groupBy(
    calls.filter(({ isRead }) => isRead),
    ({ origin, template }) => origin + template,
  ).flatMap((alike) => alike.slice(-1));
  const hosts = groupBy(reads, ({ origin }) => origin).sort((a, b) => b.length - a.length);
  const chosen = baseUrl === undefined ? (hosts[0] ?? []) : reads.filter(({ url }) => url.startsWith(baseUrl));
  const origin = chosen[0]?.origin;
  if (origin === undefined)
    throw new InputError(
      `the recording has no GET${baseUrl ? ` under ${baseUrl}` : ''} that was answered with JSON, XML or a table`,
    );
  const others = hosts.flatMap(([first]) => (first && first.origin !== origin ? first.origin : []));
  const writes = calls.filter((call) => call.origin === origin && !['GET', 'HEAD'].includes(call.method)).length;
  return {
    origin,
    requests: chosen.slice(0, MOST_PROBES),
    notes: [
      ...(writes > 0 ? [`left out: ${plural(writes, 'request')} that may write`] : []),
      ...(chosen.length > MOST_PROBES ? [`only the first ${MOST_PROBES} of ${chosen.length} reads became probes`] : []),
      ...(others.length > 0
        ? [`it also reads from ${others.slice(0, 5).join(', ')}. To watch one of those, give it as the base URL`]
        : []),
    ],
  };
}
