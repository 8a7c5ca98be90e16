import type { Environment } from '../model/environment.ts';
import { InputError } from '../model/errors.ts';
import { type Limits, limitError, MEGABYTE } from '../model/limits.ts';
import { VERSION } from '../model/version.ts';
import { displayUrl } from '../text/secrets.ts';
import { judgeAddress } from './address.ts';
import { ACCEPTED_ENCODINGS, readBody } from './body.ts';
import { Dispatchers } from './dispatchers.ts';
import { networkFailure } from './failures.ts';

export interface HttpRequest {
  url: URL;
  method?: string;
  /** The user's headers. They may hold credentials, so only the home origin gets them. */
  headers?: Readonly<Record<string, string>>;
  /** Headers that are safe to send anywhere. */
  openHeaders?: Readonly<Record<string, string>>;
  body?: string | Uint8Array;
  /** The address that the user configured, where `url` came from the vendor. */
  home?: URL;
  allow?: readonly string[];
  followRedirects?: boolean;
  limits: Limits;
  sizeLimit: 'documentMegabytes' | 'responseMegabytes';
  signal: AbortSignal;
}

export interface HttpResponse {
  /** Where the answer came from, after redirects. */
  url: URL;
  status: number;
  headers: Record<string, string[]>;
  bytes: Uint8Array;
}

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MOST_REDIRECTS = 10;

export const isSuccess = ({ status }: HttpResponse): boolean => status >= 200 && status < 300;

export function parseHttpUrl(text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw new InputError(`"${displayUrl(text)}" is not an http:// or https:// URL`);
}

function headersFor(url: URL, home: URL, request: HttpRequest): Record<string, string> {
  const isHome = url.origin === home.origin || (url.host === home.host && url.protocol === 'https:');
  const login = home.username && `${decodeURIComponent(home.username)}:${decodeURIComponent(home.password)}`;
  const own = { ...(login && { authorization: `Basic ${Buffer.from(login).toString('base64')}` }), ...request.headers };
  const all = {
    'user-agent': `driftmend/${VERSION}`,
    'accept-encoding': ACCEPTED_ENCODINGS,
    ...request.openHeaders,
    ...(isHome && own),
  };
  return Object.fromEntries(Object.entries(all).map(([name, value]) => [name.toLowerCase(), value]));
}

/** The one HTTP client: proxies, compression, size limits, and redirects that carry no credentials away. */
export class HttpClient {
  readonly #dispatchers: Dispatchers;

  constructor(environment: Environment) {
    this.#dispatchers = new Dispatchers(environment);
  }

  async request(first: HttpRequest): Promise<HttpResponse> {
    const home = first.home ?? first.url;
    let request = first;
    for (let hop = 0; hop <= MOST_REDIRECTS; hop += 1) {
      const passage = judgeAddress(request.url, home, first.allow ?? [], hop === 0 ? 'link' : 'redirect');
      if (typeof passage === 'object') {
        throw new InputError(
          `the ${hop === 0 ? 'link' : 'redirect'} to ${displayUrl(request.url)} was not followed: ${passage.refused}`,
        );
      }
      const response = await this.#send(request, home, passage === 'only-if-public');
      const location = response.headers.location?.[0];
      if (!REDIRECTS.has(response.status) || location === undefined || first.followRedirects === false) return response;
      if (!URL.canParse(location, request.url.href))
        throw new InputError(`${displayUrl(request.url)} redirects to a malformed address`);
      const url = new URL(location, request.url);
      const keepsBody = response.status >= 307 && request.body !== undefined;
      if (keepsBody && url.origin !== request.url.origin) {
        throw new InputError(
          `the redirect to ${displayUrl(url)} was not followed: it would send the request's body to another origin`,
        );
      }
      request =
        response.status >= 307 || request.method === 'HEAD'
          ? { ...request, url }
          : { ...request, url, method: 'GET', body: undefined };
    }
    throw new InputError(`${displayUrl(first.url)} redirects more than ${MOST_REDIRECTS} times`);
  }

  async #send(request: HttpRequest, home: URL, onlyPublic: boolean): Promise<HttpResponse> {
    const { url, method = 'GET', body, signal, limits, sizeLimit } = request;
    const what = `${method} ${displayUrl(url)}`;
    const tooLarge = () => limitError('the body', sizeLimit, limits);
    try {
      const dispatcher = await this.#dispatchers.get(onlyPublic);
      const path = url.pathname + url.search;
      const answer = await dispatcher.request({
        origin: url.origin,
        path,
        method,
        body,
        signal,
        headers: headersFor(url, home, request),
      });
      const headers = Object.fromEntries(
        Object.entries(answer.headers).map(([name, value]) => [name, [value ?? []].flat()]),
      );
      const hasBody =
        method !== 'HEAD' && ![204, 304].includes(answer.statusCode) && headers['content-length']?.[0] !== '0';
      const encoding = hasBody ? (headers['content-encoding']?.join() ?? '') : '';
      return {
        url,
        status: answer.statusCode,
        headers,
        bytes: await readBody(answer.body, encoding, limits[sizeLimit] * MEGABYTE, tooLarge),
      };
    } catch (error) {
      throw networkFailure(what, signal.aborted ? signal.reason : error);
    }
  }

  close(): Promise<void> {
    return this.#dispatchers.close();
  }
}
