import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { fixture, serve, TOKEN, watching, workspace } from '../support/cli.ts';
import { returning, STRING, spec } from '../support/contracts.ts';
import { listen } from '../support/http.ts';

const CLOCK = { NODE_OPTIONS: `--import ${pathToFileURL(fixture('clock.js'))}`, DRIFTMEND_TOKEN: TOKEN };
const NEVER = '0 0 29 2 *';
const FILE = { type: 'file', path: 'spec.json' };
const ending = (day) => ({ get: returning(STRING, { deprecated: true, 'x-sunset': day }) });
const SPEC = spec({
  '/late': ending('2031-09-01'),
  '/soon': ending('2031-01-20'),
  '/undated': ending(),
  '/fine': { get: returning(STRING) },
});
const atNewYear = (settings = {}) => watching(FILE, settings, { 'spec.json': SPEC, now: '2031-01-01T00:00:00Z' });

/** A daemon under a clock that the test sets, and the alerts that it sent, each in one line. */
async function clocked(target, files = {}) {
  const receiver = await listen(() => ({}));
  const config = (settings) => ({
    targets: { vendor: { schedule: NEVER, ...target, ...settings } },
    alerts: { ops: { type: 'webhook', events: ['notice.*'], url: receiver.url } },
  });
  const place = workspace({ 'driftmend.yaml': config(), now: '2031-01-01T00:00:00Z', ...files });
  await place.approve(CLOCK);
  let daemon = await serve(place, CLOCK);
  const alerts = () => receiver.requests.map(({ body }) => JSON.parse(body));
  return {
    place,
    alerts,
    api: (...call) => daemon.api(...call),
    checkOn: (day) => {
      place.write('now', `${day}T00:00:00Z`);
      return daemon.api('targets/vendor/check', 'POST');
    },
    restart: async (settings) => {
      await daemon.stop();
      place.write('driftmend.yaml', config(settings));
      daemon = await serve(place, CLOCK);
    },
    expectAlerts: (expected) =>
      expect
        .poll(() =>
          alerts().map(
            ({ type, timestamp, data }) =>
              `${timestamp.slice(5, 10)} ${type} ${data.severity} ${data.notices.map(({ subject }) => subject).join()}`,
          ),
        )
        .toEqual(expected),
  };
}

