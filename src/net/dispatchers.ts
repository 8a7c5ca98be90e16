import { lookup } from 'node:dns';
import type { LookupFunction } from 'node:net';
import type { Dispatcher } from 'undici';
import type { Environment } from '../model/environment.ts';
import { InputError } from '../model/errors.ts';
import { remembered } from '../model/memo.ts';
import { isPublicAddress } from './address.ts';

/** Checks the addresses that the socket will use, so that a name cannot resolve one way for the check and another after. */
const lookupPublic: LookupFunction = (hostname, options, callback) => {
  lookup(hostname, { ...options, all: true }, (error, addresses) => {
    const first = error ? undefined : addresses[0];
    if (!first) callback(error, []);
    else if (!addresses.every(({ address }) => isPublicAddress(address)))
      callback(new InputError(`${hostname} is not a public address`), []);
    else if (options.all) callback(null, addresses);
    else callback(null, first.address, first.family);
  });
};

/** The connection pools. undici is slow to import, so it is loaded by the first request. */
export class Dispatchers {
  readonly #environment: Environment;
  readonly #made = new Map<string, Promise<Dispatcher>>();

  constructor(environment: Environment) {
    this.#environment = environment;
  }

  get(onlyPublic: boolean): Promise<Dispatcher> {
    return remembered(this.#made, `${onlyPublic}`, () => this.#make(onlyPublic));
  }

  async #make(onlyPublic: boolean): Promise<Dispatcher> {
    const { EnvHttpProxyAgent } = await import('undici');
    const setting = (name: string) => this.#environment[name] ?? this.#environment[name.toUpperCase()] ?? '';
    return new EnvHttpProxyAgent({
      httpProxy: setting('http_proxy'),
      httpsProxy: setting('https_proxy'),
      noProxy: setting('no_proxy'),
      // Many proxies allow CONNECT to port 443 alone.
      proxyTunnel: false,
      // The capture's own deadline governs.
      headersTimeout: 0,
      bodyTimeout: 0,
      ...(onlyPublic && { connect: { lookup: lookupPublic } }),
    });
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#made.values()].map(async (dispatcher) => (await dispatcher).destroy()));
  }
}
