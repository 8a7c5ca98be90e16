import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Gateway } from '../gateway/gateway.ts';
import { PROTOCOL_VERSIONS, Relay, rpcError } from '../gateway/relay.ts';
import { asObject, type Json } from '../model/json.ts';
import { stringifyJson } from '../text/stringify.ts';
import type { GatewayRequest } from './gateway.ts';

import type { Revocations } from './revocations.ts';

interface Session {
  relay: Relay;
  gateway: Gateway;
  /** The token's name: no other can use the session. */
  owner: string;
  usedAt: number;
  stream?: ServerResponse | undefined;
  end: () => void;
}

const SESSION_HEADER = 'mcp-session-id';
const EVENT_HEADERS = {
  'content-type': 'text/event-stream',
  'cache-control': 'no-cache, no-transform',
  'x-accel-buffering': 'no',
};
const KEEP_ALIVE_MS = 15_000;
const IDLE_MS = 86_400_000;
const MOST_SESSIONS_OF_A_TOKEN = 1000;
const MOST_IN_A_BATCH = 100;
const MOST_UNREAD_BYTES = 64_000_000;
const SERVER_ERROR = -32_000;

const refuse = (reply: FastifyReply, status: number, message: string) =>
  reply.code(status).send(rpcError(null, SERVER_ERROR, message));

function writeEvent(response: ServerResponse, text: string): void {
  if (response.writableEnded || response.destroyed) return;
  if (!response.headersSent) response.writeHead(200, EVENT_HEADERS);
  if (response.writableLength > MOST_UNREAD_BYTES) response.destroy();
  else response.write(text);
}

const eventOf = (message: Json) => `event: message\ndata: ${stringifyJson(message)}\n\n`;

/**
 * MCP's Streamable HTTP for gateways. The SDK's transport opens a stream for every answer, which costs more than all else
 * that a gateway does; here an answer is plain JSON unless a notification comes before it.
 */
export class McpSessions {
  readonly #sessions = new Map<string, Session>();
  readonly #revocations: Revocations;

  constructor(revocations: Revocations) {
    this.#revocations = revocations;
  }

  async post(gateway: Gateway, request: GatewayRequest, reply: FastifyReply): Promise<unknown> {
    const { body = null } = request;
    if (asObject(body).method === 'initialize') return this.#initialize(gateway, request, reply);
    const session = this.#find(gateway, request, reply);
    if (!session) return reply;
    const messages = Array.isArray(body) ? body : [body];
    if (messages.length === 0 || messages.length > MOST_IN_A_BATCH)
      return refuse(reply, 400, `A batch takes 1 to ${MOST_IN_A_BATCH} messages`);
    const { raw: response } = reply.hijack();
    // A proxy gives up on a response that stays silent.
    const timer = setInterval(() => writeEvent(response, ':\n\n'), KEEP_ALIVE_MS);
    const handled = await Promise.all(
      messages.map((message) => session.relay.handle(message, (note) => writeEvent(response, eventOf(note)))),
    );
    clearInterval(timer);
    const answers = handled.filter((answer) => answer !== undefined);
    if (response.headersSent) return response.end(answers.map(eventOf).join(''));
    if (answers.length > 0)
      return response
        .setHeader('content-type', 'application/json')
        .end(stringifyJson(Array.isArray(body) ? answers : answers[0]));
    // A cancelled request has no answer, and only a stream can end without one.
    const wasAsked = messages.some(
      (message) => asObject(message).method !== undefined && asObject(message).id !== undefined,
    );
    return (wasAsked ? response.writeHead(200, EVENT_HEADERS) : response.writeHead(202)).end();
  }

  /** The stream for what the gateway says unasked. A newer one replaces the one before. */
  stream(gateway: Gateway, request: GatewayRequest, reply: FastifyReply): void {
    const session = this.#find(gateway, request, reply);
    if (!session) return;
    const { raw: response } = reply.hijack();
    session.stream?.end();
    session.stream = response;
    writeEvent(response, ':\n\n');
    session.relay.listen((message) => writeEvent(response, eventOf(message)));
    const timer = setInterval(() => writeEvent(response, ':\n\n'), KEEP_ALIVE_MS);
    response.once('close', () => {
      clearInterval(timer);
      if (session.stream !== response) return;
      Object.assign(session, { stream: undefined, usedAt: Date.now() });
      session.relay.listen(undefined);
    });
  }

  end(gateway: Gateway, request: GatewayRequest, reply: FastifyReply): void {
    const session = this.#find(gateway, request, reply);
    session?.end();
    if (session) reply.code(204).send();
  }

  close(): void {
    for (const session of this.#sessions.values()) session.end();
  }

  async #initialize(gateway: Gateway, { caller, body = null }: GatewayRequest, reply: FastifyReply): Promise<unknown> {
    const relay = new Relay(gateway, caller.scope ?? {});
    const answer = await relay.handle(body, () => {});
    if (answer?.result === undefined) {
      relay.close();
      return reply.code(answer ? 200 : 202).send(answer);
    }
    this.#makeRoom(caller.name);
    const id = randomUUID();
    const end = () => {
      this.#sessions.delete(id);
      unwatch();
      gateway.events.off('closed', end);
      session.stream?.end();
      relay.close();
    };
    const unwatch = this.#revocations.watch(caller.name, end);
    const session: Session = { relay, gateway, owner: caller.name, usedAt: Date.now(), end };
    gateway.events.once('closed', end);
    this.#sessions.set(id, session);
    return reply.header(SESSION_HEADER, id).send(answer);
  }

  /** Many clients never end their sessions. */
  #makeRoom(owner: string): void {
    const all = [...this.#sessions.values()];
    const own = all
      .filter((session) => session.owner === owner)
      .sort((a, b) => Number(Boolean(b.stream)) - Number(Boolean(a.stream)) || b.usedAt - a.usedAt);
    const idle = all.filter(({ stream, usedAt }) => !stream && Date.now() - usedAt > IDLE_MS);
    for (const session of new Set([...idle, ...own.slice(MOST_SESSIONS_OF_A_TOKEN - 1)])) session.end();
  }

  /** Answers the request itself where it has no session to go on with. */
  #find(gateway: Gateway, { headers, caller }: GatewayRequest, reply: FastifyReply): Session | undefined {
    const { [SESSION_HEADER]: id, 'mcp-protocol-version': version } = headers;
    const session = typeof id === 'string' ? this.#sessions.get(id) : undefined;
    if (id === undefined) refuse(reply, 400, 'Start with initialize, and send the Mcp-Session-Id that it gives');
    else if (session?.gateway !== gateway || session.owner !== caller.name)
      refuse(reply, 404, 'There is no such session. Start another with initialize');
    else if (typeof version === 'string' && !PROTOCOL_VERSIONS.some((known) => known === version))
      refuse(reply, 400, `The protocol version must be one of ${PROTOCOL_VERSIONS.join(', ')}`);
    else return Object.assign(session, { usedAt: Date.now() });
    return undefined;
  }
}
