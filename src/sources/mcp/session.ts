import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { McpError } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { InputError } from '../../model/errors.ts';
import type { Json, JsonObject } from '../../model/json.ts';
import { VERSION } from '../../model/version.ts';
import type { McpSession } from './catalog.ts';
import type { ClientRole } from './client-role.ts';
import { METHOD_NOT_FOUND, RpcError, unlessCode } from './rpc-error.ts';

/** The SDK's own result schemas strip unknown keys, and throw a whole list away for one malformed item. */
export const AS_SENT = z.custom<JsonObject>((result) => typeof result === 'object' && result !== null);
const GREETING_KEYS = ['serverInfo', 'protocolVersion', 'capabilities', 'instructions'];
/** The capture's own deadline governs. */
export const NO_TIMEOUT = 2 ** 31 - 1;

export const CLIENT_INFO = { name: 'driftmend', version: VERSION };

/** The server may have no `initialize`, as from 2026-07-28 on. Such servers refuse it with all kinds of codes. */
export class HandshakeRefused extends InputError {}

/** The SDK never removes its listener from a signal, so each request gets one of its own. */
export const optionsFor = (signal: AbortSignal) => ({ signal: AbortSignal.any([signal]), timeout: NO_TIMEOUT });

/** The part of a catalog that says which client it was shown to. */
export function declaredBy({ capabilities }: ClientRole): JsonObject {
  const names = Object.keys(capabilities).toSorted();
  return names.length > 0 ? { clientCapabilities: names } : {};
}

/** What an SDK's error for a JSON-RPC answer stands for. A link puts its own error into `data` where it had to make the answer up. */
export function causeOf({ code, message, data }: { code: number; message: string; data?: unknown }): Error {
  if (data instanceof Error) return data;
  const sent: { data?: Json } = JSON.parse(JSON.stringify({ data }));
  return new RpcError(code, message.replace(/^MCP error -?\d+: /, ''), sent.data);
}

/** Ahead of the SDK, which handles notifications later than answers, and so drops a call's last progress. */
export function watchNotifications(transport: Transport, onNotification: Parameters<McpSession['listen']>[0]): void {
  const deliver = transport.onmessage;
  transport.onmessage = (message, extra) => {
    const isNotification = 'method' in message && !('id' in message);
    if (isNotification) onNotification(message.method, AS_SENT.parse(message.params ?? {}));
    if (!isNotification || message.method !== 'notifications/progress') deliver?.(message, extra);
  };
}

/** The SDK keeps only the parts of the handshake that it knows, so the answer is read on its way in. */
function watchGreeting(transport: Transport): { result?: JsonObject; refusal?: string } {
  const greeting: ReturnType<typeof watchGreeting> = {};
  // The SDK calls a handler that it finds here before its own.
  transport.onmessage = (message) => {
    if (greeting.result) return;
    if ('error' in message) greeting.refusal = message.error.message;
    if (!('result' in message)) return;
    const sent = Object.entries(AS_SENT.parse(message.result));
    greeting.result = Object.fromEntries(sent.filter(([key]) => GREETING_KEYS.includes(key)));
  };
  return greeting;
}

export async function openSession(transport: Transport, signal: AbortSignal, role: ClientRole): Promise<McpSession> {
  const client = new Client(CLIENT_INFO, { capabilities: role.capabilities });
  client.fallbackRequestHandler = ({ method, params = {} }, extra) =>
    role.answer(method, AS_SENT.parse(params), extra.signal);
  const greeting = watchGreeting(transport);
  const closed = new Promise<void>((resolve) => {
    client.onclose = resolve;
  });
  // The SDK gives a closed connection and a cancellation codes that servers use too.
  const request = (method: string, params: JsonObject, cancel: AbortSignal) =>
    client.request({ method, params }, AS_SENT, { signal: cancel, timeout: NO_TIMEOUT }).catch((error: unknown) => {
      throw error instanceof McpError && client.transport && !cancel.aborted ? causeOf(error) : error;
    });
  await client.connect(transport, optionsFor(signal)).catch((error: unknown) => {
    const { refusal } = greeting;
    throw refusal === undefined ? error : new HandshakeRefused(`the server refused the handshake: ${refusal}`);
  });
  const send = (method: string, params: JsonObject) => request(method, params, optionsFor(signal).signal);
  return {
    greeting: { ...greeting.result, ...declaredBy(role) },
    listen(onNotification) {
      watchNotifications(transport, onNotification);
      return closed;
    },
    request: (method, params) => send(method, params).catch(unlessCode(METHOD_NOT_FOUND)),
    call: ({ name = null }, toolArguments) => send('tools/call', { name, arguments: toolArguments }),
    relay: request,
    // The SDK's own way refuses what it takes for undeclared.
    notify: (method, params) => transport.send({ jsonrpc: '2.0', method, params }),
  };
}