describe('the daemon', () => {
  it('walks a notice from its announcement to past its date, across a restart, with exactly these alerts', async () => {
    let [sunset, status] = [undefined, 200];
    const vendor = await listen((_, response) =>
      response.writeHead(status, { ...(sunset && { sunset }) }).end('{"id": 1}'),
    );
    const { checkOn, restart, api, alerts, expectAlerts } = await clocked({
      source: { type: 'api', baseUrl: vendor.url, probes: { me: { path: '/me' } } },
    });
    await checkOn('2031-01-01');
    sunset = '2031-06-01';
    for (const day of ['2031-01-02', '2031-01-03', '2031-03-02', '2031-03-03', '2031-03-04']) await checkOn(day);
    await api('targets/vendor/approve', 'POST');
    const before = ['01-02 notice.opened warning me', '03-03 notice.escalated warning me'];
    await expectAlerts(before);
    await restart();
    await checkOn('2031-03-04');
    sunset = '2031-07-01';
    for (const day of ['2031-03-05', '2031-04-02', '2031-06-01']) await checkOn(day);
    // The countdown goes on while the vendor cannot be reached.
    [sunset, status] = [undefined, 404];
    for (const day of ['2031-06-24', '2031-06-25', '2031-06-30', '2031-07-01', '2031-07-02']) await checkOn(day);
    status = 200;
    for (const day of ['2031-07-03', '2031-07-04', '2031-07-05', '2031-07-06']) await checkOn(day);
    await expectAlerts([
      ...before,
      '03-05 notice.moved warning me',
      '04-02 notice.escalated warning me',
      '06-01 notice.escalated warning me',
      '06-24 notice.escalated breaking me',
      '06-30 notice.escalated breaking me',
      '07-01 notice.passed breaking me',
      '07-05 notice.closed breaking me',
    ]);
    expect(alerts()[2].data.notices).toMatchObject([
      { previousSunsetAt: '2031-06-01T00:00:00.000Z', sunsetAt: '2031-07-01T00:00:00.000Z' },
    ]);
  });

  it('sends one digest of what is used, honours a snooze and own steps, and closes what is no longer used', async () => {
    const { checkOn, restart, alerts, expectAlerts } = await clocked(
      { source: FILE, uses: ['GET /soon', 'GET /late'], sunsetSteps: [10] },
      { 'spec.json': SPEC },
    );
    const digest = '01-01 notice.digest warning GET /soon,GET /late';
    await expectAlerts([digest]);
    await restart({
      uses: ['GET /soon'],
      snooze: [{ subject: 'GET /soon', until: '2031-01-11', reason: 'migrating' }],
    });
    for (const day of ['2031-01-01', '2031-01-11', '2031-01-12']) await checkOn(day);
    await expectAlerts([digest, '01-01 notice.closed warning GET /late', '01-12 notice.escalated warning GET /soon']);
    expect(alerts()[1].data.notices[0].closedBecause).toBe('unused');
  });

  it("alerts on a feed's new entries, but not on its history; a broken feed is a note", async () => {
    let items = Array.from({ length: 30 }, (_, id) => ({ id: `${id}`, title: 'GET /fine is deprecated' }));
    const feed = await listen(() =>
      items ? { version: 'https://jsonfeed.org/version/1.1', title: 't', items } : 'down',
    );
    const { checkOn, expectAlerts } = await clocked(
      { source: FILE, feed: feed.url, uses: ['GET /fine'] },
      { 'spec.json': SPEC },
    );
    await checkOn('2031-01-01');
    items = [
      { id: 'new', title: 'Breaking change in GET /fine' },
      { id: 'other', title: 'Breaking change in GET /late' },
      ...items,
    ];
    await checkOn('2031-01-02');
    items = undefined;
    const { state, notes, notices } = await checkOn('2031-01-03');
    expect([state, notes]).toEqual(['trusted', ['feed: it is not an RSS, Atom or JSON feed']]);
    expect(notices.filter(({ used }) => used)).toHaveLength(1);
    await expectAlerts(['01-02 notice.opened warning GET /fine']);
  });

  it('learns of deadlines from traffic, and forgets a subject that is no longer called', async () => {
    const { api, checkOn, expectAlerts } = await clocked({ source: FILE }, { 'spec.json': SPEC });
    await checkOn('2031-01-01');
    const calls = [
      { method: 'GET', url: 'https://a.example/late', status: 200 },
      {
        method: 'DELETE',
        url: 'https://a.example/parcels/12345',
        status: 200,
        responseHeaders: { Sunset: '2031-08-01' },
      },
    ];
    expect(await api('targets/vendor/traffic', 'POST', { calls })).toMatchObject({
      status: 200,
      calls: 2,
      subjects: 2,
    });
    const opened = '01-01 notice.opened warning DELETE /parcels/{id},GET /late';
    await expectAlerts([opened]);
    for (const day of ['2031-02-05', '2031-02-05', '2031-02-05']) await checkOn(day);
    await expectAlerts([
      opened,
      '02-05 notice.closed warning GET /late',
      '02-05 notice.closed warning DELETE /parcels/{id}',
    ]);
    expect((await api('targets/vendor/traffic', 'POST', { calls: [{ ...calls[0], url: 'nonsense' }] })).status).toBe(
      400,
    );
  });

  it('serves a calendar under a link that opens nothing else', async () => {
    const hostile = spec({ '/soon\r\nEND:VEVENT': ending('2031-01-20'), '/late': ending('2031-09-01') });
    const { api, checkOn } = await clocked({ source: FILE, uses: ['GET /soon*'] }, { 'spec.json': hostile });
    await checkOn('2031-01-01');
    const { calendar } = await api('sunsets');
    const response = await fetch(calendar);
    const lines = (await response.text()).split('\r\n');
    expect(response.headers.get('content-type')).toContain('text/calendar');
    expect(lines.filter((line) => /^(?:DTSTART|END:VEVENT)/.test(line))).toEqual([
      'DTSTART;VALUE=DATE:20310120',
      'END:VEVENT',
    ]);
    expect(await (await fetch(`${calendar}&all`)).text()).toContain('20310901');
    const { origin, searchParams } = new URL(calendar);
    const refused = [
      fetch(`${origin}/sunsets.ics?token=wrong`),
      fetch(`${origin}/api/v1/sunsets`, { headers: { authorization: `Bearer ${searchParams.get('token')}` } }),
    ];
    expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([401, 401]);
  });
});

