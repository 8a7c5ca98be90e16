import { looksLikeId } from '../schema/samples/keys.ts';

/** One request of an application, with only what tells its subject, its version and its end. */
export interface Call {
  method: string;
  url: string;
  status: number;
  requestHeaders?: Record<string, string>;
  responseHeaders?: Record<string, string>;
  /** ISO 8601; now, when absent. */
  at?: string;
  /** For a call whose URL does not say, such as a GraphQL field or a tool. */
  subject?: string;
}

type HeaderList = Iterable<readonly [name: string, value: string]>;

const NAMES_VERSION = /version$|^v$/i;
const TELLS_LIFECYCLE = /deprecat|sunset|warn|version|notice|removal|end-of-life|-change$|^link$/;
const TELLING_LINK = /rel="?[^";,]*(?:deprecation|sunset|successor-version|latest-version)/i;
/** Ids and tokens in a path say nothing about the subject. */
const isOpaque = (segment: string) =>
  (segment.length >= 20 && /\d/.test(segment)) || (!/^\d{4}-\d\d/.test(segment) && looksLikeId(segment));

export const namesRecord = (url: string): boolean =>
  new URL(url).pathname
    .split('/')
    .some((segment) => segment === '%7Bid%7D' || isOpaque(segment.replaceAll('%40', '@')));

/** Keeps of an exchange what driftmend needs: no body, login, cookie, id or query, but for the version asked for. */
export function scrubbedCall(
  exchange: { method: string; url: string; status: number; requestHeaders: HeaderList; responseHeaders: HeaderList },
  alsoKeep: readonly string[] = [],
): Call {
  const { origin, pathname, searchParams } = new URL(exchange.url);
  const path = pathname
    .split('/')
    .map((segment) => (isOpaque(segment.replaceAll('%40', '@')) ? '{id}' : segment))
    .join('/');
  const query = new URLSearchParams([...searchParams].filter(([name]) => NAMES_VERSION.test(name))).toString();
  const pick = (headers: HeaderList, isWanted: (name: string) => boolean) => {
    const picked = new Map<string, string>();
    for (const [written, value] of headers) {
      const name = written.toLowerCase();
      // A link to the next page often repeats the caller's key.
      const kept =
        name === 'link'
          ? value
              .split(/,\s*(?=<)/)
              .filter((link) => TELLING_LINK.test(link))
              .join(', ')
          : value;
      if (kept !== '' && isWanted(name)) picked.set(name, picked.has(name) ? `${picked.get(name)}, ${kept}` : kept);
    }
    return Object.fromEntries(picked);
  };
  return {
    method: exchange.method.toUpperCase(),
    url: `${origin}${path}${query && `?${query}`}`,
    status: exchange.status,
    requestHeaders: pick(exchange.requestHeaders, (name) => NAMES_VERSION.test(name)),
    responseHeaders: pick(
      exchange.responseHeaders,
      (name) => TELLS_LIFECYCLE.test(name) || alsoKeep.some((each) => each.toLowerCase() === name),
    ),
  };
}
