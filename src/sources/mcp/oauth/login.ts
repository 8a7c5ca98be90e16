import {
  checkResourceAllowed,
  discoverOAuthServerInfo,
  extractWWWAuthenticateParams,
  type OAuthClientInformationMixed,
  registerClient,
  selectClientAuthMethod,
  startAuthorization,
} from '@modelcontextprotocol/client';
import { z } from 'zod';
import { InputError, messageOf } from '../../../model/errors.ts';
import { judgeAddress } from '../../../net/address.ts';
import type { LoginSettings } from '../../../net/auth/settings.ts';
import { type Fetch, fetchOver } from '../../../net/fetch.ts';
import { displayUrl } from '../../../text/secrets.ts';
import type { CaptureContext, LoginRedirect, PendingLogin } from '../../source.ts';
import type { RemoteSettings } from '../settings.ts';
import { type Registration, StoredLogin } from './stored-login.ts';

function failed(step: string): (error: unknown) => never {
  return (error) => {
    if (error instanceof InputError) throw error;

    const isMalformed = error instanceof SyntaxError || error instanceof z.core.$ZodError;
    throw new InputError(`${step} failed: ${isMalformed ? 'the answer is not what OAuth defines' : messageOf(error)}`);
  };
}

/** A request without a token is refused with where the metadata is, and which scope is wanted. */
async function challengeOf(home: URL, method: string, fetch: Fetch) {
  const response = await fetch(home, {
    method,
    headers: { accept: 'application/json, text/event-stream', 'content-type': 'application/json' },
    body: method === 'POST' ? JSON.stringify({ jsonrpc: '2.0', id: 0, method: 'ping' }) : undefined,
  });
  await response.body?.cancel();
  return extractWWWAuthenticateParams(response);
}

async function discover(home: URL, method: string, fetch: Fetch) {
  const { resourceMetadataUrl, scope } = await challengeOf(home, method, fetch);
  // The SDK takes any failure for a missing document, and would hide a refused address.
  let failure: unknown;
  const fetchFn: Fetch = (url, init) =>
    fetch(url, init).catch((error: unknown) => {
      failure ??= error;
      throw error;
    });
  const resource = home.origin + home.pathname;
  const found = await discoverOAuthServerInfo(resource, {
    resourceMetadataUrl,
    fetchFn,
    skipIssuerMetadataValidation: true,
  });
  if (failure) throw failure;
  const { authorizationServerUrl: issuer, authorizationServerMetadata: metadata, resourceMetadata } = found;
  const named = resourceMetadata?.resource ?? resource;
  if (!checkResourceAllowed({ requestedResource: resource, configuredResource: named }))
    throw new InputError(`the server's OAuth metadata is for ${displayUrl(named)}, not for ${displayUrl(home)}`);
  // RFC 8414. The SDK's own check refuses a final slash, which its own server adds.
  if (metadata && metadata.issuer.replace(/\/$/, '') !== issuer.replace(/\/$/, ''))
    throw new InputError(`the OAuth metadata of ${displayUrl(issuer)} names another issuer: ${metadata.issuer}`);
  // Without PKCE, whoever sees the code on its way back could trade it for a token.
  if (!metadata?.code_challenge_methods_supported?.includes('S256'))
    throw new InputError(
      `${displayUrl(issuer)} does not say that it supports PKCE, which MCP requires: its OAuth metadata needs S256 in code_challenge_methods_supported`,
    );
  return { issuer, metadata, resource: named, scope: scope ?? resourceMetadata?.scopes_supported?.join(' ') };
}

function codeIn(answer: URLSearchParams, issuer: string, promisesIssuer: boolean): string {
  // RFC 9207: a code from another authorization server must not go to this one's token endpoint.
  if (promisesIssuer && !answer.has('iss'))
    throw new InputError(
      `the answer to the login does not name its issuer, although ${issuer} says that it always does`,
    );
  if ((answer.get('iss') ?? issuer) !== issuer)
    throw new InputError(`the login was answered by ${answer.get('iss')}, not by ${issuer}`);
  const code = answer.get('code');
  if (code) return code;
  const cause = [answer.get('error'), answer.get('error_description')].filter(Boolean).join(': ');
  throw new InputError(`the login was refused: ${cause || 'no code came back'}`);
}

export async function beginLogin(
  settings: RemoteSettings,
  auth: LoginSettings,
  redirect: LoginRedirect,
  context: CaptureContext,
): Promise<PendingLogin> {
  const { connection, configured } = await StoredLogin.open(settings, auth, context);
  const fetchFn = fetchOver(connection, context.limits, { isDiscovered: true, sizeLimit: 'responseMegabytes' });
  const { issuer, metadata, resource, ...offered } = await discover(
    connection.home,
    settings.transport === 'sse' ? 'GET' : 'POST',
    fetchFn,
  ).catch(failed('OAuth discovery'));
  const tokenUrl = new URL(metadata.token_endpoint, issuer);
  for (const url of [new URL(metadata.authorization_endpoint, issuer), tokenUrl]) {
    const passage = judgeAddress(url, connection.home, settings.allow ?? [], 'discovery');
    if (typeof passage === 'object')
      throw new InputError(`the login at ${displayUrl(url)} was not started: ${passage.refused}`);
  }

  const scope = (configured.scope ?? offered.scope) || undefined;
  const methods = metadata.token_endpoint_auth_methods_supported ?? [];
  if (!configured.clientId && !metadata.registration_endpoint)
    throw new InputError(
      `${displayUrl(issuer)} does not register clients itself. Register one there, and set auth.clientId`,
    );
  const clientMetadata = {
    client_name: 'driftmend',
    application_type: redirect.url.startsWith('https:') ? 'web' : 'native',
    redirect_uris: [redirect.url],
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
    token_endpoint_auth_method: methods.includes('none')
      ? 'none'
      : (methods.find((name) => /^client_secret_(?:basic|post)$/.test(name)) ?? 'none'),
  };
  const client: OAuthClientInformationMixed = configured.clientId
    ? { client_id: configured.clientId, client_secret: configured.clientSecret }
    : await registerClient(issuer, { metadata, clientMetadata, scope, fetchFn }).catch(
        failed('registering as an OAuth client'),
      );
  if (client.client_secret) context.hide(client.client_secret);
  const registration: Registration = {
    tokenUrl: tokenUrl.href,
    resource,
    clientId: client.client_id,
    clientSecret: configured.clientId ? null : (client.client_secret ?? null),
    clientAuth: selectClientAuthMethod(client, methods) === 'client_secret_basic' ? 'basic' : 'body',
  };
  const { authorizationUrl, codeVerifier } = await startAuthorization(issuer, {
    metadata,
    clientInformation: client,
    redirectUrl: redirect.url,
    state: redirect.state,
    scope,
    resource,
  }).catch(failed('starting the login'));
  return {
    url: authorizationUrl,
    async finish(answer, laterContext) {
      const code = codeIn(answer, metadata.issuer, metadata.authorization_response_iss_parameter_supported === true);
      const grant = { grant_type: 'authorization_code', code, code_verifier: codeVerifier, redirect_uri: redirect.url };
      await (await StoredLogin.open(settings, auth, laterContext)).start(registration, grant);
    },
  };
}
