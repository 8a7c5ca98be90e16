import { lookup } from 'node:dns';
import { readFileSync } from 'node:fs';
import type { LookupFunction } from 'node:net';
import { type ConnectionOptions, rootCertificates } from 'node:tls';
import type { Dispatcher } from 'undici';
import { getOrInsert } from '../collections/maps.ts';
import type { Environment } from '../model/environment.ts';
import { InputError } from '../model/errors.ts';
import { isInRanges, isPublicAddress } from './address.ts';
import type { TlsMaterial } from './request.ts';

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

/** As for curl, `host:port` is an HTTP proxy. */
const withScheme = (proxy: string) => (proxy === '' || proxy.includes('://') ? proxy : `http://${proxy}`);

/** Node.js leaves these out as soon as any authority is named. It ignores a file that it cannot read, with a warning of its own. */
function extraAuthorities(): string[] {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  try {
    return path ? [readFileSync(path, 'utf8')] : [];
  } catch {
    return [];
  }
}

/** The connection pools. undici is slow to import, so it is loaded by the first request. */
export class Dispatchers {
  readonly #environment: Environment;
  readonly #made = new Map<string, Promise<Dispatcher>>();

  /** The entries of `NO_PROXY` that undici does not read. */
  readonly #directRanges: string[];

  constructor(environment: Environment) {
    this.#environment = environment;
    this.#directRanges = this.#setting('no_proxy')
      .split(/[,\s]/)
      .filter((entry) => entry.includes('/'));
  }

  get(url: URL, onlyPublic: boolean, { ca, cert, key, passphrase }: TlsMaterial = {}): Promise<Dispatcher> {
    const isDirect = isInRanges(url.hostname, this.#directRanges);
    return getOrInsert(this.#made, JSON.stringify([isDirect, onlyPublic, ca, cert, key]), () =>
      this.#make(isDirect, {
        // A private authority is trusted besides the usual ones: a redirect may lead to a public host.
        ...(ca && { ca: [...rootCertificates, ...extraAuthorities(), ca] }),
        ...(cert && { cert, key, passphrase }),
        ...(onlyPublic && { lookup: lookupPublic }),
      }),
    );
  }

  #setting(name: string): string {
    return this.#environment[name] ?? this.#environment[name.toUpperCase()] ?? '';
  }

  async #make(isDirect: boolean, connect: ConnectionOptions): Promise<Dispatcher> {
    const { EnvHttpProxyAgent } = await import('undici');

    return new EnvHttpProxyAgent({
      httpProxy: withScheme(this.#setting('http_proxy')),
      httpsProxy: withScheme(this.#setting('https_proxy')),
      noProxy: isDirect ? '*' : this.#setting('no_proxy'),
      // Many proxies allow CONNECT to port 443 alone.
      proxyTunnel: false,
      // The capture's own deadline governs.
      headersTimeout: 0,
      bodyTimeout: 0,
      connect,
    });
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#made.values()].map(async (dispatcher) => (await dispatcher).destroy()));
  }
}
