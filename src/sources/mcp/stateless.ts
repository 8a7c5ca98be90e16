import {
  Client,
  isSpecType,
  SdkError,
  SdkErrorCode,
  SERVER_INFO_META_KEY,
  StreamableHTTPClientTransport,
} from '@modelcontextprotocol/client';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { asObject, type JsonObject } from '../../model/json.ts';
import type { Fetch } from '../../net/fetch.ts';
import type { McpSession } from './catalog.ts';
import { AS_SENT, CLIENT_INFO, optionsFor, unlessUnknownMethod, whenListChanges } from './session.ts';

export const statelessTransport = (url: URL, fetch: Fetch): Transport =>
  new StreamableHTTPClientTransport(url, { fetch });

/** This SDK refuses a whole list for one malformed item whatever schema it is given, so results are read on their way in. */
function watchResults(transport: Transport): (request: () => Promise<unknown>) => Promise<JsonObject> {
  let last: JsonObject = {};
  const deliver = transport.onmessage;
  transport.onmessage = (message, extra) => {
    if ('result' in message) last = structuredClone(AS_SENT.parse(message.result));
    deliver?.(message, extra);
  };
  return async (request) => {
    await request().catch((error: unknown) => {
      const isMalformed = error instanceof SdkError && error.code === SdkErrorCode.InvalidResult;
      if (!isMalformed || last.resultType !== 'complete') throw error;
    });
    return last;
  };
}

/** A session with a server of 2026-07-28, which has no handshake. Its requests must come one at a time. */
export async function openStatelessSession(transport: Transport, signal: AbortSignal): Promise<McpSession> {
  const client = new Client(CLIENT_INFO, { capabilities: {}, versionNegotiation: { mode: 'auto' } });
  await client.connect(transport, optionsFor(signal));
  const asSent = watchResults(transport);
  const send = (method: string, params: JsonObject) =>
    asSent(() => client.request({ method, params }, AS_SENT, optionsFor(signal)));
  const { capabilities = {}, instructions, _meta: meta } = await send('server/discover', {});
  return {
    greeting: {
      serverInfo: asObject(asObject(meta)[SERVER_INFO_META_KEY]),
      protocolVersion: client.getNegotiatedProtocolVersion() ?? null,
      capabilities,
      ...(instructions !== undefined && { instructions }),
    },
    async listen(onChange) {
      client.fallbackNotificationHandler = whenListChanges(onChange);
      const lists = { toolsListChanged: true, promptsListChanged: true, resourcesListChanged: true };
      return (await client.listen(lists, optionsFor(signal))).closed;
    },
    request: (method, params) => send(method, params).catch(unlessUnknownMethod),
    call({ name, inputSchema }, toolArguments) {
      // The input schema says which arguments are repeated in headers. Without the output schema, nothing is validated.
      const tool: unknown = { name, inputSchema };
      if (!isSpecType.Tool(tool)) return send('tools/call', { name: name ?? null, arguments: toolArguments });
      return asSent(() =>
        client.callTool({ name: tool.name, arguments: toolArguments }, { ...optionsFor(signal), toolDefinition: tool }),
      );
    },
  };
}
