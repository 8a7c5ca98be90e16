import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { jwtVerify } from 'jose';
import { describe, expect, it } from 'vitest';
import { serve, TOKEN, watching, workspace } from '../support/cli.ts';
import { certificate, listen } from '../support/http.ts';

const probing = (baseUrl, more, settings) =>
  watching({ type: 'api', baseUrl, probes: { me: { path: '/me' } }, ...more }, settings);
const withDataFolder = (place) => (mkdirSync(join(place.folder, '.driftmend')), place);
const newKey = () => randomBytes(32).toString('base64');
const SECRET = 'p@ss word/1234';

it.each([
  [{ type: 'header', name: 'X-Key', value: '${SECRET}' }, ({ headers }) => headers['x-key'], SECRET],
  [{ type: 'query', name: 'k', value: '${SECRET}' }, ({ query }) => query.k, SECRET],
  [{ type: 'bearer', token: '{{context.word}}' }, ({ headers }) => headers.authorization, `Bearer ${SECRET}`],
  [
    { type: 'basic', username: 'me', password: '${SECRET}' },
    ({ headers }) => headers.authorization,
    `Basic ${btoa(`me:${SECRET}`)}`,
  ],
])('%j is sent, and stays out of an error that echoes it', async (auth, read, expected) => {
  const vendor = await listen((request, response) =>
    response.writeHead(302, { location: `ftp://a.example/${encodeURIComponent(read(request))}` }).end(),
  );
  const { stdout } = await probing(vendor.url, { auth }, { context: { word: '${WORD}' } }).run(['check'], {
    SECRET,
    WORD: SECRET,
  });
  expect(read(vendor.requests[0])).toBe(expected);
  expect(stdout).toContain('was not followed');
  expect(stdout).not.toMatch(/1234|bWU6/);
});

/** An API and its token endpoint. Refresh tokens rotate, and using one twice revokes the grant. */
async function oauthVendor(checkGrant = () => Promise.resolve(true)) {
  const server = { issued: 0, valid: undefined, refresh: 'first-refresh-token', lifetime: 3600 };
  const vendor = await listen(async (request, response) => {
    if (request.path !== '/token')
      return request.headers.authorization === `Bearer ${server.valid}` ? { id: 1 } : response.writeHead(401).end();
    const form = Object.fromEntries(new URLSearchParams(request.body));
    const isSpent = form.grant_type === 'refresh_token' && form.refresh_token !== server.refresh;
    if (isSpent) server.refresh = undefined;
    if (isSpent || !(await checkGrant(form, request))) {
      response.statusCode = 400;
      return { error: 'invalid_grant', error_description: `bad ${form.refresh_token ?? form.client_secret}` };
    }
    server.issued += 1;
    [server.valid, server.refresh] = [`access-token-${server.issued}`, `refresh-token-${server.issued}`];
    return { access_token: server.valid, refresh_token: server.refresh, expires_in: server.lifetime };
  });
  return Object.assign(server, { url: vendor.url, tokenUrl: `${vendor.url}/token` });
}

describe('client credentials', () => {
  it('get a token once, keep it encrypted, and renew it when it is revoked', async () => {
    const basic = `Basic ${btoa(`app:${encodeURIComponent(SECRET)}`)}`;
    const vendor = await oauthVendor(
      (form, { headers }) => form.scope === 'a b' && form.audience === 'crm' && headers.authorization === basic,
    );
    const auth = {
      type: 'client_credentials',
      tokenUrl: vendor.tokenUrl,
      clientId: 'app',
      clientSecret: SECRET,
      scope: ['a', 'b'],
      params: { audience: 'crm' },
    };
    const place = withDataFolder(probing(vendor.url, { auth }));
    await place.approve();
    expect([(await place.check()).state, vendor.issued]).toEqual(['trusted', 1]);
    vendor.valid = 'revoked';
    expect([(await place.check()).state, vendor.issued]).toEqual(['trusted', 2]);
    for (const name of place.list('.driftmend'))
      expect(readFileSync(join(place.folder, '.driftmend', name), 'latin1')).not.toContain('access-token');
    expect(statSync(join(place.folder, '.driftmend/key')).mode & 0o777).toBe(0o600);
  });

  it("give the endpoint's reason without the secret", async () => {
    const vendor = await oauthVendor(() => false);
    const auth = {
      type: 'client_credentials',
      tokenUrl: vendor.tokenUrl,
      clientId: 'app',
      clientSecret: SECRET,
      clientAuth: 'body',
    };
    expect((await probing(vendor.url, { auth }).check()).error).toMatch(/refused: invalid_grant: bad REDACTED$/);
  });
});

