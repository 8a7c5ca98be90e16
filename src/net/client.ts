import type { Readable } from 'node:stream';
import { pause, timeLeft } from '../concurrency/deadline.ts';
import type { Environment } from '../model/environment.ts';
import { codeOf, InputError } from '../model/errors.ts';
import { limitError, MEGABYTE } from '../model/limits.ts';
import { VERSION } from '../model/version.ts';
import { displayUrl } from '../text/secrets.ts';
import { sha256 } from '../text/stringify.ts';
import { judgeAddress } from './address.ts';
import { ACCEPTED_ENCODINGS, readBody } from './body.ts';
import { Dispatchers } from './dispatchers.ts';
import { networkFailure } from './failures.ts';
import { type HostLimits, Hosts } from './hosts.ts';
import { requestedWait } from './rate-limit.ts';
import { type HttpAnswer, type HttpRequest, type HttpResponse, SAFE_METHODS } from './request.ts';
import { withQuery } from './templates.ts';

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MOST_REDIRECTS = 10;
const RETRIED_STATUSES = new Set([429, 500, 502, 503, 504]);
const RETRIED_CODES = new Set([
  'ECONNRESET',
  'EPIPE',
  'EAI_AGAIN',
  'UND_ERR_SOCKET',
  'UND_ERR_RES_CONTENT_LENGTH_MISMATCH',
]);
const MOST_RETRIES = 2;
const FIRST_BACKOFF_MS = 200;

/** What becomes of a response's body. It runs within the host's turn. */
type Consume<T> = (answer: HttpAnswer, body: Readable) => Promise<T>;

const discard = (body: Readable) => void body.on('error', () => {}).destroy();
const isHome = (url: URL, home: URL) =>
  url.origin === home.origin || (url.host === home.host && url.protocol === 'https:');

/** Of two cookies with one name, the later counts. */
function cookieHeader(pairs: readonly string[]): string {
  return [...new Map(pairs.map((pair) => [pair.split('=')[0]?.trim(), pair.trim()])).values()].join('; ');
}

/** A cookie that a redirect sets goes back to the origin that set it, for the rest of this one request. */
function withCookiesOf({ url, headers }: HttpAnswer, { cookies }: HttpRequest): HttpRequest['cookies'] {
  const set = (headers['set-cookie'] ?? [])
    .map((line) => line.split(';')[0] ?? '')
    .filter((pair) => pair.includes('='));
  return new Map(cookies).set(url.origin, [...(cookies?.get(url.origin) ?? []), ...set]);
}

function headersFor({ url, headers, openHeaders, cookies }: HttpRequest, home: URL): Record<string, string> {
  const login = home.username && `${decodeURIComponent(home.username)}:${decodeURIComponent(home.password)}`;
  const own = { ...(login && { authorization: `Basic ${Buffer.from(login).toString('base64')}` }), ...headers };
  const all = {
    'user-agent': `driftmend/${VERSION}`,
    'accept-encoding': ACCEPTED_ENCODINGS,
    ...openHeaders,
    ...(isHome(url, home) && own),
  };
  const sent = Object.fromEntries(Object.entries(all).map(([name, value]) => [name.toLowerCase(), value]));
  const set = cookies?.get(url.origin) ?? [];
  return set.length === 0 ? sent : { ...sent, cookie: cookieHeader([...(sent.cookie?.split(';') ?? []), ...set]) };
}

function pathFor({ url, secretQuery = [] }: HttpRequest, home: URL): string {
  if (secretQuery.length === 0) return url.pathname + url.search;
  // A vendor's own link may repeat the key, and must not carry it elsewhere.
  const { pathname, search } = isHome(url, home)
    ? withQuery(url, secretQuery)
    : withQuery(
        url,
        [],
        secretQuery.map(([name]) => name),
      );
  return pathname + search;
}

function redirected(request: HttpRequest, { status, headers }: HttpAnswer): HttpRequest | undefined {
  const location = headers.location?.[0];
  if (!REDIRECTS.has(status) || location === undefined || request.followRedirects === false) return undefined;
  if (!URL.canParse(location, request.url.href))
    throw new InputError(`${displayUrl(request.url)} redirects to a malformed address`);
  const url = new URL(location, request.url);
  if (status < 307 && request.method !== 'HEAD') return { ...request, url, method: 'GET', body: undefined };
  if (request.body !== undefined && url.origin !== request.url.origin) {
    throw new InputError(
      `the redirect to ${displayUrl(url)} was not followed: it would send the request's body to another origin`,
    );
  }
  return { ...request, url };
}

/** The one HTTP client: proxies, compression, size limits, manners, and redirects that carry no credentials away. */
export class HttpClient {
  readonly dispatchers: Dispatchers;
  readonly hosts: Hosts;

  constructor(environment: Environment, hostLimits: Readonly<Record<string, HostLimits>> = {}) {
    this.dispatchers = new Dispatchers(environment);
    this.hosts = new Hosts(hostLimits);
  }

