import { mediaTypeEssence } from '@modelcontextprotocol/sdk/shared/mediaType.js';
import { JSONRPCMessageSchema } from '@modelcontextprotocol/sdk/types.js';
import { createParser } from 'eventsource-parser';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, type Json } from '../../model/json.ts';
import type { Limits } from '../../model/limits.ts';
import { StatusFailure, statusFailure } from '../../net/failures.ts';
import { answerOf } from '../../net/fetch.ts';
import { parseIfJson } from '../../text/parse.ts';
import { displayUrl } from '../../text/secrets.ts';
import { WANTS_NEWER_PROTOCOL } from './link.ts';

/** One HTTP request of a session. */
export interface Exchange {
  url: URL;
  method: string;
  /** The id of the JSON-RPC request in it, if there is one. */
  id: Json | undefined;
  limits: Limits;
}

const describe = ({ method, url }: Exchange) => `${method} ${displayUrl(url)}`;

/** An answer with an error status. */
export class Refusal extends StatusFailure {
  readonly status: number;
  readonly offersLogin: boolean;

  constructor(exchange: Exchange, response: Response, reason: string | undefined) {
    const answer = answerOf(exchange.url, response);
    super(statusFailure(describe(exchange), answer).message + (reason ? ` (${reason})` : ''), answer);
    this.status = response.status;
    this.offersLogin = /resource_metadata=/i.test(response.headers.get('www-authenticate') ?? '');
  }
}

/** From 2026-07-28 on, some JSON-RPC errors come with an error status. Those are handed on as plain answers. */
async function protocolError(exchange: Exchange, response: Response): Promise<Response> {
  const text = await response.text().catch(() => '');
  const error = asObject(asObject(parseIfJson(text, 'the answer', exchange.limits)).error);
  const isProtocolError = [400, 404].includes(response.status) && WANTS_NEWER_PROTOCOL.has(Number(error.code));
  if (!isProtocolError || exchange.id === undefined) throw new Refusal(exchange, response, asString(error.message));
  return Response.json({ jsonrpc: '2.0', id: exchange.id, error });
}

/** The SDK drops what it cannot read, and would then wait for the deadline. */
export function readMessages(text: string, exchange: Exchange) {
  const value = parseIfJson(text, 'the answer', exchange.limits);
  const { data } = JSONRPCMessageSchema.array().safeParse([value].flat());
  if (data) return data;
  const fault =
    value === undefined ? 'JSON that is malformed or cut short' : 'JSON that is not JSON-RPC. Is it an MCP server?';
  throw new InputError(`${describe(exchange)} answered with ${fault}`);
}

/** Passes events on, and fails where the stream ends before its answer and cannot be resumed. */
function checkedEvents(exchange: Exchange): TransformStream<Uint8Array, Uint8Array> {
  const decoder = new TextDecoder();
  let mayEnd = false;
  let isLegacy = false;
  const parser = createParser({
    onEvent({ id, event = 'message', data }) {
      const messages = event === 'message' && data !== '' ? readMessages(data, exchange) : [];
      isLegacy ||= event === 'endpoint';
      mayEnd ||= Boolean(id) || messages.some((message) => !('method' in message));
    },
  });
  return new TransformStream({
    transform(chunk, controller) {
      parser.feed(decoder.decode(chunk, { stream: true }));
      controller.enqueue(chunk);
    },
    flush() {
      if (isLegacy || !mayEnd)
        throw new InputError(`${describe(exchange)} ended its stream of events before it had answered`);
    },
  });
}

/** Gives the SDK only answers that it can use, and names what is wrong with any other. `onBreak` hears of later faults. */
export async function checkedAnswer(
  exchange: Exchange,
  response: Response,
  onBreak: (error: unknown) => void,
): Promise<Response> {
  if (!response.ok) return protocolError(exchange, response);
  const isPost = exchange.method === 'POST';
  const type = mediaTypeEssence(response.headers.get('content-type'));
  if (isPost && exchange.id === undefined) return response;
  if (type === 'text/event-stream' && response.body) {
    const { readable, writable } = checkedEvents(exchange);
    response.body.pipeTo(writable).catch(onBreak);
    return new Response(readable, response);
  }
  if (isPost && type === 'application/json') {
    const text = await response.text();
    readMessages(text, exchange);
    return new Response(text, response);
  }
  await response.body?.cancel();
  const fault = type?.includes('html')
    ? 'an HTML page, not MCP. Is it a login or an error page?'
    : `${type ?? 'no media type'}, where MCP has ${isPost ? 'JSON or ' : ''}a stream of events`;
  throw new InputError(`${describe(exchange)} answered with ${fault}`);
}
