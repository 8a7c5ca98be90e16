import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { serve, TOKEN, watching, workspace } from '../support/cli.ts';
import { INTEGER, returning, STRING, spec, specReturning, summarise, V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { isOnPostgres } from '../support/postgres.ts';

const EVERY_SECOND = '* * * * * *';
const SECRET = `whsec_${Buffer.from('a key for signing tests!').toString('base64')}`;
const FILE = { type: 'file', path: 'spec.json' };

/** An approved target behind HTTP whose answer the test can change, and a webhook receiver. */
async function watchedVendor(receive = () => ({})) {
  const vendor = { answer: V1 };
  const source = await listen((_, response) => vendor.answer ?? response.writeHead(404).end());
  const receiver = await listen(receive);
  const place = workspace({
    'driftmend.yaml': {
      targets: { vendor: { source: { type: 'http', url: source.url }, schedule: EVERY_SECOND } },
      alerts: { ops: { type: 'webhook', url: receiver.url, secret: SECRET } },
    },
  });
  await place.approve();
  return { vendor, receiver, place };
}

async function afterMoreChecks(daemon) {
  const count = async () => (await daemon.api('targets/vendor')).history.reduce((sum, { times }) => sum + times, 0);
  await expect.poll(count).toBeGreaterThan((await count()) + 1);
}

describe('on schedule', () => {
  it('marks drift and posts one signed webhook, across an outage and a restart', async () => {
    const { vendor, receiver, place } = await watchedVendor();
    let daemon = await serve(place);
    await expect.poll(() => daemon.stateOf('vendor')).toBe('trusted');

    vendor.answer = V2;
    await expect.poll(() => receiver.requests).toHaveLength(1);
    expect(await daemon.stateOf('vendor')).toBe('drifted');
    const [{ body, headers }] = receiver.requests;
    const alert = new Webhook(SECRET).verify(body, headers);
    expect(alert).toMatchObject({
      type: 'target.drifted',
      data: { target: 'vendor', severity: 'breaking', findingsLeftOut: 0 },
    });
    expect(summarise(alert.data.findings)).toEqual(['breaking output-field-removed grams']);

    vendor.answer = undefined;
    await expect.poll(() => daemon.stateOf('vendor')).toBe('unreachable');
    expect((await daemon.stop()).code).toBe(0);
    vendor.answer = V2;
    daemon = await serve(place);
    await afterMoreChecks(daemon);
    expect(receiver.requests).toHaveLength(1);
    const { history } = await daemon.api('targets/vendor');
    expect([...new Set(history.map(({ state }) => state))]).toEqual(['drifted', 'unreachable', 'trusted']);

    vendor.answer = specReturning({ id: INTEGER });
    await expect.poll(() => receiver.requests).toHaveLength(2);
    expect(summarise(JSON.parse(receiver.requests[1].body).data.findings)[0]).toBe('breaking output-type-changed id');
  });

  it('retries a refused alert with the same id after being killed', async () => {
    let isUp = false;
    const { vendor, receiver, place } = await watchedVendor((_, response) =>
      response.writeHead(isUp ? 204 : 503).end(),
    );
    vendor.answer = V2;
    const first = await serve(place);
    await expect.poll(() => first.output.stderr).toContain('alert to ops failed');
    await first.stop('SIGKILL');
    isUp = true;
    const second = await serve(place);
    await expect.poll(() => second.output.stdout).toContain('alert sent to ops');
    expect(receiver.requests.length).toBeGreaterThan(1);
    expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(1);
  });

  it('cuts an alert to size and says how much is left out', async () => {
    const { vendor, receiver, place } = await watchedVendor();
    vendor.answer = specReturning(
      Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`${'f'.repeat(900)}${index}`, STRING])),
    );
    await place.approve();
    vendor.answer = specReturning({});
    await serve(place);
    await expect.poll(() => receiver.requests).toHaveLength(1);
    const { findings, findingsLeftOut } = JSON.parse(receiver.requests[0].body).data;
    expect(receiver.requests[0].bytes.length).toBeLessThanOrEqual(20_000);
    expect(findings.length + findingsLeftOut).toBe(300);
  });

  it('sees an approval that the CLI made beside it', async () => {
    const { vendor, place } = await watchedVendor();
    vendor.answer = V2;
    const daemon = await serve(place);
    await expect.poll(() => daemon.stateOf('vendor')).toBe('drifted');
    await place.approve();
    await expect.poll(() => daemon.stateOf('vendor')).toBe('trusted');
  });
});

