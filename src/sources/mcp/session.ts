import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { ErrorCode, McpError } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { InputError } from '../../model/errors.ts';
import type { JsonObject } from '../../model/json.ts';
import { VERSION } from '../../model/version.ts';
import type { McpSession } from './catalog.ts';

/** The SDK's own result schemas strip unknown keys, and throw a whole list away for one malformed item. */
export const AS_SENT = z.custom<JsonObject>((result) => typeof result === 'object' && result !== null);
const GREETING_KEYS = ['serverInfo', 'protocolVersion', 'capabilities', 'instructions'];
/** The capture's own deadline governs. */
export const NO_TIMEOUT = 2 ** 31 - 1;

/** What a server offers can depend on what the client declares, so it never declares a capability. */
export const CLIENT_INFO = { name: 'driftmend', version: VERSION };

/** The server may have no `initialize`, as from 2026-07-28 on. Such servers refuse it with all kinds of codes. */
export class HandshakeRefused extends InputError {}

/** The SDK never removes its listener from a signal, so each request gets one of its own. */
export const optionsFor = (signal: AbortSignal) => ({ signal: AbortSignal.any([signal]), timeout: NO_TIMEOUT });

export function unlessUnknownMethod(error: unknown): undefined {
  if (error instanceof Error && 'code' in error && error.code === ErrorCode.MethodNotFound) return undefined;
  throw error;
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
function watchGreeting(transport: Transport): JsonObject {
  const greeting: JsonObject = {};
  // The SDK calls a handler that it finds here before its own.
  transport.onmessage = (message) => {
    const result = 'result' in message && greeting.serverInfo === undefined ? AS_SENT.parse(message.result) : {};
    if (result.serverInfo === undefined) return;
    for (const key of GREETING_KEYS) if (result[key] !== undefined) greeting[key] = result[key];
  };
  return greeting;
}

export async function openSession(transport: Transport, signal: AbortSignal): Promise<McpSession> {
  const client = new Client(CLIENT_INFO, { capabilities: {} });
  const greeting = watchGreeting(transport);
  await client.connect(transport, optionsFor(signal)).catch((error: unknown) => {
    // The SDK has codes of its own for a connection that has closed or timed out.
    const isRefusal =
      error instanceof McpError && ![ErrorCode.ConnectionClosed, ErrorCode.RequestTimeout].includes(error.code);
    throw isRefusal ? new HandshakeRefused(`the server refused the handshake: ${error.message}`) : error;
  });
  const send = (method: string, params: JsonObject) => client.request({ method, params }, AS_SENT, optionsFor(signal));
  return {
    greeting,
    listen(onNotification) {
      watchNotifications(transport, onNotification);
      return new Promise<void>((resolve) => {
        client.onclose = resolve;
      });
    },
    request: (method, params) => send(method, params).catch(unlessUnknownMethod),
    call: ({ name = null }, toolArguments) => send('tools/call', { name, arguments: toolArguments }),
    relay: (method, params, cancel) =>
      client.request({ method, params }, AS_SENT, { signal: cancel, timeout: NO_TIMEOUT }),
  };
}
