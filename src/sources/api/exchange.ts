import { InputError } from '../../model/errors.ts';
import type { Json } from '../../model/json.ts';
import { limitError, MEGABYTE } from '../../model/limits.ts';
import type { Connection } from '../../net/connection.ts';
import { statusFailure } from '../../net/failures.ts';
import { type HttpAnswer, type HttpResponse, isSuccess } from '../../net/request.ts';
import { decodeText } from '../../text/decode.ts';
import { parseJson } from '../../text/parse.ts';
import { displayUrl, namesCredential } from '../../text/secrets.ts';
import type { CaptureContext } from '../source.ts';
import { encodeBody } from './bodies.ts';
import type { FilledRequest } from './requests.ts';

export interface Reply extends HttpAnswer {
  mediaType: string | undefined;
  /** Absent where there is no body, or it is not JSON. */
  body: Json | undefined;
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
      if (namesCredential(name)) hide(value);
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
      return await this.#read(response, method, `the answer to ${action}`, isDownload);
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
    const mediaType = answer.headers['content-type']?.[0]?.split(';')[0]?.trim().toLowerCase();
    if (isDownload && mediaType === 'text/html')
      throw new InputError(`${name} is an HTML page, not a file. Is it a login or an error page?`);
    // Many servers label JSON as text or not at all, and an error page is the one other thing that they label so.
    const promisesJson = mediaType !== undefined && /[/+](?:json|x-ndjson|jsonl)$/.test(mediaType);
    const mayBeJson = promisesJson || mediaType === undefined || /^text\/(?:plain|html|javascript)$/.test(mediaType);
    const isEmpty = bytes.length === 0 && !(promisesJson && answer.status === 200 && method !== 'HEAD');
    if (isDownload || isEmpty || !mayBeJson) return { ...answer, mediaType, body: undefined };
    const body = await parseJson(decodeText(bytes, name), name, limits).catch((error: unknown) => {
      // An error that the probe accepts by its status may have any body.
      if (isSuccess(response)) throw error;
      return undefined;
    });
    return { ...answer, mediaType, body };
  }
}
