import { STATUS_CODES } from 'node:http';
import { codeOf, InputError, messageOf } from '../model/errors.ts';
import { requestedWait } from './rate-limit.ts';
import type { HttpAnswer } from './request.ts';

const CUT_SHORT = 'the connection closed before the response was complete';
const UNTRUSTED = 'its TLS certificate is not signed by a trusted authority';

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: CUT_SHORT,
  UND_ERR_SOCKET: CUT_SHORT,
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: CUT_SHORT,
  Z_BUF_ERROR: 'the compressed body was cut short',
  Z_DATA_ERROR: 'the compressed body is damaged',
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name could not be looked up',
  UND_ERR_CONNECT_TIMEOUT: 'the connection timed out',
  DEPTH_ZERO_SELF_SIGNED_CERT: UNTRUSTED,
  SELF_SIGNED_CERT_IN_CHAIN: UNTRUSTED,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNTRUSTED,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNTRUSTED,
  ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED: 'the server wants a client certificate (tls.cert and tls.key)',
  CERT_HAS_EXPIRED: 'its TLS certificate has expired',
  ERR_TLS_CERT_ALTNAME_INVALID: 'its TLS certificate is for another host',
};

const HINTS: Record<number, string> = {
  401: 'the credentials are missing or were refused',
  403: 'the credentials do not allow this',
  429: 'the vendor is limiting requests',
};

export function networkFailure(what: string, error: unknown): InputError {
  return new InputError(`${what} failed: ${CAUSES[codeOf(error) ?? ''] ?? messageOf(error).trim()}`, { cause: error });
}

/** The vendor answered with an error status. */
export class StatusFailure extends InputError {
  readonly answer: HttpAnswer;

  constructor(message: string, answer: HttpAnswer) {
    super(message);
    this.answer = answer;
  }
}

/** Nothing was sent, as an earlier answer asked for a pause. */
export class RateLimited extends InputError {
  readonly waitMs: number;

  constructor(waitMs: number) {
    super(`the vendor's rate limit is used up for another ${Math.ceil(waitMs / 1000)} s`);
    this.waitMs = waitMs;
  }
}

export function statusFailure(what: string, { url, status, headers }: HttpAnswer): StatusFailure {
  const wait = requestedWait(status, headers, Date.now());
  const hints = [HINTS[status], wait && `it asks for a wait of ${Math.ceil(wait / 1000)} s`].filter(Boolean).join('; ');
  const message = `${what} answered ${status} ${STATUS_CODES[status] ?? ''}`.trim() + (hints && `: ${hints}`);
  return new StatusFailure(message, { url, status, headers });
}

/** How many milliseconds the other side has asked to be left alone, by a failure or any of its causes. */
export function waitAskedIn(error: unknown): number {
  if (error instanceof RateLimited) return error.waitMs;
  if (error instanceof StatusFailure) return requestedWait(error.answer.status, error.answer.headers, Date.now()) ?? 0;
  return error instanceof Error ? waitAskedIn(error.cause) : 0;
}
