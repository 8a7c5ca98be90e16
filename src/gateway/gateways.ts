import { EventEmitter } from 'node:events';
import { type Instance, requireResolved } from '../config/instance.ts';
import { InputError, NotFoundError } from '../model/errors.ts';
import type { GatewayState } from '../model/gateway.ts';
import { ApiBackend } from './api/backend.ts';
import type { Backend, Gated, Host, Listener } from './backend.ts';
import { type CallResult, Gateway } from './gateway.ts';
import { McpBackend } from './mcp/backend.ts';

function gated(instance: Instance): Gated {
  const known = requireResolved(instance);
  const { gateway } = known.settings;
  if (!gateway)
    throw new NotFoundError(
      `The gateway of ${instance.id} is off. Turn it on with "gateway: { mode: enforce }" in its settings`,
    );
  return { ...known, gateway };
}

/** The gateways that clients have come to.  */
export class Gateways {
  readonly events = new EventEmitter<{ call: [CallResult]; verified: [id: string] }>();
  readonly #host: Host;
  readonly #find: (id: string) => Instance;
  readonly #open = new Map<string, Gateway>();
  readonly #closing = new Set<Promise<unknown>>();

  constructor(host: Host, find: (id: string) => Instance) {
    this.#host = host;
    this.#find = find;
  }

  of(id: string): Gateway {
    const known = this.#open.get(id);
    if (known) return known;
    const instance = gated(this.#find(id));
    const backendFor = (listener: Listener, current: () => Gated): Backend =>
      instance.settings.source.type === 'mcp'
        ? new McpBackend(current, this.#host, listener)
        : new ApiBackend(current, this.#host, listener);
    const gateway = new Gateway(instance, this.#host, backendFor);
    gateway.events.on('call', (result) => this.events.emit('call', result));
    gateway.events.on('verified', () => this.events.emit('verified', id));
    this.#open.set(id, gateway);
    return gateway;
  }

  stateOf(id: string): GatewayState {
    return this.#open.get(id)?.state ?? { tools: [], contradictions: [] };
  }

  /** After a check or an approval. */
  doubt(id: string): void {
    this.#open.get(id)?.doubt();
  }

  /** After a change of the config. Clients stay connected, unless the gateway is off or leads to another type of source. */
  reconfigure(): void {
    for (const [id, gateway] of this.#open) {
      try {
        const instance = gated(this.#find(id));
        if (instance.settings.source.type === gateway.instance.settings.source.type) gateway.reconfigure(instance);
        else this.#drop(id, gateway);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.#drop(id, gateway);
      }
    }
  }

  async close(): Promise<void> {
    for (const [id, gateway] of this.#open) this.#drop(id, gateway);
    await Promise.all(this.#closing);
  }

  #drop(id: string, gateway: Gateway): void {
    this.#open.delete(id);
    const closing: Promise<unknown> = gateway.close().finally(() => this.#closing.delete(closing));
    this.#closing.add(closing);
  }
}
