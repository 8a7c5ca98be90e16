import type { FetchPart, RawDocument } from '../../contracts/read.ts';
import { InputError } from '../../model/errors.ts';
import type { Limits } from '../../model/limits.ts';
import { judgeAddress } from '../../net/address.ts';
import { Connection, type ConnectionSettings } from '../../net/connection.ts';
import type { ConnectionContext } from '../../net/context.ts';
import { statusFailure } from '../../net/failures.ts';
import { charsetOf, type HttpResponse, isSuccess, mediaTypeOf } from '../../net/request.ts';
import { decodeText } from '../../text/decode.ts';
import { displayUrl } from '../../text/secrets.ts';
import { unpacked } from '../gunzip.ts';
import type { Capture, Validators } from '../source.ts';

interface HttpSettings extends ConnectionSettings {
  url: string;
  /** The URL gives a documentation page or its script, with the spec inside. */
  embedded?: boolean | undefined;
}

interface HttpContext extends ConnectionContext {
  validators?: Validators;
  /** Sees the answer, also when it is an error. */
  onResponse?: (response: HttpResponse) => void;
}

export const ACCEPT = { accept: 'application/json, application/yaml;q=0.9, */*;q=0.8' };

export async function documentOf(response: HttpResponse, asked: URL, limits: Limits): Promise<RawDocument> {
  const name = displayUrl(asked);
  if (!isSuccess(response)) throw statusFailure(`GET ${name}`, response);
  const { origin, pathname } = response.url;
  return {
    bytes: await unpacked(response.bytes, name, limits),
    name,
    uri: origin + pathname,
    mediaType: mediaTypeOf(response),
    charset: charsetOf(response),
  };
}

async function specInside({ bytes, name, uri, charset }: RawDocument, limits: Limits): Promise<RawDocument> {
  const spec = (await import('./embedded.ts')).embeddedSpecIn(decodeText(bytes, name, charset), name, limits);
  if (spec === undefined)
    throw new InputError(
      `${name} no longer holds an OpenAPI document. Add the documentation page again, so that driftmend finds the document's new address`,
    );
  return { bytes: Buffer.from(spec), name, uri };
}

function partsOf(connection: Connection, allow: string[], limits: Limits): FetchPart {
  return async (uri) => {
    const url = new URL(uri);
    const passage = judgeAddress(url, connection.home, allow, 'link');
    if (typeof passage === 'object') return { skipped: passage.refused };
    const response = await connection.send({ url, openHeaders: ACCEPT, allow, sizeLimit: 'documentMegabytes' });
    return response.status === 404 ? { skipped: 'the server has no such file' } : documentOf(response, url, limits);
  };
}

/** A file changed twice within a second keeps its date, so the date counts only once it is older than the answer. */
function settledDate({ headers }: HttpResponse): string | undefined {
  const [modified, now] = [headers['last-modified']?.[0], headers.date?.[0]];
  return modified === now ? undefined : modified;
}

export async function captureHttp(settings: HttpSettings, context: HttpContext): Promise<Capture | 'not-modified'> {
  const { validators, limits } = context;
  const connection = await Connection.open(settings.url, settings, context);
  const { etag, lastModified } = validators ?? {};
  // A date has a grain of one second, so it is trusted only where there is no tag.
  const conditions = {
    ...(etag && { 'if-none-match': etag }),
    ...(lastModified && !etag && { 'if-modified-since': lastModified }),
  };
  const response = await connection.send({
    url: connection.home,
    openHeaders: { ...ACCEPT, ...conditions },
    sizeLimit: 'documentMegabytes',
  });
  context.onResponse?.(response);
  if (response.status === 304 && validators) return 'not-modified';
  const document = await documentOf(response, connection.home, limits);
  return {
    document: settings.embedded ? await specInside(document, limits) : document,
    // A spec that was redirected has its other files where it landed.
    fetchPart: partsOf(connection, [...(settings.allow ?? []), response.url.origin], limits),
    validators: { etag: response.headers.etag?.[0], lastModified: settledDate(response) },
  };
}