  /** Reads a whole response. */
  request(request: HttpRequest): Promise<HttpResponse> {
    const { method = 'GET', isSafe = SAFE_METHODS.has(method), sizeLimit, limits } = request;
    const read: Consume<HttpResponse> = async (answer, body) => {
      if (sizeLimit === 'no-body') discard(body);
      const isEmpty =
        method === 'HEAD' || [204, 304].includes(answer.status) || answer.headers['content-length']?.[0] === '0';
      const encoding = isEmpty ? '' : (answer.headers['content-encoding']?.join() ?? '');
      const bytes =
        sizeLimit === 'no-body'
          ? new Uint8Array()
          : await readBody(body, encoding, limits[sizeLimit] * MEGABYTE, () =>
              limitError('the body', sizeLimit, limits),
            );
      return { ...answer, bytes };
    };
    return this.#withRetries({ ...request, isSafe }, read);
  }

  /** Gives the body as it arrives, uncompressed and unlimited. It counts as safe only where the request says so. */
  stream(request: HttpRequest): Promise<HttpAnswer & { body: Readable }> {
    const openHeaders = { ...request.openHeaders, 'accept-encoding': 'identity' };
    const take = (answer: HttpAnswer, body: Readable) => Promise.resolve({ ...answer, body });
    return this.#withRetries({ ...request, openHeaders }, take, ({ body }) => discard(body));
  }

  /** A safe request is tried again after a passing fault, where there is time for it. */
  async #withRetries<T extends HttpAnswer>(
    request: HttpRequest,
    read: Consume<T>,
    drop?: (failed: T) => void,
  ): Promise<T> {
    const { isSafe, signal } = request;
    for (let attempt = 0; ; attempt += 1) {
      const backoff = FIRST_BACKOFF_MS * 2 ** attempt * (0.5 + Math.random());
      const mayRetry = (wait = 0) =>
        isSafe && !request.isInteractive && attempt < MOST_RETRIES && wait + backoff < timeLeft(signal);
      try {
        const response = await this.#follow(request, read);
        if (
          !RETRIED_STATUSES.has(response.status) ||
          !mayRetry(requestedWait(response.status, response.headers, Date.now()))
        )
          return response;
        drop?.(response);
      } catch (error) {
        if (!(error instanceof Error && RETRIED_CODES.has(codeOf(error.cause) ?? '') && mayRetry())) throw error;
      }
      // What the vendor asked for is waited out at the host's gate.
      await pause(backoff, signal);
    }
  }

  /** Runs an exchange in another protocol within its host's limits. */
  inTurn<T>(url: URL, signal: AbortSignal, exchange: () => Promise<T>): Promise<T> {
    return this.hosts.run(url, '', signal, exchange);
  }

  async #follow<T>(first: HttpRequest, consume: Consume<T>): Promise<T> {
    const home = first.home ?? first.url;
    let request = first;
    for (let hop = 0; hop <= MOST_REDIRECTS; hop += 1) {
      const by = hop === 0 ? 'link' : 'redirect';
      const passage = judgeAddress(request.url, home, first.allow ?? [], first.isDiscovered ? 'discovery' : by);
      if (typeof passage === 'object')
        throw new InputError(`the ${by} to ${displayUrl(request.url)} was not followed: ${passage.refused}`);
      const outcome = await this.#send(request, home, passage === 'only-if-public', consume);
      if ('result' in outcome) return outcome.result;
      request = outcome.next;
    }
    throw new InputError(`${displayUrl(first.url)} redirects more than ${MOST_REDIRECTS} times`);
  }

  async #send<T>(
    request: HttpRequest,
    home: URL,
    onlyPublic: boolean,
    consume: Consume<T>,
  ): Promise<{ result: T } | { next: HttpRequest }> {
    const { url, method = 'GET', body, signal, tls } = request;
    const headers = headersFor(request, home);
    const caller = sha256(JSON.stringify([request.headers, request.secretQuery, tls?.cert]));
    const exchange = async () => {
      // A client certificate is a credential too.
      const dispatcher = await this.dispatchers.get(url, onlyPublic, isHome(url, home) ? tls : { ca: tls?.ca });
      const response = await dispatcher.request({
        origin: url.origin,
        path: pathFor(request, home),
        method,
        body,
        signal,
        headers,
      });
      const received = Object.entries(response.headers).map(([name, value]) => [name, [value ?? []].flat()] as const);
      const answer = { url, status: response.statusCode, headers: Object.fromEntries(received) };
      const wait = requestedWait(answer.status, answer.headers, Date.now());
      if (wait) this.hosts.holdOff(url, caller, wait);
      let next: HttpRequest | undefined;
      try {
        next = redirected(request, answer);
      } catch (error) {
        discard(response.body);
        throw error;
      }
      if (!next) return { result: await consume(answer, response.body) };
      discard(response.body);
      request.onRedirect?.(answer);
      return { next: { ...next, cookies: withCookiesOf(answer, request) } };
    };
    try {
      return await this.hosts.run(url, caller, signal, exchange, request.isInteractive);
    } catch (error) {
      throw networkFailure(`${method} ${displayUrl(url)}`, signal.aborted ? signal.reason : error);
    }
  }

  close(): Promise<void> {
    return this.dispatchers.close();
  }
}
