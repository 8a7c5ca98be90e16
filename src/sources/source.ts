import type { FetchPart, RawDocument } from '../contracts/read.ts';
import type { Kind } from '../model/contract.ts';
import { type Limits, limitError } from '../model/limits.ts';
import type { HttpClient } from '../net/client.ts';

/** What lets a server answer "not modified". */
export interface Validators {
  etag?: string;
  lastModified?: string;
}

export interface CaptureContext {
  /** The workspace's folder, from which relative paths start. */
  folder: string;
  limits: Limits;
  signal: AbortSignal;
  http: HttpClient;
  /** From the last capture, when its result is still at hand. */
  validators?: Validators;
}

export interface Capture {
  document: RawDocument;
  /** The kind, where the source can give only one. */
  kind?: Kind;
  fetchPart?: FetchPart;
  validators?: Validators;
}

/** A configured source. Each type's config schema turns its settings into one. */
export interface Source {
  type: string;
  /** What people are shown. It is redacted before it is. */
  address: string;
  capture(context: CaptureContext): Promise<Capture | 'not-modified'>;
}

export const NO_PARTS: FetchPart = () => Promise.resolve({ skipped: 'this source has no other files' });

/** Runs work under the capture's time limit. The signal also follows `stop`. */
export async function withDeadline<T>(
  limits: Limits,
  work: (signal: AbortSignal) => Promise<T>,
  stop?: AbortSignal,
): Promise<T> {
  const controller = new AbortController();
  const timer = setTimeout(
    () => controller.abort(limitError('the wait for an answer', 'captureSeconds', limits)),
    limits.captureSeconds * 1000,
  );
  const follow = () => controller.abort(stop?.reason);
  if (stop?.aborted) follow();
  stop?.addEventListener('abort', follow);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener('abort', follow);
  }
}
