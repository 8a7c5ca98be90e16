import { setMaxListeners } from 'node:events';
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
import type { Link } from './link.ts';

export type MakeTransport = (url: URL, fetch: Fetch) => Transport;

const SESSION_HEADER = 'mcp-session-id';
const VERSION_HEADER = 'mcp-protocol-version';
const FAREWELL_SECONDS = 2;
const SESSION_ENDED = new Set([400, 401, 404]);
const CONNECTION_CLOSED = -32_000;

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
    this.transport = makeTransport(connection.home, (url, init = {}) => {
      return this.#watch(this.#exchange(new URL(url), init));
    });
    if (context.isInteractive && this.transport instanceof StreamableHTTPClientTransport)
      this.#shortenCalls(this.transport, signal);
  }

  #watch<T>(exchange: Promise<T>): Promise<T> {
    const ended: Promise<unknown> = exchange
      .catch((error: unknown) => this.#spares(error) || this.#fail(error))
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
      const exchange = { url: this.#connection.home, method: 'POST', id: message.id, limits: this.#context.limits };
      const postponed = await this.#watch(
        postDirectly(this.#connection, exchange, { message, headers: this.#sessionHeaders, signal, deliver }),
      );
      if (postponed !== undefined) await transport.resumeStream(postponed);
    };
  }

  async #exchange(url: URL, init: RequestInit): Promise<Response> {
    const { method = 'GET', body } = init;
    const headers = new Headers(init.headers);
    // Only legacy SSE starts with a GET.
    this.#isLegacy ||= method === 'GET' && !this.wasAnswered;
    // The stream for what a server sends unasked is optional, and a capture has no use for it.
    if (method === 'GET' && !this.#isLegacy && !this.#context.onChange && !headers.has('last-event-id'))
      return new Response(null, { status: 405 });
    const message: Json = typeof body === 'string' && !this.#isLegacy ? JSON.parse(body) : null;
    const id = asObject(message).method === undefined ? undefined : asObject(message).id;
    const response = await this.#fetch(url, init);
    const [session, version] = [response.headers.get(SESSION_HEADER), headers.get(VERSION_HEADER)];
    if (session) this.#sessionHeaders[SESSION_HEADER] = session;
    if (version) this.#sessionHeaders[VERSION_HEADER] = version;
    const exchange = { url, method, id, limits: this.#context.limits };
    const answer = await checkedAnswer(exchange, response, (error) => this.#break(exchange, error));
    this.wasAnswered = true;
    return answer;
  }

  /** Where callers share a session, one that is turned away does not end it for the others. */
  #spares(error: unknown): boolean {
    const isPassing =
      error instanceof StatusFailure
        ? !SESSION_ENDED.has(error.answer.status)
        : error instanceof BrokenOff || (error instanceof Error && error.cause instanceof RateLimited);
    return this.#context.isInteractive === true && this.wasAnswered && isPassing;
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
          error: { code: CONNECTION_CLOSED, message: 'the answer broke off' },
        }),
      );
  }

  #fail(error: unknown): void {
    if (this.#closed.signal.aborted || !(error instanceof Error)) return;
    this.failure ??= error;
    // What arrived before the fault is still delivered.
    setImmediate(() => void this.transport.close());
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
