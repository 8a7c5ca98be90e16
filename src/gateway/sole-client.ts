import { setTimeout as sleep } from 'node:timers/promises';
import { untilAborted } from '../concurrency/deadline.ts';
import { asObject, asString, isObject, type Json, type JsonObject } from '../model/json.ts';
import { CLIENT_METHODS, type ClientCapability } from '../model/mcp.ts';
import type { ClientRole } from '../sources/mcp/client-role.ts';
import { METHOD_NOT_FOUND, RpcError } from '../sources/mcp/rpc-error.ts';

/** A client is asked nothing before its handshake is over, unless the server holds that up by waiting for the answer. */
const HANDSHAKE_MS = 3000;

/** The one client of a gateway, which therefore can be asked what the server asks. */
export class SoleClient implements ClientRole {
  readonly capabilities: JsonObject;
  readonly #methods: string[];
  readonly #send: (message: JsonObject) => void;
  readonly #waiting = new Map<Json | undefined, (answer: JsonObject) => void>();
  readonly #ready: Promise<void>;
  #onReady: (() => void) | undefined;
  #lastId = 0;

  constructor(declared: JsonObject, relayed: readonly ClientCapability[], send: (message: JsonObject) => void) {
    const names = relayed.filter((name) => isObject(declared[name]));
    this.capabilities = Object.fromEntries(names.map((name) => [name, asObject(declared[name])]));
    this.#methods = names.map((name) => CLIENT_METHODS[name]);
    this.#send = send;
    this.#ready = new Promise((resolve) => {
      this.#onReady = resolve;
    });
  }

  onInitialized(): void {
    this.#onReady?.();
  }

  /** Takes the client's answer to a request. */
  receive(answer: JsonObject): void {
    this.#waiting.get(answer.id)?.(answer);
  }

  async answer(method: string, params: JsonObject, signal: AbortSignal): Promise<JsonObject> {
    if (!this.#methods.includes(method)) throw new RpcError(METHOD_NOT_FOUND, 'Method not found');
    await Promise.race([this.#ready, sleep(HANDSHAKE_MS, undefined, { ref: false })]);
    signal.throwIfAborted();
    const id = ++this.#lastId;
    const answered = new Promise<JsonObject>((resolve) => this.#waiting.set(id, resolve));
    this.#send({ jsonrpc: '2.0', id, method, params });
    try {
      const { result, error } = await untilAborted(answered, signal);
      if (!isObject(error)) return asObject(result);
      throw new RpcError(Number(error.code), asString(error.message) ?? '', error.data);
    } finally {
      this.#waiting.delete(id);
      if (signal.aborted) this.#send({ jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: id } });
    }
  }
}
