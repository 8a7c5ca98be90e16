import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import type { JSONRPCMessage } from '@modelcontextprotocol/sdk/types.js';
import { alsoFollowing, withDeadline } from '../../concurrency/deadline.ts';
import { asObject, type Json } from '../../model/json.ts';
import type { Connection } from '../../net/connection.ts';
import { RateLimited, StatusFailure } from '../../net/failures.ts';
import { type Fetch, fetchOver } from '../../net/fetch.ts';
import type { CaptureContext } from '../source.ts';
import { BrokenOff, postDirectly } from './direct-post.ts';
import { checkedAnswer, type Exchange } from './http-answers.ts';
import { type Link, SessionExpired } from './link.ts';

export type MakeTransport = (url: URL, fetch: Fetch) => Transport;

const SESSION_HEADER = 'mcp-session-id';
const VERSION_HEADER = 'mcp-protocol-version';
const FAREWELL_SECONDS = 2;
/** How long other requests of an expired session get to be turned away too, so that they are known not to have run. */
const LAST_ANSWERS_MS = 1000;
const CONNECTION_CLOSED = -32_000;

/** What tells an SDK that there is no stream of notifications, and not to ask again. */
const noStream = () => new Response(null, { status: 405 });

/** A server without the stream should answer 405. Many have no route for it, or one for a page. */
function lacksStream({ ok, status, headers }: Response): boolean {
  if (ok) return !headers.get('content-type')?.includes('text/event-stream');
  return status === 501 || (status < 500 && status !== 401 && status !== 429);
}

/** One of the SDKs' HTTP transports, run over a connection. */
export class HttpLink implements Link {
  readonly transport: Transport;
  failure: Error | undefined;
  /** Whether the server has taken a request in this transport's way. */
  wasAnswered = false;
  readonly #connection: Connection;
  readonly #context: CaptureContext;
  readonly #closed = new AbortController();
  readonly #fetch: Fetch;
  readonly #sessionHeaders: Record<string, string> = {};
  readonly #exchanges = new Set<Promise<unknown>>();
  #isLegacy = false;
  #hadStream = false;

  constructor(connection: Connection, context: CaptureContext, makeTransport: MakeTransport) {
    this.#connection = connection;
    this.#context = context;
    const signal = alsoFollowing(context.signal, this.#closed.signal);
    this.#fetch = fetchOver(
      connection,
      context.limits,
      { signal, sizeLimit: 'documentMegabytes' },
      context.isInteractive,
    );
    this.transport = makeTransport(connection.home, (url, init = {}) =>
      this.#watch(this.#exchange(new URL(url), init), init),
    );
    if (context.isInteractive && this.transport instanceof StreamableHTTPClientTransport)
      this.#shortenCalls(this.transport, signal);
  }

  #watch<T>(exchange: Promise<T>, init: RequestInit = {}): Promise<T> {
    const ended: Promise<unknown> = exchange
      .catch((error: unknown) => this.#spares(error, init) || this.#fail(error))
      .then(() => this.#exchanges.delete(ended));
    this.#exchanges.add(ended);
    return exchange;
  }

  #shortenCalls(transport: StreamableHTTPClientTransport, signal: AbortSignal): void {
    const send = transport.send.bind(transport);
    const deliver = (message: JSONRPCMessage) => transport.onmessage?.(message);
    setMaxListeners(0, signal);
    transport.send = async (message, options) => {
      if (Array.isArray(message) || !('id' in message && 'method' in message) || message.method !== 'tools/call')
        return send(message, options);
      if (this.failure instanceof SessionExpired) throw this.failure;
      const exchange = {
        url: this.#connection.home,
        method: 'POST',
        id: message.id,
        limits: this.#context.limits,
        isInSession: SESSION_HEADER in this.#sessionHeaders,
      };
      const postponed = await this.#watch(
        postDirectly(this.#connection, exchange, { message, headers: this.#sessionHeaders, signal, deliver }),
      );
      if (postponed !== undefined) await transport.resumeStream(postponed);
    };
  }

