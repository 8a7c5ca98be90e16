import { getOrInsert } from '../collections/maps.ts';
import type { List } from '../contracts/mcp/catalog.ts';
import { asObject, asString, isObject, type Json, type JsonObject, own } from '../model/json.ts';
import { METHOD_NOT_FOUND } from '../sources/mcp/rpc-error.ts';
import { stringifyJson } from '../text/stringify.ts';
import type { Errand } from './backend.ts';
import type { Gateway } from './gateway.ts';
import { resultForOlderClients, toolForOlderClients } from './older-clients.ts';
import { Refusal } from './refusal.ts';
import { isLimited, isOnlyForTools, type Limit } from './scope.ts';
import { SoleClient } from './sole-client.ts';

export type Send = (message: JsonObject) => void;

/** Those that the relay has been written for, newest first. */
export const PROTOCOL_VERSIONS = ['2025-11-25', '2025-06-18', '2025-03-26', '2024-11-05'] as const;

const LIST_METHODS: Record<string, List> = {
  'tools/list': 'tools',
  'prompts/list': 'prompts',
  'resources/list': 'resources',
  'resources/templates/list': 'resourceTemplates',
};
const LOG_LEVELS = ['debug', 'info', 'notice', 'warning', 'error', 'critical', 'alert', 'emergency'];
/** Those of a server that the gateway filters or answers itself. */
const OWN_NOTIFICATIONS = new Set(
  ['message', 'resources/updated', 'cancelled', 'subscriptions/acknowledged'].map((name) => `notifications/${name}`),
);
const INVALID_REQUEST = -32_600;
const INTERNAL_ERROR = -32_603;

const relaysOf = new WeakMap<Gateway, Set<Relay>>();

const notification = (method: string, params?: JsonObject): JsonObject => ({
  jsonrpc: '2.0',
  method,
  ...(params && { params }),
});

export const rpcError = (id: Json, code: number, message: string, data?: Json): JsonObject => ({
  jsonrpc: '2.0',
  id,
  error: { code, message, ...(data !== undefined && { data }) },
});

/** A model sees a tool's result, but seldom a protocol error. So whatever it can act on is a result. */
function resultOf({ code, message, details: { headers = {} } }: Refusal): JsonObject {
  const text = Object.keys(headers).length > 0 ? `${message} ${stringifyJson(headers)}` : message;
  return { isError: true, content: [{ type: 'text', text }], _meta: { 'driftmend/error': { code, ...headers } } };
}

/** One client's MCP session with a gateway, over any transport. */
export class Relay {
  readonly #gateway: Gateway;
  readonly #limit: Limit;
  readonly #peers: Set<Relay>;
  readonly #errands = new Map<Json, { cancel: AbortController; send: Send }>();
  readonly #subscriptions = new Set<string>();
  readonly #isAlone: boolean;
  #soleClient: SoleClient | undefined;
  #sendUnasked: Send | undefined;
  /** How many of the gateway's changes it knows of. Set by `initialize`. */
  #seen = Infinity;
  #logLevel: number | undefined;