describe('the API', () => {
  it('checks and approves, split specs too, and refuses a stale snapshot', async () => {
    const files = { 'spec.json': spec({ '/parcels': { get: returning({ $ref: 'part.json' }) } }), 'part.json': STRING };
    const place = watching(FILE, {}, files);
    const { api } = await serve(place);
    const { state, snapshot } = await api('targets/vendor/check', 'POST');
    expect(state).toBe('unapproved');
    expect(await api('targets/vendor/approve', 'POST', { by: 'ops', expect: snapshot })).toMatchObject({
      status: 200,
      result: 'approved',
    });
    expect((await api('targets')).targets).toMatchObject([
      { id: 'vendor', state: 'trusted', source: { type: 'file' } },
    ]);

    place.write('part.json', INTEGER);
    expect(summarise((await api('targets/vendor/check', 'POST')).findings)).toEqual(['breaking output-type-changed']);
    expect(await api('targets/vendor/approve', 'POST', { expect: snapshot })).toMatchObject({
      status: 409,
      error: { code: 'not_approved' },
    });
    expect(await api('targets/vendor/approve', 'POST', { by: 7 })).toMatchObject({
      status: 400,
      error: { code: 'bad_request' },
    });
    expect(await api('targets/other')).toMatchObject({ status: 404, error: { code: 'not_found' } });
  });

  it('needs the token everywhere but on the page and /healthz', async () => {
    const { url } = await serve(watching(FILE));
    const statusOf = async (path, options = {}) => (await fetch(url + path, options)).status;
    for (const headers of [{}, { authorization: 'Bearer wrong' }, { authorization: 'Bearer ' }]) {
      for (const path of ['/api/v1/targets', '/api/v1/targets/vendor', '/%61pi/v1/targets', '/other'])
        expect(await statusOf(path, { headers })).toBe(401);
      for (const action of ['check', 'approve'])
        expect(await statusOf(`/api/v1/targets/vendor/${action}`, { method: 'POST', headers })).toBe(401);
    }
    expect([await statusOf('/'), await statusOf('/healthz')]).toEqual([200, 200]);
  });

  it('trades the link for a cookie that other origins cannot use', async () => {
    const { url } = await serve(watching(FILE));
    expect((await fetch(`${url}/?token=wrong`, { redirect: 'manual' })).headers.getSetCookie()).toEqual([]);
    const [setCookie] = (await fetch(`${url}/?token=${TOKEN}`, { redirect: 'manual' })).headers.getSetCookie();
    expect(setCookie).toMatch(/HttpOnly.*SameSite=Strict/);
    const check = (origin) =>
      fetch(`${url}/api/v1/targets/vendor/check`, {
        method: 'POST',
        headers: { cookie: setCookie.split(';')[0], origin },
      });
    expect([(await check(url)).status, (await check('http://127.0.0.1:1')).status]).toEqual([200, 403]);
  });
});

describe('starting and stopping', () => {
  it('makes a token once, keeps it private, and prints it only then', async () => {
    const place = watching(FILE);
    const first = await serve(place, {});
    const [, token] = /token=(\S+)/.exec(first.output.stdout);
    await first.stop();
    // A cluster keeps it in the encrypted store.
    expect(statSync(join(place.folder, '.driftmend/admin-token'), { throwIfNoEntry: false })?.mode).toBe(
      isOnPostgres ? undefined : 0o100600,
    );
    const second = await serve(place, {});
    expect(second.output.stdout).not.toContain(token);
    expect(
      (await fetch(`${second.url}/api/v1/targets`, { headers: { authorization: `Bearer ${token}` } })).status,
    ).toBe(200);
  });

  it('names a port that is in use', async () => {
    const { server } = await listen(() => ({}));
    const result = await watching(FILE).run(['serve', '--port', `${server.address().port}`]);
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('the port is in use') });
  });

  it('stops while a vendor hangs, and records no failure for that', async () => {
    const vendor = await listen(() => {});
    const place = watching({ type: 'http', url: vendor.url });
    const first = await serve(place);
    await expect.poll(() => vendor.requests).toHaveLength(1);
    expect(await first.stop()).toMatchObject({ code: 0, stderr: '' });
    expect((await (await serve(place)).api('targets/vendor')).history).toEqual([]);
  });
});
