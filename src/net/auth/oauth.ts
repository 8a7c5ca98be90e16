import { createPrivateKey, randomUUID } from 'node:crypto';
import { InputError } from '../../model/errors.ts';
import { asString } from '../../model/json.ts';
import { fillText } from '../../text/placeholders.ts';
import { canonicalJson, sha256 } from '../../text/stringify.ts';
import type { ConnectionContext } from '../context.ts';
import { readPem } from '../pem.ts';
import { parseHttpUrl, type TlsMaterial } from '../request.ts';
import { fillUrl } from '../templates.ts';
import type { OAuthSettings } from './settings.ts';
import { keptToken, requestToken, type TokenEndpoint } from './tokens.ts';

const ASSERTION_SECONDS = 180;

const UNSAVED_REFRESH_TOKEN =
  'its refresh token was not used: the vendor may replace it, and without a data folder the new one would be lost. ' +
  'Ask the daemon that holds it, with: driftmend check --daemon URL';

/** Gets access tokens from a token endpoint, and keeps them until shortly before they expire. */
export class TokenSource {
  readonly #settings: OAuthSettings;
  readonly #context: ConnectionContext;
  readonly #tls: TlsMaterial | undefined;
  readonly #url: URL;
  /** Instances with the same grant share one entry: a refresh token may be spent only once. */
  readonly #entry: string;

  constructor(settings: OAuthSettings, context: ConnectionContext, tls: TlsMaterial | undefined) {
    this.#settings = settings;
    this.#context = context;
    this.#tls = tls;
    this.#url = parseHttpUrl(fillUrl(settings.tokenUrl, { values: { context: context.values } }));
    const grant =
      settings.type === 'refresh_token'
        ? this.#fill(settings.refreshToken)
        : [this.#url.href, canonicalJson(settings), context.values];
    this.#entry = `oauth/${sha256(canonicalJson(grant))}`;
  }

  /** `refused` is a token that the vendor has just turned down. */
  token(refused?: string): Promise<string> {
    return keptToken(this.#entry, refused, this.#context, (stored) => this.#request(asString(stored.refreshToken)));
  }

  #fill(template: string): string {
    return fillText(template, { values: { context: this.#context.values } });
  }

  async #grant(storedRefreshToken: string | undefined): Promise<Record<string, string>> {
    const settings = this.#settings;
    if (settings.type === 'client_credentials') return { grant_type: settings.type };
    if (settings.type === 'jwt_bearer')
      return { grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer', assertion: await this.#assertion(settings) };
    if (settings.rotates && !this.#context.vault.isDurable) throw new InputError(UNSAVED_REFRESH_TOKEN);
    return { grant_type: settings.type, refresh_token: storedRefreshToken ?? this.#fill(settings.refreshToken) };
  }

  async #assertion({
    privateKey,
    algorithm,
    keyId,
    issuer,
    subject,
    audience,
    claims,
  }: Extract<OAuthSettings, { type: 'jwt_bearer' }>) {
    const { SignJWT } = await import('jose');
    const pem = await readPem(this.#fill(privateKey), this.#context.folder, 'the private key');
    const written = Object.entries({ iss: issuer, sub: subject, aud: audience ?? this.#url.href, ...claims });
    const payload = Object.fromEntries(written.map(([name, value]) => [name, value && this.#fill(value)]));
    const jwt = new SignJWT(payload)
      .setProtectedHeader({ alg: algorithm, typ: 'JWT', kid: keyId })
      .setIssuedAt()
      .setJti(randomUUID());
    try {
      return await jwt.setExpirationTime(`${ASSERTION_SECONDS}s`).sign(createPrivateKey(pem));
    } catch {
      throw new InputError(`the private key is not an unencrypted PEM key that can sign ${algorithm}`);
    }
  }

  async #request(storedRefreshToken: string | undefined): Promise<string> {
    const { http, vault, limits } = this.#context;
    const { scope, params, clientAuth } = this.#settings;
    const [clientId, clientSecret] = [this.#settings.clientId, this.#settings.clientSecret].map(
      (template) => template && this.#fill(template),
    );
    const fields = Object.entries({ ...params, ...(scope && { scope }) }).map(
      ([name, value]) => [name, this.#fill(value)] as const,
    );
    const endpoint: TokenEndpoint = {
      url: this.#url,
      clientId,
      clientSecret,
      clientAuth,
      send: (call) => http.request({ ...call, tls: this.#tls, limits }),
    };
    const grant = { ...Object.fromEntries(fields), ...(await this.#grant(storedRefreshToken)) };
    return requestToken(endpoint, grant, this.#context, (tokens) => vault.set(this.#entry, tokens));
  }
}
