import { mediaTypeEssence } from '@modelcontextprotocol/sdk/shared/mediaType.js';
import { type JSONRPCMessage, JSONRPCMessageSchema } from '@modelcontextprotocol/sdk/types.js';
import { createParser } from 'eventsource-parser';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, type Json } from '../../model/json.ts';
import type { Limits } from '../../model/limits.ts';
import { StatusFailure, statusFailure } from '../../net/failures.ts';
import { answerOf } from '../../net/fetch.ts';
import type { HttpAnswer } from '../../net/request.ts';
import { parseIfJson } from '../../text/parse.ts';
import { displayUrl } from '../../text/secrets.ts';
import { SessionExpired } from './link.ts';

/** One HTTP request of a session. */
export interface Exchange {
  url: URL;
  method: string;
  /** The id of the JSON-RPC request in it, if there is one. */
  id: Json | undefined;
  limits: Limits;
  /** Whether it named a session. */
  isInSession: boolean;
}

const describe = ({ method, url }: Exchange) => `${method} ${displayUrl(url)}`;

/** An answer with an error status. */
export class Refusal extends StatusFailure {
  readonly status: number;
  readonly offersLogin: boolean;

  constructor(exchange: Exchange, answer: HttpAnswer, reason: string | undefined) {
    super(statusFailure(describe(exchange), answer).message + (reason ? ` (${reason})` : ''), answer);
    this.status = answer.status;
    this.offersLogin = /resource_metadata=/i.test(answer.headers['www-authenticate']?.join() ?? '');
  }
}

/** No such method, wrong headers, wrong version. Servers send these before they have read the request's id. */
const EARLY_CODES = new Set([-32_601, -32_020, -32_022]);

/** Some JSON-RPC errors come with an error status. Gives such an error as the request's answer, and throws for anything else. */
export function errorAnswer(exchange: Exchange, answer: HttpAnswer, text: string): JSONRPCMessage {
  const { id, error } = asObject(parseIfJson(text, 'the answer', exchange.limits));
  const { code, message } = asObject(error);
  const refusal = new Refusal(exchange, answer, asString(message));
  const isEarly = EARLY_CODES.has(Number(code));
  // The protocol says 404, but the SDK's own examples answer 400.
  if (exchange.isInSession && !isEarly && (answer.status === 404 || (answer.status === 400 && /session/i.test(text))))
    throw new SessionExpired(refusal.message);
  const { data } = JSONRPCMessageSchema.safeParse({ jsonrpc: '2.0', id: exchange.id, error });
  if (!data || exchange.id === undefined || ![400, 404].includes(answer.status) || !(isEarly || id === exchange.id))
    throw refusal;
  return data;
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
  if (!response.ok)
    return Response.json(
      errorAnswer(exchange, answerOf(exchange.url, response), await response.text().catch(() => '')),
    );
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
