import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InvalidGrantError } from '@modelcontextprotocol/sdk/server/auth/errors.js';
import { mcpAuthRouter } from '@modelcontextprotocol/sdk/server/auth/router.js';
import express from 'express';
import { expect, it, onTestFinished } from 'vitest';
import { serve, watching } from '../support/cli.ts';
import { listen } from '../support/http.ts';
import { speakingMcp } from '../support/mcp.ts';

/** The SDK's authorization server, which rotates refresh tokens, and on another origin an MCP server that trusts it. */
async function vendor() {
  const clients = new Map([
    ['ours', { client_id: 'ours', client_secret: 'our-client-secret', redirect_uris: ['http://127.0.0.1/callback'] }],
  ]);
  const state = { tokens: {}, asked: {}, refreshes: 0, delay: 0, headers: [] };
  const issue = () =>
    (state.tokens = {
      access_token: randomUUID(),
      refresh_token: randomUUID(),
      token_type: 'Bearer',
      expires_in: 3600,
    });
  const provider = {
    clientsStore: {
      getClient: (id) => clients.get(id),
      registerClient: (client) => clients.set(client.client_id, client) && client,
    },
    authorize(client, asked, response) {
      state.asked = { ...asked, client: client.client_id };
      response.redirect(`${asked.redirectUri}?code=the-code&state=${asked.state}`);
    },
    challengeForAuthorizationCode: () => state.asked.codeChallenge,
    exchangeAuthorizationCode: issue,
    async exchangeRefreshToken(_, token) {
      if (token !== state.tokens.refresh_token) throw new InvalidGrantError('it was revoked');
      state.refreshes += 1;
      const tokens = issue();
      await sleep(state.delay);
      return tokens;
    },
  };
  const app = express();
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${server.address().port}`;
  app.use(
    (request, _, next) => state.headers.push(request.headers) && next(),
    mcpAuthRouter({ provider, issuerUrl: new URL(issuer) }),
  );

  const mcp = await listen((request, response) => {
    if (request.path === '/metadata') return { resource: `${mcp.url}/mcp`, authorization_servers: [issuer] };
    if (request.headers.authorization === `Bearer ${state.tokens.access_token}`)
      return speakingMcp()(request, response);
    return response
      .writeHead(401, { 'www-authenticate': `Bearer resource_metadata="${mcp.url}/metadata", scope="read"` })
      .end();
  });
  const source = {
    type: 'mcp',
    url: `${mcp.url}/mcp`,
    headers: { 'X-Team': 'blue' },
    auth: { type: 'oauth' },
    allow: [issuer],
  };
  return { state, source, issuer, revoke: (name) => (state.tokens[name] = 'revoked') };
}

async function startLogin(place) {
  const { output, ended } = place.start(['login', 'vendor']);
  await expect.poll(() => output.stderr).toMatch(/\n\n$|error:/);
  return { url: new URL(/^ {2}(http\S+)$/m.exec(output.stderr)?.[1] ?? output.stderr), ended };
}

async function logIn(place) {
  const { url, ended } = await startLogin(place);
  await fetch(url);
  expect(await ended).toMatchObject({ code: 0, stdout: 'Logged in to vendor.\n' });
}

it('logs in with discovery, registration and PKCE, and keeps the tokens encrypted and bound to the URL', async () => {
  const { state, source } = await vendor();
  const place = watching(source);
  expect((await place.check()).error).toMatch(/^it needs a login\. Run: driftmend login vendor/);
  await logIn(place);
  expect(state.asked).toMatchObject({ scopes: ['read'], resource: new URL(source.url) });
  await place.approve();
  expect(state.refreshes).toBe(0);
  expect(state.headers.filter((headers) => headers['x-team'])).toEqual([]);
  const stored = place
    .list('.driftmend')
    .map((name) => readFileSync(join(place.folder, '.driftmend', name), 'latin1'))
    .join();
  for (const token of [state.tokens.access_token, state.tokens.refresh_token]) expect(stored).not.toContain(token);

  place.write('driftmend.yaml', { targets: { vendor: { source: { ...source, url: `${source.url}/other` } } } });
  expect((await place.check()).error).toBe('it needs a login. Run: driftmend login vendor');
});

it('spends a refresh token once, saves its successor after the deadline too, and says when to log in again', async () => {
  const { state, source, issuer, revoke } = await vendor();
  const auth = { type: 'oauth', clientId: 'ours', clientSecret: 'our-client-secret', scope: ['a', 'b'] };
  const place = watching({ ...source, auth }, { limits: { captureSeconds: '${SECONDS:-60}' } });
  await logIn(place);
  expect(state.asked).toMatchObject({ client: 'ours', scopes: ['a', 'b'] });
  await place.approve();

  revoke('access_token');
  state.delay = 300;
  expect((await Promise.all([place.check(), place.check()])).map((report) => report.state)).toEqual([
    'trusted',
    'trusted',
  ]);
  expect(state.refreshes).toBe(1);

  revoke('access_token');
  state.delay = 3500;
  expect((await place.check({ SECONDS: '3' })).state).toBe('unreachable');
  expect((await place.check()).state).toBe('trusted');
  expect(state.refreshes).toBe(2);

  revoke('access_token');
  revoke('refresh_token');
  expect((await place.check()).error).toBe(
    `the token endpoint ${issuer}/token refused: invalid_grant: it was revoked. Log in again with: driftmend login vendor`,
  );
});

it.each([
  ['error=access_denied', 'the login was refused: access_denied'],
  ['code=x&iss=someone-else', 'the login was answered by someone-else'],
])('ignores a redirect with another state, and fails on %s', async (query, cause) => {
  const { url, ended } = await startLogin(watching((await vendor()).source));
  const back = url.searchParams.get('redirect_uri');
  expect((await fetch(`${back}?code=x&state=guessed`)).status).toBe(400);
  await fetch(`${back}?${query}&state=${url.searchParams.get('state')}`);
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
});

it.each([
  ['names another issuer', { issuer: 'https://other.example' }],
  ['does not say that it supports PKCE', { code_challenge_methods_supported: undefined }],
  ['does not say that it supports PKCE', { code_challenge_methods_supported: ['plain'] }],
  ['does not name its issuer', { authorization_response_iss_parameter_supported: true }],
])('refuses an authorization server that %s', async (cause, difference) => {
  const server = await listen(({ path }, response) => {
    if (path !== '/.well-known/openid-configuration') return response.writeHead(404).end();
    return {
      issuer: server.url,
      ...Object.fromEntries(
        ['authorization_endpoint', 'token_endpoint', 'jwks_uri'].map((key) => [key, `${server.url}/${key}`]),
      ),
      response_types_supported: ['code'],
      subject_types_supported: ['public'],
      id_token_signing_alg_values_supported: ['RS256'],
      code_challenge_methods_supported: ['S256'],
      ...difference,
    };
  });
  const { output, ended } = watching({ type: 'mcp', url: server.url, auth: { type: 'oauth', clientId: 'ours' } }).start(
    ['login', 'vendor'],
  );
  await expect.poll(() => output.stderr).toMatch(/\n\n$|error:/);
  const asked = new URLSearchParams(/\?(\S+)/.exec(output.stderr)?.[1]);
  if (asked.has('state')) await fetch(`${asked.get('redirect_uri')}?code=x&state=${asked.get('state')}`);
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
  expect(server.requests.map(({ path }) => path)).not.toContain('/token_endpoint');
});

it('does not follow discovery to an origin that is neither allowed nor public', async () => {
  const { state, source, issuer } = await vendor();
  const { code, stderr } = await watching({ ...source, allow: [] }).run(['login', 'vendor']);
  expect([code, state.headers]).toEqual([1, []]);
  expect(stderr).toContain(`it does not use HTTPS; add ${issuer} to the source's "allow" list`);
});

it('refuses a target that has no login', async () => {
  const { stderr } = await watching({ type: 'mcp', command: 'x' }).run(['login', 'vendor']);
  expect(stderr).toContain('only an mcp source with a url and "auth: { type: oauth }" has a login');
});

it('logs in through the daemon, once for each answer', async () => {
  const { source } = await vendor();
  const { api, url, stateOf } = await serve(watching(source));
  await expect.poll(() => stateOf('vendor')).toBe('unreachable');
  const started = await api('targets/vendor/login', 'POST');
  const back = new URL((await fetch(started.url, { redirect: 'manual' })).headers.get('location'));
  expect(back.origin + back.pathname).toBe(`${url}/login`);
  expect((await api('logins', 'POST', { query: '?code=the-code&state=guess' })).status).toBe(409);
  expect(await api('logins', 'POST', { query: back.search })).toMatchObject({ id: 'vendor' });
  expect(await stateOf('vendor')).toBe('unapproved');
  expect((await api('logins', 'POST', { query: back.search })).status).toBe(409);
  expect((await api('audit')).entries).toMatchObject([{ action: 'log-in', target: 'vendor' }]);
});
