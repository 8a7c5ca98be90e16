import type { Json } from '../model/json.ts';
import { RateLimited, StatusFailure } from '../net/failures.ts';
import { quotaOf } from '../net/rate-limit.ts';

const REASONS = {
  unknown_tool: { status: 404, rpcCode: -32_602 },
  unknown_method: { status: 404, rpcCode: -32_601 },
  invalid_arguments: { status: 400, rpcCode: -32_602 },
  withheld: { status: 409, rpcCode: -32_602 },
  not_approved: { status: 409, rpcCode: -32_603 },
  rate_limited: { status: 429, rpcCode: -32_603 },
  upstream_error: { status: 502, rpcCode: -32_603 },
  upstream_unavailable: { status: 503, rpcCode: -32_603 },
  timeout: { status: 504, rpcCode: -32_001 },
} as const;

interface Details {
  status?: number;
  rpcCode?: number;
  /** Set where the server itself answered with a protocol error, which is passed on as one. */
  isRpc?: boolean;
  data?: Json | undefined;
  headers?: Record<string, string>;
}

/** Why a request got no result. A model reads the message, so it never holds text that awaits approval. */
export class Refusal extends Error {
  readonly code: keyof typeof REASONS;
  readonly details: Details & Required<Pick<Details, 'status' | 'rpcCode'>>;

  constructor(code: Refusal['code'], message: string, details: Details = {}) {
    super(message);
    this.code = code;
    this.details = { ...REASONS[code], ...details };
  }
}

export const notApproved = (id: string): Refusal =>
  new Refusal(
    'not_approved',
    `${id} has no baseline, so the gateway serves none of its tools. A person can create one with: driftmend approve ${id}`,
  );

export function* causesOf(error: unknown): Generator<Error> {
  for (let cause = error; cause instanceof Error; cause = cause.cause) yield cause;
}

/** The headers for a caller, where a failure is the vendor's rate limit. */
export function exhaustedQuota(error: unknown): Record<string, string> | undefined {
  const causes = [...causesOf(error)];
  const { status, headers } = causes.find((cause) => cause instanceof StatusFailure)?.answer ?? {};
  const paused = causes.find((cause) => cause instanceof RateLimited);
  if (!paused && status !== 429) return undefined;
  const quota = quotaOf(429, paused ? { 'retry-after': [`${paused.waitMs / 1000}`] } : (headers ?? {}), Date.now());
  const { 'ratelimit-reset': reset } = quota;
  return reset === undefined ? quota : { ...quota, 'retry-after': reset };
}
