import { InputError, messageOf } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { statusFailure } from '../net/failures.ts';
import { type HttpRequest, isSuccess } from '../net/request.ts';
import { type Delivery, GoneError } from './channel.ts';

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
  const response = await http
    .request({ ...request, limits: DEFAULT_LIMITS, sizeLimit: 'responseMegabytes' })
    .catch((error: unknown) => {
      // The path of a chat's webhook is its credential.
      throw new InputError(url.pathname === '/' ? messageOf(error) : messageOf(error).replaceAll(url.pathname, '/…'));
    });
  if (isSuccess(response)) return;
  const failure = statusFailure('the receiver', response);
  throw response.status === 410 ? new GoneError(failure.message) : failure;
}
