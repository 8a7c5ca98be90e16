import { refuseErrorBody } from '../../contracts/json/errors.ts';
import type { Observation } from '../../contracts/json/observations.ts';
import { InputError } from '../../model/errors.ts';
import type { Json } from '../../model/json.ts';
import { type Limits, limitError, MEGABYTE } from '../../model/limits.ts';
import type { Connection } from '../../net/connection.ts';
import { statusFailure } from '../../net/failures.ts';
import { charsetOf, type HttpAnswer, type HttpResponse, isSuccess, mediaTypeOf } from '../../net/request.ts';
import { parseRecords, recordSyntaxOf } from '../../text/body.ts';
import { decodeText } from '../../text/decode.ts';
import { parseJson, startsAsJson } from '../../text/parse.ts';
import { credentialsNamed, displayUrl } from '../../text/secrets.ts';
import type { CaptureContext } from '../source.ts';
import { encodeBody } from './bodies.ts';
import type { FilledRequest } from './requests.ts';

export interface Reply extends HttpAnswer {
  mediaType: string | undefined;
  /** Absent where there is no body, or it is in a format that has no shape. */
  body: Json | undefined;
  format?: Observation['body'];
}

const UNREAD = { body: undefined, format: 'unread' } as const;

const promisesJson = (mediaType = '') => /[/+]json$/.test(mediaType);

async function contentOf(
  response: HttpResponse,
  name: string,
  limits: Limits,
): Promise<Pick<Reply, 'body' | 'format'>> {
  const { bytes, url } = response;
  const mediaType = mediaTypeOf(response);
  // Many servers label JSON as text or not at all, and an error page is the one other thing that they label so.
  const isExpected =
    promisesJson(mediaType) || mediaType === undefined || /^text\/(?:plain|html|javascript)$/.test(mediaType);
  const start = Buffer.from(bytes.subarray(0, 1024))
    .toString('latin1')
    .replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '')
    .replaceAll('\0', '');
  const syntax = recordSyntaxOf(start, mediaType, url.pathname);
  if (syntax)
    return {
      body: await parseRecords(syntax, decodeText(bytes, name, charsetOf(response)), name, limits),
      format: syntax === 'xml' ? syntax : undefined,
    };
  if (!isExpected && !startsAsJson(start)) return UNREAD;
  try {
    return { body: await parseJson(decodeText(bytes, name, charsetOf(response)), name, limits) };
  } catch (error) {
    // Other formats can start with a bracket too.
    if (isExpected) throw error;
    return UNREAD;
  }
}

/** Sends the requests of one probe, and logs and counts them. */
export class Exchanges {
  readonly #connection: Connection;
  readonly #context: CaptureContext;
  readonly #subject: string;
  #requests = 0;
  #bytes = 0;

  constructor(subject: string, connection: Connection, context: CaptureContext) {
    this.#subject = subject;
    this.#connection = connection;
    this.#context = context;
  }

  async send(step: string, request: FilledRequest, isDownload = false): Promise<Reply> {
    const { limits, log, hide } = this.#context;
    const { method, url, body, bodyType, acceptStatus } = request;
    const action = `${method} ${displayUrl(url)}`;
    this.#requests += 1;
    if (this.#requests > limits.pages) throw limitError('the number of requests', 'pages', limits);
    for (const [name, value] of [...Object.entries(request.headers), ...url.searchParams])
      for (const secret of credentialsNamed(name, value)) hide(secret.value);
    const encoded = body === undefined ? undefined : encodeBody(body, bodyType);
    const openHeaders = {
      accept: isDownload ? '*/*' : 'application/json, */*;q=0.8',
      ...(encoded && { 'content-type': encoded.contentType }),
    };
    const started = Date.now();
    let result = 'failed';
    try {
      const sizeLimit = isDownload ? 'no-body' : 'responseMegabytes';
      const response = await this.#connection.send({
        subject: this.#subject,
        url,
        method,
        headers: request.headers,
        openHeaders,
        body: encoded?.body,
        sizeLimit,
      });
      result = `${response.status}`;
      if (!isSuccess(response) && !acceptStatus?.includes(response.status)) throw statusFailure(action, response);
      const name = `the answer to ${action}`;
      const reply = await this.#read(response, method, name, isDownload);
      // A caller of the gateway gets the vendor's answer as it is.
      if (isSuccess(response) && !this.#context.isInteractive)
        refuseErrorBody(reply.body, name, reply.format === 'xml', this.#context.errors);
      return reply;
    } finally {
      log({ step, action, result, durationMs: Date.now() - started });
    }
  }

  async #read(response: HttpResponse, method: string, name: string, isDownload: boolean): Promise<Reply> {
    const { limits } = this.#context;
    const { bytes, ...answer } = response;
    this.#bytes += bytes.length;
    if (this.#bytes > limits.documentMegabytes * MEGABYTE)
      throw limitError('the size of all responses', 'documentMegabytes', limits);
    const mediaType = mediaTypeOf(answer);
    if (isDownload && mediaType === 'text/html')
      throw new InputError(`${name} is an HTML page, not a file. Is it a login or an error page?`);
    const mayBeEmpty = !promisesJson(mediaType) || answer.status !== 200 || method === 'HEAD';
    if (isDownload || (bytes.length === 0 && mayBeEmpty)) return { ...answer, mediaType, body: undefined };
    const content = await contentOf(response, name, limits).catch((error: unknown) => {
      // An error that the probe accepts by its status may have any body.
      if (isSuccess(response)) throw error;
      return UNREAD;
    });
    return { ...answer, mediaType, ...content };
  }
}
