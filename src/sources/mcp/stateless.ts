import {
  Client,
  isSpecType,
  ProtocolError,
  SdkError,
  SdkErrorCode,
  SERVER_INFO_META_KEY,
  StreamableHTTPClientTransport,
} from '@modelcontextprotocol/client';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import { KeyedMutex } from '../../concurrency/keyed-mutex.ts';
import { asObject, type JsonObject } from '../../model/json.ts';
import { CLIENT_CAPABILITIES, CLIENT_METHODS, STATELESS_VERSION } from '../../model/mcp.ts';
import type { Fetch } from '../../net/fetch.ts';
import type { McpSession } from './catalog.ts';
import type { ClientRole } from './client-role.ts';
import type { Converse, Link, Open } from './link.ts';
import { METHOD_NOT_FOUND, unlessCode } from './rpc-error.ts';
import { AS_SENT, CLIENT_INFO, causeOf, declaredBy, NO_TIMEOUT, optionsFor, watchNotifications } from './session.ts';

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

function throwCause(error: unknown): never {
  throw error instanceof ProtocolError ? causeOf(error) : error;
}

/** A session with a server of 2026-07-28, which has no handshake. */
async function openStatelessSession(transport: Transport, signal: AbortSignal, role: ClientRole): Promise<McpSession> {
  const versionNegotiation = { mode: { pin: STATELESS_VERSION } };
  const client = new Client(CLIENT_INFO, { capabilities: role.capabilities, versionNegotiation });
  // Such a server asks within a result. The SDK then calls these, and repeats the request with their answers.
  for (const method of CLIENT_CAPABILITIES.flatMap((name) => (role.capabilities[name] ? CLIENT_METHODS[name] : [])))
    client.setRequestHandler(method, { params: AS_SENT, result: AS_SENT }, (params, { mcpReq }) =>
      role.answer(method, params, mcpReq.signal),
    );
  await client.connect(transport, optionsFor(signal));
  const asSent = watchResults(transport);
  const send = (method: string, params: JsonObject) =>
    asSent(method, () => client.request({ method, params }, AS_SENT, optionsFor(signal))).catch(throwCause);
  const relay: McpSession['relay'] = async (method, params, cancel, { name, inputSchema } = {}) => {
    const options = { signal: cancel, timeout: NO_TIMEOUT };
    // The input schema says which arguments are repeated in headers. Without the output schema, nothing is validated.
    const tool: unknown = { name, inputSchema };
    if (!isSpecType.Tool(tool)) return client.request({ method, params }, AS_SENT, options).catch(throwCause);
    const call = { name: tool.name, arguments: asObject(params.arguments), _meta: asObject(params._meta) };
    return AS_SENT.parse(await client.callTool(call, { ...options, toolDefinition: tool }).catch(throwCause));
  };
  const { capabilities = {}, instructions, _meta: meta } = await send('server/discover', {});
  return {
    greeting: {
      serverInfo: asObject(asObject(meta)[SERVER_INFO_META_KEY]),
      protocolVersion: client.getNegotiatedProtocolVersion() ?? null,
      capabilities,
      ...(instructions !== undefined && { instructions }),
      ...declaredBy(role),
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
    request: (method, params) => send(method, params).catch(unlessCode(METHOD_NOT_FOUND)),
    call: (tool, toolArguments) =>
      asSent('tools/call', () =>
        relay('tools/call', { name: tool.name ?? null, arguments: toolArguments }, optionsFor(signal).signal, tool),
      ),
    relay,
    // This version has no notification from a client but cancellation. Roots are asked for anew with each call.
    notify: () => Promise.resolve(),
  };
}

/** Gives nothing if the server does not answer `server/discover` either. Its refusal of `initialize` then says more. */
export async function converseStateless(link: Link, converse: Converse): Promise<JsonObject | undefined> {
  let wasOpened = false;
  const open: Open = async (...args) => {
    const session = await openStatelessSession(...args);
    wasOpened = true;
    return session;
  };
  return converse(link, open).catch((error: unknown) => {
    if (wasOpened) throw error;
    return undefined;
  });
}
