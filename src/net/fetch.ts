import type { Readable } from 'node:stream';
import { alsoFollowing } from '../concurrency/deadline.ts';
import { type Limits, limitError, MEGABYTE } from '../model/limits.ts';
import { displayUrl } from '../text/secrets.ts';
import type { Call, Connection } from './connection.ts';
import { networkFailure } from './failures.ts';
import type { HttpAnswer } from './request.ts';

export type Fetch = (url: string | URL, init?: RequestInit & Pick<Call, 'isSafe'>) => Promise<Response>;

const OPEN_HEADERS = new Set(['accept', 'content-type', 'mcp-protocol-version']);
const WITHOUT_BODY = new Set([204, 205, 304]);

export const answerOf = (url: string | URL, { status, headers }: Response): HttpAnswer => ({
  url: new URL(url),
  status,
  headers: Object.fromEntries([...headers].map(([name, value]) => [name, [value]])),
});

/**
 * A `fetch` for libraries, with a connection's credentials, guards and manners. Bodies are texts. All that it ever reads
 * counts against one size limit, unless each response has its own.
 */
export function fetchOver(
  connection: Connection,
  limits: Limits,
  options: Pick<Call, 'signal' | 'isDiscovered'> & { sizeLimit: 'documentMegabytes' | 'responseMegabytes' },
  isLimitEach = false,
): Fetch {
  const shared = { bytes: 0 };
  const limited = (body: Readable, what: string) => {
    const received = isLimitEach ? { bytes: 0 } : shared;
    const chunks: AsyncIterator<Uint8Array, undefined> = body.on('error', () => {})[Symbol.asyncIterator]();
    return new ReadableStream<Uint8Array>({
      async pull(controller) {
        try {
          const { done, value } = await chunks.next();
          if (done) return controller.close();
          received.bytes += value.length;
          if (received.bytes > limits[options.sizeLimit] * MEGABYTE)
            throw limitError('the body', options.sizeLimit, limits);
          controller.enqueue(value);
        } catch (error) {
          body.destroy();
          throw networkFailure(what, error);
        }
      },
      cancel: () => void body.destroy(),
    });
  };
  return async (address, { method = 'GET', headers, body: sent, signal, isSafe } = {}) => {
    const url = new URL(address);
    const written = [...new Headers(headers)];
    const { status, body, ...answer } = await connection.stream({
      ...options,
      ...(signal && { signal: options.signal ? alsoFollowing(options.signal, signal) : signal }),
      isSafe,
      url,
      method,
      openHeaders: Object.fromEntries(written.filter(([name]) => OPEN_HEADERS.has(name))),
      headers: Object.fromEntries(written.filter(([name]) => !OPEN_HEADERS.has(name))),
      body: typeof sent === 'string' ? sent : undefined,
    });
    const stream = limited(body, `${method} ${displayUrl(url)}`);
    if (WITHOUT_BODY.has(status)) await stream.cancel();
    return new Response(WITHOUT_BODY.has(status) ? null : stream, {
      // `Response` takes no status past 599.
      status: Math.min(status, 599),
      headers: Object.entries(answer.headers).flatMap(([name, values]) =>
        values.map((value): [string, string] => [name, value]),
      ),
    });
  };
}
