import { generateKeyPairSync } from 'node:crypto';
import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { jwtVerify } from 'jose';
import { describe, expect, it } from 'vitest';
import { certificate, listen } from '../support/http.ts';
import { watching, workspace } from '../support/in-process.ts';
import { oauthVendor } from '../support/oauth.ts';

const probing = (baseUrl, more, settings) =>
  watching({ type: 'api', baseUrl, probes: { me: { path: '/me' } }, ...more }, settings);
const withDataFolder = (place) => (mkdirSync(join(place.folder, '.driftmend')), place);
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
