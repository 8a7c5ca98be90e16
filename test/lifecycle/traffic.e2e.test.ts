import { describe, expect, it } from 'vitest';
import { watchFetch } from '../../src/client/watch-fetch.ts';
import { repositoryPath, serve, TOKEN, watching } from '../support/cli.ts';
import { returning, STRING, spec } from '../support/contracts.ts';
import { listen } from '../support/http.ts';

const get = { get: returning(STRING) };
const SPEC = spec(
  { '/users/me': get, '/users/{name}': get, '/teams': get },
  {},
  { servers: [{ url: 'https://a.example/api' }] },
);
const approved = async (settings) => {
  const place = watching({ type: 'file', path: 'spec.json' }, settings, { 'spec.json': SPEC });
  await place.approve();
  return place;
};

describe('the fetch wrapper', () => {
  it("is what the package exports, and tells the daemon each account's subjects, versions and sunsets", async () => {
    const vendor = await listen((_, response) => response.setHeader('sunset', '2099-01-01').end('{"ok": true}'));
    const { url, api } = await serve(await approved({ accounts: { acme: {} } }));
    const exported = await import(repositoryPath('dist/index.js'));
    const watched = exported.watchFetch({ daemon: url, token: TOKEN, target: 'vendor+acme' });
    expect(await (await watched(`${vendor.url}/api/users/ada?api-version=2`)).json()).toEqual({ ok: true });
    await watched(new Request(`${vendor.url}/api/users/me`, { headers: { 'Acme-Version': '2030-01' } }));
    await watched.flush();
    expect((await api('targets/vendor+acme/traffic')).traffic).toMatchObject([
      { subject: 'GET /users/me', version: '2030-01', calls: 1 },
      { subject: 'GET /users/{name}', version: '2', lifecycle: { sunsetAt: '2099-01-01T00:00:00.000Z' } },
    ]);
    expect((await api('sunsets')).sunsets).toMatchObject([{ accounts: ['acme'] }, { accounts: ['acme'] }]);
  });

  it('reports no credential, body or id', async () => {
    const headers = {
      'set-cookie': 'session=SECRET',
      link: '</p?access_token=SECRET>; rel="next", </docs>; rel="sunset"',
      deprecation: 'true',
    };
    const [vendor, daemon] = [
      await listen((_, response) => response.writeHead(200, headers).end('SECRET')),
      await listen(() => ({})),
    ];
    const watched = watchFetch({ daemon: daemon.url, token: TOKEN, target: 'vendor' });
    await watched(`${vendor.url}/bot1234567890SECRETsecret/users/4711?key=SECRET`, {
      method: 'post',
      body: 'SECRET',
      headers: { authorization: 'SECRET', cookie: 'SECRET' },
    });
    await watched.flush();
    expect(JSON.parse(daemon.requests[0].body).calls).toEqual([
      {
        method: 'POST',
        url: `${vendor.url}/{id}/users/{id}`,
        status: 200,
        at: expect.any(String),
        requestHeaders: {},
        responseHeaders: { deprecation: 'true', link: '</docs>; rel="sunset"' },
      },
    ]);
  });

  it('neither waits for a daemon that hangs, nor fails with one that is gone or with its own options', async () => {
    const [vendor, daemon] = [await listen(() => ({})), await listen(() => {})];
    const errors = [];
    const onError = (error) => {
      errors.push(error);
      throw error;
    };
    const watched = watchFetch({
      daemon: daemon.url,
      token: TOKEN,
      onError,
      target: ({ pathname }) => (pathname === '/bad' ? JSON.parse('') : 'vendor'),
    });
    await watched(vendor.url);
    const flushed = watched.flush();
    await expect.poll(() => daemon.requests).toHaveLength(1);
    expect([(await watched(vendor.url)).status, (await watched(`${vendor.url}/bad`)).status]).toEqual([200, 200]);
    daemon.close();
    await flushed;
    await watched.flush();
    expect(errors).toHaveLength(3);
    await expect(watched('not a url')).rejects.toThrow('URL');
  });
});

describe('a HAR file', () => {
  const entry = (url, headers = []) => ({
    startedDateTime: new Date().toISOString(),
    request: { method: 'GET', url, headers: [{ name: 'Authorization', value: 'SECRET' }] },
    response: { status: 200, headers, content: { text: 'SECRET' } },
  });
  const HAR = {
    log: {
      entries: [
        entry('https://a.example/api/users/ada'),
        entry('https://a.example/api/users/bob', [{ name: 'Sunset', value: '2020-01-01' }]),
        entry('https://cdn.example/teams'),
      ],
    },
  };

  it("gives the vendor's calls, fills uses, and lists a sunset that only traffic knows without failing a check", async () => {
    const place = await approved();
    place.write('calls.har', HAR);
    const { targets } = await place.json(['traffic', 'vendor', '--import', 'calls.har', '--write-uses']);
    expect(targets[0].traffic).toMatchObject([{ subject: 'GET /users/{name}', calls: 2 }]);
    expect(place.read('driftmend.yaml')).toMatch(/uses"?:\s*\[\s*"GET \/users\/\{name\}"/);
    expect(await place.check()).toMatchObject({
      code: 0,
      notes: [],
      notices: [{ subject: 'GET /users/{name}', used: true, due: false }],
    });
  });

  it.each([
    [{ log: { entries: [entry('https://cdn.example/teams')] } }, 'Its hosts are: cdn.example. Name one with --host'],
    [{ entries: [] }, 'is not a HAR file'],
  ])('that does not fit is refused (%#)', async (har, message) => {
    const place = await approved();
    place.write('calls.har', har);
    expect((await place.run(['traffic', '--import', 'calls.har'])).stderr).toContain(message);
  });
});
