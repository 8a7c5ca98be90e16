import { z } from 'zod';
import { withCaptureSession } from '../../check/capture-session.ts';
import type { Services } from '../../check/services.ts';
import type { Instance } from '../../config/instance.ts';
import { readContract } from '../../contracts/read.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, type JsonObject, omit } from '../../model/json.ts';
import { limitError, MEGABYTE } from '../../model/limits.ts';
import { readBody } from '../../net/body.ts';
import { Connection } from '../../net/connection.ts';
import { CONNECTION } from '../../net/connection-settings.ts';
import { type HttpResponse, isSuccess, mediaTypeOf } from '../../net/request.ts';
import { ACCEPT, documentOf } from '../../sources/http/capture.ts';
import { type CaptureContext, NO_PARTS } from '../../sources/source.ts';
import { decodeText } from '../../text/decode.ts';
import { resolveVariables } from '../../workspace/variables.ts';
import { type Fetched, specBehind } from './docs-page.ts';
import { inertUrl } from './probes.ts';

/** The sources that a URL may be, the likeliest first. The first that can be captured is taken, and else the first of all. */
export interface Guesses {
  sources: JsonObject[];
  isContract?: boolean;
  notes?: string[];
}

/** What an endpoint that takes only POST may answer to a GET. */
const MAY_WANT_POST = new Set([400, 404, 405, 406, 415, 422, 500, 501]);
const SIGNS = {
  mcp: { path: /\b(?:mcp|sse)\b/i, answer: /"jsonrpc"|\bMCP\b|event-stream|session/ },
  graphql: { path: /graphql|\bgql\b/i, answer: /graph[iq]+l|"errors"[^]{0,300}\b(?:query|operation)/i },
};
const SHORT_ANSWER = 1000;

/** Nothing is posted to a URL that has answered with data, unless its path or that answer suggests a protocol. */
function protocolsFor(source: JsonObject, { url, status }: HttpResponse, text: string, isPage: boolean): JsonObject[] {
  const isRefusal = MAY_WANT_POST.has(status);
  const all = Object.entries(SIGNS);
  const named = all.filter(([, { path }]) => path.test(url.pathname.split('/').filter(Boolean).slice(-2).join('/')));
  const said = all.filter(
    ([type, { answer }]) =>
      (isPage ? type === 'graphql' : text.length < SHORT_ANSWER && (isRefusal || /error/.test(text))) &&
      answer.test(text),
  );
  return [...new Set([...named, ...said, ...(isRefusal ? all : [])])].map(([type]) => ({ ...source, type }));
}

async function ask(source: JsonObject, connection: Connection, { limits }: CaptureContext): Promise<Guesses> {
  const read = async (response: HttpResponse): Promise<Fetched> => {
    const document = await documentOf(response, response.url, limits);
    const reading = await readContract(document, { limits }, NO_PARTS).catch(() => undefined);
    const text = decodeText(document.bytes, document.name, document.charset ?? 'latin1');
    return { url: response.url, text, isContract: reading !== undefined && reading.kind !== 'json' };
  };
  const { body, ...answer } = await connection.stream({
    url: connection.home,
    openHeaders: ACCEPT,
    sizeLimit: 'documentMegabytes',
  });
  const isStream = mediaTypeOf(answer) === 'text/event-stream';
  const offersLogin =
    answer.status === 401 && /resource_metadata=/i.test(answer.headers['www-authenticate']?.join() ?? '');
  if (isStream || offersLogin) {
    body.on('error', () => {}).destroy();
    return {
      sources: [
        { ...source, type: 'mcp', ...(offersLogin && !(source.auth ?? source.headers) && { auth: { type: 'oauth' } }) },
      ],
    };
  }
  const encoding = answer.headers['content-encoding']?.join() ?? '';
  const bytes = await readBody(body, encoding, limits.documentMegabytes * MEGABYTE, () =>
    limitError('the body', 'documentMegabytes', limits),
  );
  const response = { ...answer, bytes };
  const fetched = isSuccess(response) ? await read(response) : undefined;
  if (fetched?.isContract) return { sources: [source], isContract: true };
  const text = fetched?.text ?? Buffer.from(bytes).toString();
  const isPage = fetched !== undefined && /^\s*<(?:!doctype html|html|head|!--[^]*<html)/i.test(text);
  const protocols = protocolsFor(source, response, text, isPage);
  const isLikely = protocols.length === 1 || answer.status === 405;
  if (!isPage) return { sources: isLikely ? [...protocols, source] : [source, ...protocols] };

  const get = async (url: URL) =>
    read(await connection.send({ url, openHeaders: ACCEPT, isDiscovered: true, sizeLimit: 'documentMegabytes' }));
  const { spec, failures } = await specBehind(fetched, get, limits);
  if (!spec)
    return {
      sources: [...protocols, source],
      notes:
        protocols.length > 0
          ? []
          : [
              'it is a web page, and no spec was found behind it. Look there for a link to the OpenAPI document, and add that',
              ...failures,
            ],
    };
  // Credentials stay with the origin that they were given for.
  const settings = spec.url.origin === connection.home.origin ? source : omit(source, ['headers', 'auth']);
  return {
    sources: [{ ...settings, url: inertUrl(spec.url.href), ...(spec.embedded && { embedded: true }) }],
    isContract: true,
    notes: [`it is a documentation page, so the spec that it ${spec.embedded ? 'holds' : 'loads'} is watched`],
  };
}

/** Asks the URL of an `http` source what it is. `instance` has that source. One that does not answer stays what it was. */
export function askUrl(services: Services, instance: Instance, source: JsonObject): Promise<Guesses> {
  const filled = asObject(resolveVariables(source, services.workspace.environment).value);
  const url = asString(filled.url) ?? '';
  return withCaptureSession(services, instance, async (_, context) =>
    ask(source, await Connection.open(url, z.object(CONNECTION).parse(filled), context), context),
  ).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    return { sources: [source] };
  });
}
