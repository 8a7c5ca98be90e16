import { LocalAccessError } from '../config/local-access.ts';
import { codeOf, InputError, NotFoundError, StaleError, UnavailableError, WriteError } from '../model/errors.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';

/** A refusal that the API gives as `{error: {code, message}}`. Codes are stable; messages are for people. */
export class ApiError extends Error {
  readonly statusCode: number;
  readonly code: string;

  constructor(statusCode: number, code: string, message: string) {
    super(message);
    this.statusCode = statusCode;
    this.code = code;
  }
}

const KINDS = [
  [NotFoundError, 404, 'not_found'],
  [StaleError, 409, 'stale'],
  [LocalAccessError, 403, 'local_access'],
  [WriteError, 507, 'cannot_write'],
  [UnavailableError, 503, 'unavailable'],
  [InputError, 400, 'bad_request'],
] as const;

/** Undefined for a failure that is driftmend's own. */
export function refusalFor(error: Error & { statusCode?: number }): ApiError | undefined {
  if (error instanceof ApiError) return error;
  const [, status, code] = KINDS.find(([kind]) => error instanceof kind) ?? [];
  if (status && code) return new ApiError(status, code, error.message);
  if (/^SQLITE_(FULL|IOERR|READONLY)/.test(codeOf(error) ?? ''))
    return new ApiError(507, 'cannot_write', `cannot write to the database: ${error.message}. Is its disk full?`);
  if (error.statusCode === 413)
    return new ApiError(413, 'too_large', `The request is past the limit of ${DEFAULT_LIMITS.responseMegabytes} MB`);
  if (error.statusCode === 415)
    return new ApiError(400, 'bad_request', 'Send the body with Content-Type: application/json');
  return error.statusCode && error.statusCode < 500
    ? new ApiError(error.statusCode, 'bad_request', error.message)
    : undefined;
}
