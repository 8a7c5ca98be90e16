import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { ErrorCode, McpError } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import type { JsonObject } from '../../model/json.ts';
import { VERSION } from '../../model/version.ts';
import type { McpSession } from './catalog.ts';

/** The SDK's own result schemas strip unknown keys, and throw a whole list away for one malformed item. */
const AS_SENT = z.custom<JsonObject>((result) => typeof result === 'object' && result !== null);
const GREETING_KEYS = ['serverInfo', 'protocolVersion', 'capabilities', 'instructions'];
/** The capture's own deadline governs. */
const NO_TIMEOUT = 2 ** 31 - 1;

/** The SDK keeps only the parts of the handshake that it knows, so the answer is read on its way in. */
function watchGreeting(transport: Transport): JsonObject {
  const greeting: JsonObject = {};
  // The SDK calls a handler that it finds here before its own.
  transport.onmessage = (message) => {
    const result = 'result' in message ? AS_SENT.parse(message.result) : {};
    if (greeting.serverInfo !== undefined || result.serverInfo === undefined) return;
    for (const key of GREETING_KEYS) if (result[key] !== undefined) greeting[key] = result[key];
  };
  return greeting;
}

export async function openSession(transport: Transport, signal: AbortSignal): Promise<McpSession> {
  // What a server offers can depend on what the client declares, so this never changes.
  const client = new Client({ name: 'driftmend', version: VERSION }, { capabilities: {} });
  const greeting = watchGreeting(transport);
  // The SDK never removes its listener from a signal, so each request gets one of its own.
  const options = () => ({ signal: AbortSignal.any([signal]), timeout: NO_TIMEOUT });
  await client.connect(transport, options());
  return {
    greeting,
    async request(method, params) {
      try {
        return await client.request({ method, params }, AS_SENT, options());
      } catch (error) {
        if (error instanceof McpError && error.code === Number(ErrorCode.MethodNotFound)) return undefined;
        throw error;
      }
    },
  };
}
