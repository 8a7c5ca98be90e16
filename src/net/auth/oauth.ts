import { createPrivateKey, randomUUID } from 'node:crypto';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, type Json, type JsonObject } from '../../model/json.ts';
import { fillText } from '../../text/placeholders.ts';
import { displayUrl } from '../../text/secrets.ts';
import { canonicalJson, sha256 } from '../../text/stringify.ts';
import type { ConnectionContext } from '../context.ts';
import { withDeadline } from '../deadline.ts';
import { statusFailure } from '../failures.ts';
import { readPem } from '../pem.ts';
import { isSuccess, parseHttpUrl, type TlsMaterial } from '../request.ts';
import { fillUrl } from '../templates.ts';
import type { OAuthSettings } from './settings.ts';

const TOKEN_REQUEST_SECONDS = 30;
const ASSUMED_LIFETIME_SECONDS = 300;
const ASSERTION_SECONDS = 180;

export const UNSAVED_REFRESH_TOKEN =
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
  async token(refused?: string): Promise<string> {
    const { vault, hide } = this.#context;
    const usable = ({ accessToken, expiresAt }: JsonObject) =>
      typeof accessToken === 'string' && accessToken !== refused && Number(expiresAt) > Date.now()
        ? accessToken
        : undefined;
    const renew = async () => {
      // Another process may have renewed it while this one waited.
      const stored = asObject(await vault.get(this.#entry));
      return usable(stored) ?? this.#request(asString(stored.refreshToken));
    };
    const token = usable(asObject(await vault.get(this.#entry))) ?? (await vault.exclusively(this.#entry, renew));
    hide(token);
    return token;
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
    const { http, vault, limits, hide, signal: capture } = this.#context;
    const { scope, params, clientId, clientSecret, clientAuth, type } = this.#settings;
    const grant = await this.#grant(storedRefreshToken);
    const [id, secret] = [clientId, clientSecret].map((template) => template && this.#fill(template));
    // RFC 6749, section 2.3.1: both are form-encoded before they go into the header.
    const basic =
      secret &&
      clientAuth === 'basic' &&
      Buffer.from([id ?? '', secret].map(encodeURIComponent).join(':')).toString('base64');
    const form = new URLSearchParams({
      ...Object.fromEntries(
        Object.entries({ ...params, ...(scope && { scope }) }).map(([name, value]) => [name, this.#fill(value)]),
      ),
      ...(!basic && { ...(id && { client_id: id }), ...(secret && { client_secret: secret }) }),
      ...grant,
    });
    for (const value of [secret, basic, grant.refresh_token, grant.assertion]) if (value) hide(value);
    const headers = {
      'content-type': 'application/x-www-form-urlencoded',
      accept: 'application/json',
      ...(basic && { authorization: `Basic ${basic}` }),
    };
    const request = {
      url: this.#url,
      method: 'POST',
      headers,
      body: form.toString(),
      tls: this.#tls,
      followRedirects: false,
      limits,
    };
    capture.throwIfAborted();
    // Once a refresh token is on its way the answer must be saved, so neither the capture's deadline nor a stop cuts it off.
    const response = await withDeadline(
      { ...limits, captureSeconds: TOKEN_REQUEST_SECONDS },
      (signal) => http.request({ ...request, sizeLimit: 'responseMegabytes', signal }),
      type === 'refresh_token' ? undefined : capture,
    );

    const answer = parseAnswer(response.bytes);
    const accessToken = isSuccess(response) ? asString(answer.access_token) : undefined;
    const refreshToken = asString(answer.refresh_token) ?? grant.refresh_token ?? null;
    const seconds = Number(answer.expires_in) > 0 ? Number(answer.expires_in) : ASSUMED_LIFETIME_SECONDS;
    if (isSuccess(response)) {
      await vault.set(this.#entry, {
        accessToken: accessToken ?? null,
        refreshToken,
        expiresAt: Date.now() + seconds * 900,
      });
    }
    if (accessToken) return accessToken;
    const what = `the token endpoint ${displayUrl(this.#url)}`;
    const cause = [answer.error, answer.error_description].flatMap((text) => asString(text) ?? []).join(': ');
    if (cause) throw new InputError(`${what} refused: ${cause}`);
    throw isSuccess(response) ? new InputError(`${what} gave no access token`) : statusFailure(what, response);
  }
}

function parseAnswer(bytes: Uint8Array): JsonObject {
  const text = Buffer.from(bytes).toString();
  try {
    const answer: Json = JSON.parse(text);
    return asObject(answer);
  } catch {
    // Some endpoints answer with a form whatever they are asked for.
    return Object.fromEntries(new URLSearchParams(text));
  }
}
