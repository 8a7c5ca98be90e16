import type { Readable } from 'node:stream';
import { type JsonObject, jsonEqual } from '../model/json.ts';
import { fillText, type Scope } from '../text/placeholders.ts';
import { credentialsIn, credentialsNamed } from '../text/secrets.ts';
import { type Authenticator, authenticatorFor, type Credentials } from './auth/authenticator.ts';
import type { AuthSettings } from './auth/settings.ts';
import type { ConnectionContext } from './context.ts';
import { readPem } from './pem.ts';
import { type HttpAnswer, type HttpRequest, type HttpResponse, parseHttpUrl, type TlsMaterial } from './request.ts';
import { fillHeaders, fillUrl } from './templates.ts';

export interface ConnectionSettings {
  headers?: JsonObject;
  auth?: AuthSettings;
  tls?: TlsMaterial;
  allow?: string[];
}

export type Call = Pick<HttpRequest, 'url' | 'method' | 'headers' | 'openHeaders' | 'body' | 'isSafe' | 'sizeLimit'> &
  Partial<Pick<HttpRequest, 'allow' | 'signal' | 'followRedirects' | 'isDiscovered'>> & {
    /** What is called, where that is less than the whole source. */
    subject?: string;
  };

async function readTls(
  written: TlsMaterial | undefined,
  scope: Scope,
  folder: string,
): Promise<TlsMaterial | undefined> {
  if (!written) return undefined;
  const read = (name: 'ca' | 'cert' | 'key') =>
    written[name] && readPem(fillText(written[name], scope), folder, `tls.${name}`);
  return {
    ca: await read('ca'),
    cert: await read('cert'),
    key: await read('key'),
    passphrase: written.passphrase && fillText(written.passphrase, scope),
  };
}

/** One instance's way to its vendor: the address, with the headers, credentials and certificates that go there. */
export class Connection {
  readonly home: URL;
  readonly tls: TlsMaterial | undefined;
  readonly #headers: Record<string, string>;
  readonly #allow: string[];
  readonly #context: ConnectionContext;
  #authenticator: Authenticator;

  /** `url` may hold placeholders. */
  static async open(url: string, settings: ConnectionSettings, context: ConnectionContext): Promise<Connection> {
    const scope = { values: { context: context.values } };
    return new Connection(
      parseHttpUrl(fillUrl(url, scope)),
      settings,
      context,
      scope,
      await readTls(settings.tls, scope, context.folder),
    );
  }

  private constructor(
    home: URL,
    settings: ConnectionSettings,
    context: ConnectionContext,
    scope: Scope,
    tls: TlsMaterial | undefined,
  ) {
    this.home = home;
    this.tls = tls;
    this.#headers = fillHeaders(settings.headers, scope);
    this.#allow = settings.allow ?? [];
    this.#context = context;
    this.#authenticator = authenticatorFor(settings.auth, context, tls);
    const inHeaders = Object.entries(this.#headers).flatMap(([name, value]) => credentialsNamed(name, value));
    // This runs for each check, and most addresses have neither a user nor a parameter.
    const inAddress = /[@=]/.test(home.href) ? credentialsIn(home.href) : [];
    for (const { value } of [...inAddress, ...inHeaders]) context.hide(value);
  }

  /** For a source that has a way to authenticate of its own. */
  authenticateWith(authenticator: Authenticator): void {
    this.#authenticator = authenticator;
  }

  /** The headers and query parameters that the home origin gets, for a protocol that the HTTP client does not speak. */
  async credentials(refused?: Credentials): Promise<Credentials> {
    const { headers, secretQuery } = await this.#authenticator.credentials(refused);
    return { headers: { ...this.#headers, ...headers }, secretQuery };
  }

  send(call: Call): Promise<HttpResponse> {
    return this.#authenticated(call, (request) => this.#context.http.request(request));
  }

  stream(call: Call): Promise<HttpAnswer & { body: Readable }> {
    return this.#authenticated(
      call,
      (request) => this.#context.http.stream(request),
      ({ body }) => body.on('error', () => {}).destroy(),
    );
  }

  /** A token can be revoked before it expires, so a 401 is tried once more with a fresh one. */
  async #authenticated<T extends HttpAnswer>(
    call: Call,
    send: (request: HttpRequest) => Promise<T>,
    drop?: (refusal: T) => void,
  ): Promise<T> {
    const { home, tls } = this;
    const { limits, signal, observe, isInteractive } = this.#context;
    const see = (answer: HttpAnswer) => observe?.(answer, { ...this.#headers, ...call.headers }, call.subject);
    const sendWith = async ({ headers, secretQuery }: Credentials) => {
      const merged = {
        allow: [...this.#allow, ...(call.allow ?? [])],
        headers: { ...this.#headers, ...headers, ...call.headers },
      };
      const answer = await send({
        limits,
        signal,
        isInteractive,
        home,
        tls,
        secretQuery,
        onRedirect: see,
        ...call,
        ...merged,
      });
      see(answer);
      return answer;
    };
    const first = await this.#authenticator.credentials();
    const answer = await sendWith(first);
    if (answer.status !== 401 || answer.url.origin !== home.origin) return answer;
    const fresh = await this.#authenticator.credentials(first);
    if (jsonEqual(fresh.headers, first.headers)) return answer;
    drop?.(answer);
    return sendWith(fresh);
  }
}
