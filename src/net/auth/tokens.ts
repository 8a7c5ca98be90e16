import { withDeadline } from '../../concurrency/deadline.ts';
import { InputError } from '../../model/errors.ts';
import { asObject, asString, type Json, type JsonObject } from '../../model/json.ts';
import { displayUrl } from '../../text/secrets.ts';
import type { ConnectionContext } from '../context.ts';
import { statusFailure } from '../failures.ts';
import { type HttpRequest, type HttpResponse, isSuccess } from '../request.ts';

const TOKEN_REQUEST_SECONDS = 30;
const ASSUMED_LIFETIME_SECONDS = 300;

export interface TokenEndpoint {
  url: URL;
  clientId: string | undefined;
  clientSecret: string | undefined;
  clientAuth: 'basic' | 'body';
  send(call: Omit<HttpRequest, 'limits'>): Promise<HttpResponse>;
}

/** The endpoint turned the grant or the client down, so asking again will not help. */
export class GrantRefused extends InputError {}

/** The access token in an entry of the vault, or else the one that `renew` gets while it holds the entry's lock. */
export async function keptToken(
  entry: string,
  refused: string | undefined,
  { vault, hide }: ConnectionContext,
  renew: (stored: JsonObject) => Promise<string>,
): Promise<string> {
  const usable = ({ accessToken, expiresAt }: JsonObject) =>
    typeof accessToken === 'string' && accessToken !== refused && Number(expiresAt) > Date.now()
      ? accessToken
      : undefined;
  const renewUnlessDone = async () => {
    // Another process may have renewed it while this one waited.
    const stored = asObject(await vault.get(entry));
    return usable(stored) ?? renew(stored);
  };
  const token = usable(asObject(await vault.get(entry))) ?? (await vault.exclusively(entry, renewUnlessDone));
  hide(token);
  return token;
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

/** Trades a grant for an access token. `save` gets what is to be kept, before anything else can fail. */
export async function requestToken(
  endpoint: TokenEndpoint,
  grant: Record<string, string>,
  { limits, hide, signal: capture }: ConnectionContext,
  save: (tokens: JsonObject) => Promise<void>,
): Promise<string> {
  const { url, clientId: id, clientSecret: secret, clientAuth } = endpoint;
  // RFC 6749, section 2.3.1: both are form-encoded before they go into the header.
  const basic =
    secret &&
    clientAuth === 'basic' &&
    Buffer.from([id ?? '', secret].map(encodeURIComponent).join(':')).toString('base64');
  const form = new URLSearchParams({
    ...grant,
    ...(!basic && { ...(id && { client_id: id }), ...(secret && { client_secret: secret }) }),
  });
  for (const value of [secret, basic, grant.refresh_token, grant.assertion, grant.code, grant.code_verifier])
    if (value) hide(value);
  const headers = {
    'content-type': 'application/x-www-form-urlencoded',
    accept: 'application/json',
    ...(basic && { authorization: `Basic ${basic}` }),
  };
  const call = { url, method: 'POST', headers, body: form.toString(), followRedirects: false };
  capture.throwIfAborted();
  // Once a refresh token is on its way the answer must be saved, so neither the capture's deadline nor a stop cuts it off.
  const response = await withDeadline(
    { ...limits, captureSeconds: TOKEN_REQUEST_SECONDS },
    (signal) => endpoint.send({ ...call, sizeLimit: 'responseMegabytes', signal }),
    grant.grant_type === 'refresh_token' ? undefined : capture,
  );

  const answer = parseAnswer(response.bytes);
  const accessToken = isSuccess(response) ? asString(answer.access_token) : undefined;
  const freshRefreshToken = isSuccess(response) ? asString(answer.refresh_token) : undefined;
  const seconds = Number(answer.expires_in) > 0 ? Number(answer.expires_in) : ASSUMED_LIFETIME_SECONDS;
  if (accessToken ?? freshRefreshToken) {
    await save({
      accessToken: accessToken ?? null,
      refreshToken: freshRefreshToken ?? grant.refresh_token ?? null,
      expiresAt: Date.now() + seconds * 900,
    });
  }
  if (freshRefreshToken) hide(freshRefreshToken);
  if (accessToken) return accessToken;
  const what = `the token endpoint ${displayUrl(url)}`;
  const cause = [answer.error, answer.error_description].flatMap((text) => asString(text) ?? []).join(': ');
  if (cause) throw new (response.status < 429 ? GrantRefused : InputError)(`${what} refused: ${cause}`);
  throw isSuccess(response) ? new InputError(`${what} gave no access token`) : statusFailure(what, response);
}
