import { InputError, messageOf } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { StatusFailure, statusFailure } from '../net/failures.ts';
import { type HttpRequest, isSuccess } from '../net/request.ts';
import { shorten } from '../text/visible.ts';
import { type Delivery, PermanentRefusal } from './channel.ts';

const LONGEST_ANSWER = 200;
/** The client errors that ask for another try: a timeout, too early, too many requests. */
const PASSING = new Set([408, 425, 429]);

/** Posts JSON to a receiver. Only a 2xx answer counts. */
export async function post(
  address: string | URL,
  body: string,
  { http, signal }: Delivery,
  extra: Pick<HttpRequest, 'headers' | 'openHeaders'> = {},
): Promise<void> {
  const url = new URL(address);
  const openHeaders = { 'content-type': 'application/json', ...extra.openHeaders };
  const request = { url, method: 'POST', ...extra, openHeaders, body, followRedirects: false, signal };
  // The path of a chat's webhook is its credential.
  const withoutPath = (text: string) => (url.pathname === '/' ? text : text.replaceAll(url.pathname, '/…'));
  const response = await http
    .request({ ...request, limits: DEFAULT_LIMITS, sizeLimit: 'responseMegabytes' })
    .catch((error: unknown) => {
      throw new InputError(withoutPath(messageOf(error)), { cause: error });
    });
  if (isSuccess(response)) return;
  const { status, bytes } = response;
  const failure = statusFailure('the receiver', response);
  const said = withoutPath(Buffer.from(bytes).toString()).replace(/\s+/g, ' ').trim();
  const message = failure.message + (said && !said.startsWith('<') ? `: ${shorten(said, LONGEST_ANSWER)}` : '');
  throw status >= 400 && status < 500 && !PASSING.has(status)
    ? new PermanentRefusal(message)
    : new StatusFailure(message, failure.answer);
}
