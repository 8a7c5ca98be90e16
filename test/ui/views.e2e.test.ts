import { describe, expect, test } from 'vitest';
import { DAY_MS } from '../../src/model/days.ts';
import { browse, hasNoBrowser, PHONE } from '../support/browser.ts';
import { serve, workspace } from '../support/cli.ts';
import { returning, STRING, spec, specReturning, V1 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { shop } from '../support/shop.ts';
import { NEVER, watched } from '../support/watch.ts';

const VIEWS = [
  '/',
  '/repairs',
  '/sunsets',
  '/incidents',
  '/alerts',
  '/audit',
  '/targets/shop',
  '/targets/shop/mappings',
  '/targets/shop/mappings/order',
  '/targets/shop/contract',
  '/targets/shop/history',
  '/targets/spec/sunsets',
];
const ADMIN_VIEWS = ['/tokens', '/add', '/add/form', '/targets/shop/write-mapping', '/targets/shop/edit'];

/** A daemon with something to show in every view. */
async function busyDaemon() {
  const receiver = await listen(() => ({}));
  const vendor = await listen((_, response) => response.setHeader('sunset', 'Wed, 01 Jan 2042 00:00:00 GMT') && V1);
  const { shapes, files } = await shop({}, { alerts: { ops: { type: 'webhook', url: receiver.url } } });
  files['driftmend.yaml'].targets.spec = { source: { type: 'http', url: vendor.url } };
  const place = workspace(files);
  const daemon = await serve(place);
  await place.approve();
  shapes.main = 'renamed';
  await daemon.api('targets/shop/check', 'POST');
  const { token } = await daemon.api('tokens', 'POST', { name: 'guest', role: 'viewer' });
  return { ...daemon, place, receiver, token };
}

describe.skipIf(hasNoBrowser)('every view', () => {
  test.each([
    ['light and wide', { colorScheme: 'light' }],
    ["dark and at a phone's width", { colorScheme: 'dark', ...PHONE }],
  ])(
    'opens by its URL and passes axe, %s',
    async (_, options) => {
      const { url } = await busyDaemon();
      const { page, go, expectSound } = await browse(url, options);
      for (const path of [...VIEWS, ...ADMIN_VIEWS]) {
        await go(path);
        await page.locator('main :is(.card, .pane)').first().waitFor();
        await expectSound();
        expect(await page.getByRole('alert').allTextContents(), path).toEqual([]);
      }
    },
    120_000,
  );

  test('shows a viewer no action', async () => {
    const { url, token } = await busyDaemon();
    const { page, go, expectText } = await browse(url, { token });
    const offered = new Set();
    for (const path of VIEWS) {
      await go(path);
      await page.locator('main :is(.card, .pane)').first().waitFor();
      await expect.poll(() => page.getByText('Loading…').count()).toBe(0);
      for (const text of await page
        .locator(
          'main :is(button:not([aria-pressed]), textarea, .tick), a[href*="add"], a[href$="edit"], a[href="/tokens"]',
        )
        .allTextContents())
        offered.add(text);
    }
    expect([...offered]).toEqual(['Copy the calendar link']);
    await go('/tokens');
    await expectText('This needs a token with the admin role');
  });

  test('snoozes, redelivers, makes and revokes a token, and logs all of it', async () => {
    const { url, place, receiver } = await busyDaemon();
    const { page, follow, press, decide, expectText } = await browse(url, { path: '/sunsets' });
    await decide('Snooze…', 'Snooze', { Reason: 'planned' });
    await expectText('Snoozed until');
    expect(place.read('driftmend.yaml')).toContain('planned');
    await follow('Alerts');
    const ids = () => receiver.requests.map(({ headers }) => headers['webhook-id']);
    await press('Redeliver');
    await expect.poll(() => ids().length - new Set(ids()).size).toBe(1);
    await press('Send a test');
    await expectText('ops took the test alert');
    await follow('Tokens');
    await decide('Make a token…', 'Make it', { Name: 'ci' });
    const headers = { authorization: `Bearer ${await page.getByText(/^dm_/).textContent()}` };
    const use = async () => (await fetch(`${url}/api/v1/status`, { headers })).status;
    expect(await use()).toBe(200);
    await decide('Revoke ci', 'Revoke');
    expect(await use()).toBe(401);
    await follow('Audit log');
    await expect
      .poll(async () => (await page.locator('td .badge').allTextContents()).slice(0, 4))
      .toEqual(['revoke token', 'create token', 'redeliver', 'snooze']);
  });

  test('opens on the sunsets of what is used, and shows no green beside one that has passed', async () => {
    const ending = (day) => ({ get: returning(STRING, { deprecated: true, 'x-sunset': day }) });
    const source = { type: 'file', path: 'spec.json' };
    const place = workspace({
      'driftmend.yaml': { targets: { used: { source, uses: ['GET /labels'] }, unknown: { source } } },
      'spec.json': spec({ '/labels': ending('2020-01-31'), '/depots': ending('2020-02-28') }),
    });
    await place.approve();
    const { page, go, follow, expectText } = await browse((await serve(place)).url);
    const section = page.locator('section', { has: page.getByRole('heading', { name: 'A sunset has passed' }) });
    await expect.poll(() => section.locator('.name').allTextContents()).toEqual(['usedPast its sunset · file']);
    await page.clock.setFixedTime(Date.now() + 2 * DAY_MS);
    await expectText('next due now');
    await follow(/^used$/);
    await page.getByRole('heading', { name: 'used Past its sunset' }).waitFor();
    await follow('See the sunsets');
    const listed = () => page.locator('.timeline .finding-head').allTextContents();
    await expect.poll(listed).toEqual([expect.stringContaining('/labels')]);
    await go('/targets/unknown/sunsets');
    await expectText('None of these is known to be used');
    expect(await listed()).toHaveLength(2);
  });

  test('has an empty state and an error state, and keeps the chosen theme', async () => {
    const { url } = await watched({}, { alerts: {} });
    const { page, go, press, expectText, expectSound } = await browse(url, { colorScheme: 'light', refusals: [404] });
    const states = {
      '/repairs': 'No mapping is broken',
      '/sunsets': 'No deprecation has been announced',
      '/incidents': 'There has been no incident',
      '/alerts': 'Nobody is alerted',
      '/audit': 'Nothing has been decided yet',
      '/targets/vendor/mappings': 'It has no mappings',
      '/nowhere': 'There is no such page',
      '/targets/nobody': 'There is no target named "nobody"',
    };
    for (const [path, text] of Object.entries(states)) {
      await go(path);
      await expectText(text);
    }
    await press('Use the dark theme');
    await page.reload();
    await expectText('Try again');
    expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(14, 17, 22)');
    await expectSound();
  });

  test('draws only the start of thousands of findings, and finds any of them', async () => {
    const fields = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`field_${index}`, STRING]));
    const place = workspace({
      'driftmend.yaml': { targets: { big: { source: { type: 'file', path: 'spec.json' }, schedule: NEVER } } },
      'spec.json': specReturning(fields),
    });
    await place.approve();
    place.write('spec.json', specReturning({}));
    const { page, press, field, expectText } = await browse((await serve(place)).url, { path: '/targets/big' });
    await expectText('5,000 breaking changes');
    expect(await page.locator('.finding').count()).toBe(20);
    await press('Show 40 more of 4,980');
    expect(await page.locator('.finding').count()).toBe(60);
    await field('Filter by subject, field or rule').fill('field_4999');
    await expect.poll(() => page.locator('.finding').count()).toBe(1);
  });
});
