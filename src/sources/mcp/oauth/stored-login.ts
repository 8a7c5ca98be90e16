import { InputError } from '../../../model/errors.ts';
import { asString, type JsonObject } from '../../../model/json.ts';
import type { LoginSettings } from '../../../net/auth/settings.ts';
import { GrantRefused, keptToken, requestToken, type TokenEndpoint } from '../../../net/auth/tokens.ts';
import { Connection } from '../../../net/connection.ts';
import { fillText } from '../../../text/placeholders.ts';
import { canonicalJson, sha256 } from '../../../text/stringify.ts';
import { type CaptureContext, scopeOf } from '../../source.ts';
import type { RemoteSettings } from '../settings.ts';

/** Where tokens are asked for, and as whom. A secret from the config is not part of it, so that it can be replaced. */
export type Registration = {
  tokenUrl: string;
  resource: string;
  clientId: string;
  clientSecret: string | null;
  clientAuth: 'basic' | 'body';
};

/** One instance's login at one server, in the vault. */
export class StoredLogin {
  /** Sends the source's headers to its own origin, and never a token. */
  readonly connection: Connection;
  readonly configured: Omit<LoginSettings, 'type'>;
  readonly #context: CaptureContext;
  readonly #entry: string;

  static async open(settings: RemoteSettings, auth: LoginSettings, context: CaptureContext): Promise<StoredLogin> {
    // An authorization server's deprecation headers are not the watched server's.
    const unobserved = { ...context, observe: undefined };
    return new StoredLogin(
      await Connection.open(settings.url, { ...settings, auth: undefined }, unobserved),
      auth,
      context,
    );
  }

  private constructor(connection: Connection, auth: LoginSettings, context: CaptureContext) {
    const [clientId, clientSecret, scope] = [auth.clientId, auth.clientSecret, auth.scope].map(
      (template) => template && fillText(template, scopeOf(context)),
    );
    this.connection = connection;
    this.configured = { clientId, clientSecret, scope };
    this.#context = context;
    // The URL is part of the name, so a token never goes to a server that it was not issued for.
    this.#entry = `login/${context.instanceId}/${sha256(canonicalJson([connection.home.href, clientId ?? null]))}`;
  }

  /** Trades the code of a new login for its tokens, which replace any earlier ones. */
  async start(registration: Registration, grant: Record<string, string>): Promise<void> {
    await this.#context.vault.exclusively(this.#entry, () => this.#request(registration, grant));
  }

  token(refused?: string): Promise<string> {
    return keptToken(this.#entry, refused, this.#context, (stored) => this.#renew(stored, refused));
  }

  async #renew(stored: JsonObject, refused: string | undefined): Promise<string> {
    const { instanceId, vault } = this.#context;
    const command = `driftmend login ${instanceId}`;
    const [accessToken, refreshToken] = [asString(stored.accessToken), asString(stored.refreshToken)];
    if (stored.tokenUrl === undefined) {
      const elsewhere = vault.isDurable
        ? ''
        : '. In CI, ask the daemon that has one, with: driftmend check --daemon URL';
      throw new InputError(`it needs a login. Run: ${command}${elsewhere}`);
    }
    if (refreshToken === undefined) {
      // With nothing to replace it, the token serves for as long as the server takes it.
      if (accessToken !== undefined && accessToken !== refused) return accessToken;
      throw new InputError(`its login has expired. Log in again with: ${command}`);
    }
    return this.#request(stored, { grant_type: 'refresh_token', refresh_token: refreshToken }).catch(
      (error: unknown) => {
        throw error instanceof GrantRefused ? new InputError(`${error.message}. Log in again with: ${command}`) : error;
      },
    );
  }

  #request(registration: JsonObject, grant: Record<string, string>): Promise<string> {
    const { tokenUrl, resource, clientId, clientSecret, clientAuth } = registration;
    const endpoint: TokenEndpoint = {
      url: new URL(asString(tokenUrl) ?? ''),
      clientId: asString(clientId),
      clientSecret: this.configured.clientSecret ?? asString(clientSecret),
      clientAuth: clientAuth === 'basic' ? 'basic' : 'body',
      // These headers are the endpoint's own, wherever it is, and no redirect is followed.
      send: (call) => this.connection.send({ ...call, allow: [], openHeaders: call.headers, isDiscovered: true }),
    };
    return requestToken(endpoint, { ...grant, resource: asString(resource) ?? '' }, this.#context, (tokens) =>
      this.#context.vault.set(this.#entry, { ...registration, ...tokens }),
    );
  }
}