describe('check', () => {
  it('lists the notices of a spec, and is green after approval while none is used', async () => {
    const place = atNewYear();
    await place.approve(CLOCK);
    const { code, notices } = await place.check(CLOCK);
    expect([code, notices.map(({ subject, daysLeft }) => [subject, daysLeft])]).toEqual([
      0,
      [
        ['GET /soon', 19],
        ['GET /late', 243],
        ['GET /undated', undefined],
      ],
    ]);
  });

  it('exits 2 for what is used and near, until it is snoozed', async () => {
    const place = atNewYear({ uses: ['GET /soon', 'GET /late'] });
    await place.approve(CLOCK);
    const codeOf = async (...args) => (await place.run(['check', ...args], CLOCK)).code;
    expect((await place.run(['check'], CLOCK)).stdout).toContain('✖ GET /soon sunsets on 2031-01-20, in 19 days');
    expect([await codeOf(), await codeOf('--sunset-within', '18'), await codeOf('--sunset-within', 'soon')]).toEqual([
      2, 0, 1,
    ]);
    const snooze = (subject) =>
      place.run(['snooze', 'vendor', subject, '--until', '2031-01-10', '--reason', 'migrating'], CLOCK);
    expect((await snooze('GET /son')).stderr).toContain('Did you mean "GET /soon"?');
    await snooze('GET /soon');
    expect([await codeOf(), await codeOf('--sunset-within', '300')]).toEqual([0, 2]);
    place.write('now', '2031-01-11T00:00:00Z');
    expect(await codeOf()).toBe(2);
  });

  it('hears an error and a redirect, and keeps a secret in their headers to itself', async () => {
    const vendor = await listen(({ path }, response) =>
      path === '/me'
        ? response
            .writeHead(301, {
              location: '/gone',
              'acme-ends': '2031-01-05',
              link: '</docs?k=a-long-secret>; rel=sunset',
            })
            .end()
        : response.writeHead(410).end(),
    );
    const source = {
      type: 'api',
      baseUrl: vendor.url,
      auth: { type: 'bearer', token: 'a-long-secret' },
      probes: { me: { path: '/me' } },
    };
    const place = watching(
      source,
      { signals: [{ header: 'Acme-Ends', means: 'sunsetAt' }] },
      { now: '2031-01-01T00:00:00Z' },
    );
    const { code, state, notices } = await place.check(CLOCK);
    expect([code, state]).toEqual([2, 'unreachable']);
    expect(notices).toMatchObject([
      {
        subject: 'me',
        daysLeft: 4,
        links: [`${vendor.url}/docs?k=REDACTED`, `${vendor.url}/gone`],
        evidence: [{ text: `301 to: ${vendor.url}/gone` }, { text: 'acme-ends: 2031-01-05' }, { text: 'status: 410' }],
      },
    ]);
  });
});

it('sunsets lists each deadline once, soonest first, with the accounts that it touches', async () => {
  const place = atNewYear({ accounts: { acme: { uses: ['GET /late'] }, bolt: {} } });
  const { code, sunsets } = await place.json(['sunsets'], CLOCK);
  expect(code).toBe(0);
  expect(sunsets.map(({ subject, used, accounts }) => [subject, used, accounts])).toEqual([
    ['GET /soon', false, ['acme', 'bolt']],
    ['GET /late', true, ['acme']],
    ['GET /undated', false, ['acme', 'bolt']],
  ]);
  expect((await place.run(['sunsets', 'spec.json'], CLOCK)).stdout).toMatch(/^2031-01-20 .*GET \/soon/);
});