  async #exchange(url: URL, init: RequestInit): Promise<Response> {
    if (this.failure instanceof SessionExpired) throw this.failure;
    const { method = 'GET', body } = init;
    const headers = new Headers(init.headers);
    // Only legacy SSE starts with a GET.
    this.#isLegacy ||= method === 'GET' && !this.wasAnswered;
    // The stream for what a server sends unasked is optional, and a capture has no use for it.
    const isOptional = method === 'GET' && !this.#isLegacy && !headers.has('last-event-id');
    if (isOptional && !this.#context.onChange) return noStream();
    const sent: Json = typeof body === 'string' ? JSON.parse(body) : null;
    const message = asObject(sent);
    const id = message.method === undefined || this.#isLegacy ? undefined : message.id;
    const response = await this.#fetch(url, { ...init, isSafe: message.method !== 'tools/call' });
    if (isOptional && !this.#hadStream && lacksStream(response)) {
      await response.body?.cancel();
      return noStream();
    }
    this.#hadStream ||= isOptional;
    const [session, version] = [response.headers.get(SESSION_HEADER), headers.get(VERSION_HEADER)];
    if (session) this.#sessionHeaders[SESSION_HEADER] = session;
    if (version) this.#sessionHeaders[VERSION_HEADER] = version;
    const exchange = { url, method, id, limits: this.#context.limits, isInSession: headers.has(SESSION_HEADER) };
    const answer = await checkedAnswer(
      exchange,
      response,
      (error) => init.signal?.aborted || this.#break(exchange, error),
    );
    this.wasAnswered = true;
    return answer;
  }

  /** A request that is cancelled or turned away fails alone, and does not end the session for others. */
  #spares(error: unknown, { method = 'POST', signal }: RequestInit): boolean {
    const { isInteractive = false } = this.#context;
    if (signal?.aborted) return true;
    if (!this.wasAnswered) return false;
    // Nobody waits for a GET, so a capture would not hear of its failure otherwise.
    if (error instanceof StatusFailure) return error.answer.status !== 401 && (isInteractive || method === 'POST');
    return (
      isInteractive && (error instanceof BrokenOff || (error instanceof Error && error.cause instanceof RateLimited))
    );
  }

  /** Likewise for a stream that breaks off, as that of a cancelled call does. */
  #break({ id, method }: Exchange, error: unknown): void {
    if (!this.#context.isInteractive || this.#isLegacy) this.#fail(error);
    // A notification may have been missed.
    else if (method === 'GET') this.#context.onChange?.();
    else if (typeof id === 'number' || typeof id === 'string')
      setImmediate(() =>
        this.transport.onmessage?.({
          jsonrpc: '2.0',
          id,
          error: { code: CONNECTION_CLOSED, message: '', data: new BrokenOff('the answer broke off') },
        }),
      );
  }

  #fail(error: unknown): void {
    if (this.#closed.signal.aborted || !(error instanceof Error)) return;
    this.failure ??= error;
    // What arrived before the fault is still delivered.
    const close = () => setImmediate(() => void this.transport.close());
    if (error instanceof SessionExpired)
      void Promise.race([Promise.all(this.#exchanges), sleep(LAST_ANSWERS_MS, undefined, { ref: false })]).then(close);
    else close();
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.transport.close();
    // A request may be renewing its token, which is never cut off, and must be saved before the program ends.
    await Promise.all(this.#exchanges);
    const headers = this.#sessionHeaders;
    if (headers[SESSION_HEADER] === undefined) return;
    // Also after the capture's deadline. A server that does not take it lets the session expire.
    await withDeadline({ ...this.#context.limits, captureSeconds: FAREWELL_SECONDS }, (signal) =>
      this.#connection.send({ url: this.#connection.home, method: 'DELETE', headers, sizeLimit: 'no-body', signal }),
    ).catch(() => {});
  }
}