it('signs a JWT assertion', async () => {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const vendor = await oauthVendor(async ({ grant_type: type, assertion }) => {
    const { protectedHeader } = await jwtVerify(assertion, publicKey, {
      issuer: 'app',
      subject: 'me',
      audience: vendor.tokenUrl,
      maxTokenAge: 60,
    });
    return type === 'urn:ietf:params:oauth:grant-type:jwt-bearer' && protectedHeader.kid === 'k1';
  });
  const auth = {
    type: 'jwt_bearer',
    tokenUrl: vendor.tokenUrl,
    privateKey: '${PEM}',
    algorithm: 'ES256',
    keyId: 'k1',
    issuer: 'app',
    subject: 'me',
  };
  await probing(vendor.url, { auth }).approve({
    PEM: privateKey.export({ type: 'pkcs8', format: 'pem' }).replaceAll('\n', '\\n'),
  });
  expect(vendor.issued).toBe(1);
});

describe('a refresh token that rotates', () => {
  const refreshing = (vendor, settings) =>
    probing(
      vendor.url,
      { auth: { type: 'refresh_token', tokenUrl: vendor.tokenUrl, refreshToken: vendor.refresh } },
      settings,
    );

  it('is not spent without a data folder; the daemon checks in its place', async () => {
    const vendor = await oauthVendor();
    const place = refreshing(vendor);
    expect((await place.check()).error).toContain('check --daemon');
    expect([vendor.issued, place.list()]).toEqual([0, ['driftmend.yaml']]);

    const daemon = await serve(place);
    await daemon.api('targets/vendor/approve', 'POST');
    const remote = (token) => workspace().json(['check', '--daemon', daemon.url], { DRIFTMEND_TOKEN: token });
    expect(await remote(TOKEN)).toMatchObject({ code: 0, targets: [{ id: 'vendor', state: 'trusted' }] });
    expect(await remote('wrong')).toMatchObject({ code: 1, error: expect.stringContaining('401') });
  });

  it('is spent once by accounts and processes that share it', async () => {
    const vendor = await oauthVendor(() => new Promise((resolve) => setTimeout(resolve, 300, true)));
    const place = withDataFolder(refreshing(vendor, { accounts: { a: {}, b: {} } }));
    await place.approve();
    vendor.valid = 'revoked';
    const results = await Promise.all([place.run(['check']), place.run(['check']), place.run(['check'])]);
    expect([results.map(({ code }) => code), vendor.issued]).toEqual([[0, 0, 0], 2]);
  });

  it('is saved though its answer comes after the deadline', async () => {
    const vendor = await oauthVendor(() => new Promise((resolve) => setTimeout(resolve, 3000, true)));
    const place = withDataFolder(refreshing(vendor, { limits: { captureSeconds: 2 } }));
    expect((await place.check()).error).toContain('captureSeconds');
    await place.approve();
    expect(vendor.issued).toBe(1);
  });

  it('survives a rotation of the key; a missing key or an altered entry is named', async () => {
    const vendor = await oauthVendor();
    const place = withDataFolder(refreshing(vendor));
    const [first, second] = [newKey(), newKey()];
    await place.approve({ DRIFTMEND_KEY: first });
    expect((await place.check({ DRIFTMEND_KEY: second })).error).toContain(
      'in neither DRIFTMEND_KEY nor DRIFTMEND_OLD_KEYS',
    );
    expect((await place.json(['rekey'], { DRIFTMEND_KEY: second, DRIFTMEND_OLD_KEYS: first })).rekeyed).toBe(1);
    vendor.valid = 'revoked';
    expect((await place.check({ DRIFTMEND_KEY: second })).state).toBe('trusted');
    expect((await place.run(['check'], { DRIFTMEND_KEY: 'short' })).stderr).toContain('must be 32 bytes');

    new Database(join(place.folder, '.driftmend/driftmend.db'))
      .exec('update secrets set sealed = randomblob(length(sealed))')
      .close();
    expect((await place.check({ DRIFTMEND_KEY: second })).error).toContain('damaged, or was altered');
  });
});

it('presents a client certificate to a server under a private authority, and not to another origin', async () => {
  const { folder } = workspace();
  const [server, client] = [certificate(folder, 'server'), certificate(folder, 'client')];
  const peers = [];
  const notePeer = ({ socket }) => peers.push(socket.getPeerCertificate().subject?.CN);
  const other = await listen((request) => notePeer(request) && {}, {
    ...server,
    requestCert: true,
    rejectUnauthorized: false,
  });
  const vendor = await listen(
    (request, response) => notePeer(request) && response.writeHead(302, { location: other.url }).end(),
    { ...server, ca: client.cert, requestCert: true },
  );
  const ca = join(folder, 'server.pem');
  expect((await probing(vendor.url, { tls: { ca } }).check()).state).toBe('unreachable');
  await probing(vendor.url, {
    tls: { ca, cert: client.cert.toString(), key: join(folder, 'client.key') },
    allow: [other.url],
  }).approve();
  expect(peers).toEqual(['client', undefined]);
});