  /** `isAlone` says that the gateway has no other client, so that all that the server sends is meant for this one. */
  constructor(gateway: Gateway, limit: Limit, isAlone = false) {
    this.#isAlone = isAlone;
    this.#gateway = gateway;
    this.#limit = limit;
    this.#peers = getOrInsert(relaysOf, gateway, () => new Set()).add(this);
    gateway.events.on('notification', this.#onNotification);
  }

  /** Gives it a way to speak unasked, or takes that away. While it has one, the gateway keeps watch for it. */
  listen(send: Send | undefined): void {
    this.#gateway.events.off('changed', this.#onChanged);
    this.#sendUnasked = send;
    if (!send) return;
    this.#gateway.events.on('changed', this.#onChanged);
    if (this.#seen < this.#gateway.changes) this.#onChanged(['tools']);
  }

  /** Gives the answer, or nothing for what has none. `send` takes the notifications that belong to the request. */
  async handle(message: Json, send: Send): Promise<JsonObject | undefined> {
    const { jsonrpc, id, method, params = {} } = asObject(message);
    const hasId = typeof id === 'string' || typeof id === 'number' || typeof id === 'bigint';
    if (jsonrpc === '2.0' && method === undefined && hasId) {
      this.#soleClient?.receive(asObject(message));
      return undefined;
    }
    if (jsonrpc !== '2.0' || typeof method !== 'string' || !isObject(params) || (id !== undefined && !hasId))
      return rpcError(hasId ? id : null, INVALID_REQUEST, 'This is not a JSON-RPC request');
    if (!hasId) {
      this.#onClientNotification(method, params);
      return undefined;
    }
    if (this.#errands.has(id)) return rpcError(id, INVALID_REQUEST, 'A request with this id is under way');
    const cancel = new AbortController();
    this.#errands.set(id, { cancel, send });
    try {
      const errand = {
        cancel,
        notify: (name: string, detail: JsonObject) => send(notification(name, detail)),
      };
      return { jsonrpc: '2.0', id, result: await this.#answer(method, params, errand) };
    } catch (error) {
      if (cancel.signal.aborted && !(error instanceof Refusal)) return undefined;
      if (!(error instanceof Refusal)) return rpcError(id, INTERNAL_ERROR, this.#gateway.reportBug(error));
      const isProtocolError = error.code === 'unknown_tool' || error.details.isRpc;
      if (method === 'tools/call' && !isProtocolError) return { jsonrpc: '2.0', id, result: resultOf(error) };
      return rpcError(id, error.details.rpcCode, error.message, error.details.data);
    } finally {
      this.#errands.delete(id);
    }
  }

  close(): void {
    this.listen(undefined);
    this.#gateway.events.off('notification', this.#onNotification);
    this.#peers.delete(this);
    for (const { cancel } of this.#errands.values()) cancel.abort();
    for (const uri of this.#subscriptions)
      this.#unsubscribe({ uri }, { cancel: new AbortController() }).catch(() => {});
  }

  async #answer(method: string, params: JsonObject, errand: Errand): Promise<JsonObject> {
    const [gateway, limit] = [this.#gateway, this.#limit];
    if (method === 'tools/call') return resultForOlderClients((await gateway.call(params, limit, errand)).result);
    if (method === 'ping') return {};
    if (method === 'initialize') return this.#initialize(params);
    const list = own(LIST_METHODS, method);
    if (list) {
      const items = await gateway.list(list, limit);
      this.#seen = gateway.changes;
      return { [list]: list === 'tools' ? items.map(toolForOlderClients) : items };
    }
    if (method === 'logging/setLevel') return this.#setLevel(params, errand);
    const reference = asObject(params.ref);
    const prompt =
      method === 'prompts/get'
        ? params.name
        : method === 'completion/complete' && reference.type === 'ref/prompt'
          ? reference.name
          : undefined;
    if (
      !/^(?:prompts\/get|completion\/complete|resources\/(?:read|subscribe|unsubscribe))$/.test(method) ||
      isOnlyForTools(limit)
    )
      throw new Refusal('unknown_method', 'There is no such method');
    if (method === 'prompts/get' || prompt !== undefined) await gateway.admit('prompts', asString(prompt) ?? '', limit);
    if (method === 'resources/unsubscribe') return this.#unsubscribe(params, errand);
    const result = await gateway.forward(method, params, errand);
    if (method === 'resources/subscribe') this.#subscriptions.add(asString(params.uri) ?? '');
    return result;
  }

  #onClientNotification(method: string, params: JsonObject): void {
    if (method === 'notifications/cancelled')
      this.#errands.get(params.requestId ?? null)?.cancel.abort(asString(params.reason));
    else if (method === 'notifications/initialized') this.#soleClient?.onInitialized();
    else if (
      method === 'notifications/roots/list_changed' ? this.#soleClient?.capabilities.roots : this.#passesUnknown(method)
    )
      this.#gateway.notify(method, params);
  }

  /** Nobody knows what such a notification does, so no limit can be held against it. A method's name must not smuggle in a call. */
  #passesUnknown(method: string): boolean {
    return this.#isAlone && !isLimited(this.#limit) && method.startsWith('notifications/');
  }

  async #initialize({ protocolVersion: wanted, capabilities }: JsonObject): Promise<JsonObject> {
    if (this.#isAlone && !this.#soleClient) {
      const { relay } = this.#gateway.instance.gateway;
      this.#soleClient = new SoleClient(asObject(capabilities), relay, (message) => this.#sendUnasked?.(message));
      this.#gateway.soleClient = this.#soleClient;
    }
    this.#gateway.doubt();
    const { greeting } = await this.#gateway.view();
    this.#seen = this.#gateway.changes;
    const protocolVersion = PROTOCOL_VERSIONS.find((version) => version === wanted) ?? PROTOCOL_VERSIONS[0];
    return {
      ...greeting,
      protocolVersion,
      ...(isOnlyForTools(this.#limit) && { capabilities: { tools: { listChanged: true } } }),
    };
  }

  /** The server is asked for as much as the most curious client wants. */
  async #setLevel({ level }: JsonObject, errand: Errand): Promise<JsonObject> {
    const rank = LOG_LEVELS.indexOf(asString(level) ?? '');
    if (rank === -1) throw new Refusal('invalid_arguments', `The level must be one of ${LOG_LEVELS.join(', ')}`);
    this.#logLevel = rank;
    const lowest = Math.min(...[...this.#peers].map((peer) => peer.#logLevel ?? rank));
    return this.#gateway
      .forward('logging/setLevel', { level: LOG_LEVELS[lowest] ?? null }, errand)
      .catch((error: unknown) => {
        // Some servers declare logging, and cannot be given a level. Their messages are filtered here all the same.
        if (error instanceof Refusal && error.details.isRpc && error.details.rpcCode === METHOD_NOT_FOUND) return {};
        throw error;
      });
  }

  async #unsubscribe(params: JsonObject, errand: Errand): Promise<JsonObject> {
    const uri = asString(params.uri) ?? '';
    this.#subscriptions.delete(uri);
    return [...this.#peers].some((peer) => peer.#subscriptions.has(uri))
      ? {}
      : this.#gateway.forward('resources/unsubscribe', params, errand);
  }

  readonly #onChanged = (lists: List[]): void => {
    this.#seen = this.#gateway.changes;
    const kinds = lists
      .map((list) => (list === 'resourceTemplates' ? 'resources' : list))
      .filter((kind) => kind === 'tools' || !isOnlyForTools(this.#limit));
    for (const kind of new Set(kinds)) this.#sendUnasked?.(notification(`notifications/${kind}/list_changed`));
  };

  readonly #onNotification = (method: string, params: JsonObject): void => {
    if (!OWN_NOTIFICATIONS.has(method) && this.#passesUnknown(method))
      return this.#sendUnasked?.(notification(method, params));
    const uri = asString(params.uri) ?? '';
    if (method === 'notifications/resources/updated' && [...this.#subscriptions].some((each) => uri.startsWith(each)))
      this.#sendUnasked?.(notification(method, params));
    if (method !== 'notifications/message' || LOG_LEVELS.indexOf(asString(params.level) ?? '') < (this.#logLevel ?? 0))
      return;
    // A log line does not say whose call it is about, so a limited client gets it only while every call is its own.
    const [errand] = this.#errands.values();
    if (isLimited(this.#limit) && !(errand && this.#errands.size >= this.#gateway.busy)) return;
    (errand?.send ?? this.#sendUnasked)?.(notification(method, params));
  };
}
