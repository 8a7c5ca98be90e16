import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { serve, TOKEN, watching, workspace } from '../support/cli.ts';
import { oauthVendor } from '../support/oauth.ts';

const probing = (baseUrl, more, settings) =>
  watching({ type: 'api', baseUrl, probes: { me: { path: '/me' } }, ...more }, settings);
const withDataFolder = (place) => (mkdirSync(join(place.folder, '.driftmend')), place);
const newKey = () => randomBytes(32).toString('base64');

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
