import type { FetchPart, RawDocument } from '../../contracts/read.ts';
import { judgeAddress } from '../../net/address.ts';
import { type HttpResponse, isSuccess, parseHttpUrl } from '../../net/client.ts';
import { statusFailure } from '../../net/failures.ts';
import { displayUrl } from '../../text/secrets.ts';
import { unpacked } from '../gunzip.ts';
import type { Capture, CaptureContext } from '../source.ts';

export interface HttpSettings {
  url: string;
  headers?: Record<string, string>;
  allow?: string[];
}

const ACCEPT = 'application/json, application/yaml;q=0.9, */*;q=0.8';

function get(
  url: URL,
  settings: HttpSettings,
  context: CaptureContext,
  conditions: Record<string, string> = {},
): Promise<HttpResponse> {
  const { http, limits, signal } = context;
  const { headers, allow } = settings;
  const openHeaders = { accept: ACCEPT, ...conditions };
  return http.request({
    url,
    home: parseHttpUrl(settings.url),
    headers,
    openHeaders,
    allow,
    limits,
    sizeLimit: 'documentMegabytes',
    signal,
  });
}

async function documentOf(response: HttpResponse, asked: URL, { limits }: CaptureContext): Promise<RawDocument> {
  const name = displayUrl(asked);
  if (!isSuccess(response)) throw statusFailure(`GET ${name}`, response.status);
  const { origin, pathname } = response.url;
  return { bytes: await unpacked(response.bytes, name, limits), name, uri: origin + pathname };
}

function partsOf(settings: HttpSettings, servedFrom: URL, context: CaptureContext): FetchPart {
  const home = parseHttpUrl(settings.url);
  return async (uri) => {
    const url = new URL(uri);
    // A spec that was redirected has its other files where it landed.
    const allow = [...(settings.allow ?? []), servedFrom.origin];
    const passage = judgeAddress(url, home, allow, 'link');
    if (typeof passage === 'object') return { skipped: passage.refused };
    const response = await get(url, { ...settings, allow }, context);
    return response.status === 404 ? { skipped: 'the server has no such file' } : documentOf(response, url, context);
  };
}

export function fetchDocument(settings: HttpSettings, context: CaptureContext): Promise<HttpResponse> {
  const { etag, lastModified } = context.validators ?? {};
  // A date has a grain of one second, so it is trusted only where there is no tag.
  const conditions: Record<string, string> = etag
    ? { 'if-none-match': etag }
    : lastModified
      ? { 'if-modified-since': lastModified }
      : {};
  return get(parseHttpUrl(settings.url), settings, context, conditions);
}

/** A file changed twice within a second keeps its date, so the date counts only once it is older than the answer. */
function settledDate({ headers }: HttpResponse): string | undefined {
  const [modified, now] = [headers['last-modified']?.[0], headers.date?.[0]];
  return modified === now ? undefined : modified;
}

export async function captureResponse(
  response: HttpResponse,
  settings: HttpSettings,
  context: CaptureContext,
): Promise<Capture> {
  return {
    document: await documentOf(response, parseHttpUrl(settings.url), context),
    fetchPart: partsOf(settings, response.url, context),
    validators: { etag: response.headers.etag?.[0], lastModified: settledDate(response) },
  };
}

export async function captureHttp(settings: HttpSettings, context: CaptureContext): Promise<Capture | 'not-modified'> {
  const response = await fetchDocument(settings, context);
  return response.status === 304 && context.validators ? 'not-modified' : captureResponse(response, settings, context);
}
