import {
  Client,
  isSpecType,
  SdkError,
  SdkErrorCode,
  SERVER_INFO_META_KEY,
  StreamableHTTPClientTransport,
} from '@modelcontextprotocol/client';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { KeyedMutex } from '../../concurrency/keyed-mutex.ts';
import { asObject, type JsonObject } from '../../model/json.ts';
import type { Fetch } from '../../net/fetch.ts';
import type { McpSession } from './catalog.ts';
import { AS_SENT, CLIENT_INFO, NO_TIMEOUT, optionsFor, unlessUnknownMethod, watchNotifications } from './session.ts';

export const statelessTransport = (url: URL, fetch: Fetch): Transport =>
  new StreamableHTTPClientTransport(url, { fetch });

/** This SDK refuses a whole list for one malformed item whatever schema it is given, so results are read on their way in. */
function watchResults(transport: Transport): (method: string, request: () => Promise<unknown>) => Promise<JsonObject> {
  const [methods, results, mutex] = [new Map<unknown, string>(), new Map<string, JsonObject>(), new KeyedMutex()];
  const [send, deliver] = [transport.send.bind(transport), transport.onmessage];
  transport.send = (message, options) => {
    if ('method' in message && 'id' in message && mutex.isBusy(message.method)) methods.set(message.id, message.method);
    return send(message, options);
  };
  transport.onmessage = (message, extra) => {
    const method = 'result' in message ? methods.get(message.id) : undefined;
    if ('result' in message && method) results.set(method, structuredClone(AS_SENT.parse(message.result)));
    if ('id' in message && !('method' in message)) methods.delete(message.id);
    deliver?.(message, extra);
  };
  return (method, request) =>
    mutex.run(method, async () => {
      await request().catch((error: unknown) => {
        const isMalformed = error instanceof SdkError && error.code === SdkErrorCode.InvalidResult;
        if (!isMalformed || results.get(method)?.resultType !== 'complete') throw error;
      });
      return results.get(method) ?? {};
    });
}

/** A session with a server of 2026-07-28, which has no handshake. */
export async function openStatelessSession(transport: Transport, signal: AbortSignal): Promise<McpSession> {
  const client = new Client(CLIENT_INFO, { capabilities: {}, versionNegotiation: { mode: 'auto' } });
  await client.connect(transport, optionsFor(signal));
  const asSent = watchResults(transport);
  const send = (method: string, params: JsonObject) =>
    asSent(method, () => client.request({ method, params }, AS_SENT, optionsFor(signal)));
  const relay: McpSession['relay'] = async (method, params, cancel, { name, inputSchema } = {}) => {
    const options = { signal: cancel, timeout: NO_TIMEOUT };
    // The input schema says which arguments are repeated in headers. Without the output schema, nothing is validated.
    const tool: unknown = { name, inputSchema };
    if (!isSpecType.Tool(tool)) return client.request({ method, params }, AS_SENT, options);
    const call = { name: tool.name, arguments: asObject(params.arguments), _meta: asObject(params._meta) };
    return AS_SENT.parse(await client.callTool(call, { ...options, toolDefinition: tool }));
  };
  const { capabilities = {}, instructions, _meta: meta } = await send('server/discover', {});
  return {
    greeting: {
      serverInfo: asObject(asObject(meta)[SERVER_INFO_META_KEY]),
      protocolVersion: client.getNegotiatedProtocolVersion() ?? null,
      capabilities,
      ...(instructions !== undefined && { instructions }),
    },
    async listen(onNotification) {
      watchNotifications(transport, onNotification);
      const closed = new Promise<void>((resolve) => {
        client.onclose = resolve;
      });
      if (!Object.values(asObject(capabilities)).some((each) => asObject(each).listChanged)) return closed;
      const lists = { toolsListChanged: true, promptsListChanged: true, resourcesListChanged: true };
      const subscription = await client.listen(lists, optionsFor(signal));
      return Promise.race([closed, subscription.closed]);
    },
    request: (method, params) => send(method, params).catch(unlessUnknownMethod),
    call: (tool, toolArguments) =>
      asSent('tools/call', () =>
        relay('tools/call', { name: tool.name ?? null, arguments: toolArguments }, optionsFor(signal).signal, tool),
      ),
    relay,
  };
}
