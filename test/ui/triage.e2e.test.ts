import { describe, expect, test } from 'vitest';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { serve, TOKEN, watching, workspace } from '../support/cli.ts';
import { INTEGER, object, STRING, specReturning, tool, V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { NEVER, watched } from '../support/watch.ts';

describe.skipIf(hasNoBrowser)('answering an alert', () => {
  test('its link survives the sign-in, and leads to the change; acknowledging and approving end it', async () => {
    const { url, check, receiver, place, api } = await watched();
    await check(specReturning({ id: INTEGER, grams: INTEGER }));
    await expect.poll(() => receiver.requests.length).toBe(1);
    const { pathname: path } = new URL(JSON.parse(receiver.requests[0].body).data.incident.url);
    const { page, field, press, decide, expectText, expectSound, go, open } = await browse(url, {
      path,
      token: null,
      refusals: [401],
    });
    await field('Token').fill('wrong');
    await press('Sign in');
    await expectText('That token was refused.');
    await expectSound();
    await field('Token').fill(TOKEN);
    await press('Sign in');

    await expectText('1 breaking change');
    expect(page.url()).toBe(`${url}/targets/vendor`);
    expect(await page.locator('.pane').count()).toBe(0);
    await open('changed type');
    await expectText('Example that you can now receive');
    expect(await page.locator('.pane').allTextContents()).toEqual([
      expect.stringMatching(/^Before.*string/),
      expect.stringMatching(/^After.*integer/),
    ]);
    await decide('Acknowledge…', 'Acknowledge', { Note: 'on it' });
    await expectText('acknowledged by admin');
    expect(await page.evaluate('document.activeElement.closest(".verdict") !== null')).toBe(true);
    await decide('Approve…', 'Approve', { Note: 'we read it as a number now' });
    await expectText('It is as you approved it');
    expect(place.read('baselines/vendor.json')).toContain('we read it as a number now');
    expect((await api('incidents')).incidents).toMatchObject([
      { resolution: 'approved', acknowledged: { note: 'on it' } },
    ]);
    await go(path);
    await expectText('This incident of vendor is resolved');
    await expectSound();
    await press('Sign out');
    await field('Token').waitFor();
  });

  test('a doubt about keys is answered with one button', async () => {
    let stock = { jug: 1, bowl: 2 };
    const vendor = await listen(() => ({ shop: 'north', stock }));
    const place = watching({ type: 'http', url: vendor.url }, { schedule: NEVER });
    await place.run(['approve']);
    stock = { jug: 1 };
    const { press, open, expectText } = await browse((await serve(place)).url, { path: '/targets/vendor' });
    await open('are fields or data');
    await press('These keys are data');
    await expectText('It is as you approved it');
    expect(place.read('driftmend.yaml')).toMatch(/maps\W+stock\W+true/);
  });

  test('an approval is of what was seen when the dialog opened', async () => {
    const { url, check, stateOf } = await watched();
    await check(V2);
    const { press, open, expectText, expectSound } = await browse(url, { path: '/targets/vendor', refusals: [409] });
    await expectText('1 breaking change');
    await open('More');
    await press('Approve…');
    await check(specReturning({}));
    await expectText('2 breaking changes');
    await press('Approve');
    await expectText('The source has changed');
    await expectSound();
    expect(await stateOf('vendor')).toBe('drifted');
  });

  test('ignores, overrides and checks, by the keyboard too', async () => {
    const { url, check, vendor, place } = await watched();
    await check(V2);
    const { page, press, open, decide, expectText } = await browse(url);
    const tabTo = async (text) => {
      for (let presses = 0; (await page.evaluate('document.activeElement.innerText.trim()')) !== text; presses += 1) {
        expect(presses, text).toBeLessThan(40);
        await page.keyboard.press('Tab');
      }
      await page.keyboard.press('Enter');
    };
    await expectText('1 of 1 needs attention');
    await tabTo('vendor');
    await expectText('1 breaking change');
    await page.locator('.finding summary').press('Enter');
    await tabTo('Ignore…');
    await page.getByRole('dialog').waitFor();
    await page.keyboard.type('never read\n');
    await expectText('The finding is ignored');
    expect(place.read('driftmend.yaml')).toContain('never read');

    await page.getByRole('heading', { name: 'Ignored' }).click();
    await press('Stop ignoring');
    await expectText('Nobody has acknowledged it');
    expect(await page.locator('.verdict button:visible').allTextContents()).toEqual(['Acknowledge…']);
    await open('More');
    await decide('Override…', 'Override', { Reason: 'fixed next week', Until: '2099-01-31' });
    expect(place.read('driftmend.yaml')).toContain('2099-01-31');
    await expectText('1 breaking change is overridden until Jan 31, 2099');
    await press('Approve…');
    await expectText('That accepts 1 breaking change');
    await press('Cancel');
    vendor.answer = undefined;
    await press('Check now');
    await expectText('It cannot be checked');
    expect(await page.locator('.primary').allInnerTexts()).toEqual(['Check now']);
  });

  test('shows each finding as a line, ignores those selected with one reason, and offers probes', async () => {
    const names = ['carrier', 'colour', 'state'];
    const listing = (...values) =>
      Object.fromEntries(names.map((name) => [name, { ...STRING, enum: [name, ...values] }]));
    const place = workspace({
      'driftmend.yaml': { targets: { vendor: { source: { type: 'file', path: 'spec.json' }, schedule: NEVER } } },
      'spec.json': specReturning(listing()),
    });
    await place.approve();
    place.write('spec.json', specReturning({ ...listing('other'), sent: { ...STRING, format: 'date' } }));
    const { url, api } = await serve(place);
    const { page, open, field, follow, decide, expectText, expectSound } = await browse(url, {
      path: '/targets/vendor',
    });
    await expectText('3 warnings to look at');
    expect((await page.locator('.finding').first().boundingBox()).height).toBeLessThan(40);
    await open('carrier');
    await open('sent');
    await expect
      .poll(() => page.locator('.pane').allInnerTexts())
      .toEqual(['Added\n"other"', 'Added\nsent: string (date)']);
    await field('Select all 3').check();
    await page.getByLabel('Select: `state`').uncheck();
    await expectSound();
    await decide('Ignore selected…', 'Ignore', { Reason: 'only displayed' });
    await expectText('1 warning to look at');
    const { ignored } = (await api('targets/vendor')).report;
    expect(ignored.map(({ path, reason }) => `${path}: ${reason}`)).toEqual([
      'carrier: only displayed',
      'colour: only displayed',
    ]);
    expect((await api('audit')).entries[0].detail).toBe(`finding ${ignored[0].id} ${ignored[1].id}`);
    await open('More');
    await follow('Probe its used operations');
    expect(await field('What do you have?').inputValue()).toBe('vendor');
  });

  test('the overview follows the daemon, filters by its URL, and says when it is cut off', async () => {
    const file = (path, more) => ({ source: { type: 'file', path }, schedule: NEVER, ...more });
    const targets = {
      alpha: file('a.json', { tags: ['core'] }),
      crm: file('b.json', { accounts: { acme: {}, bolt: {} } }),
      zulu: file('z.json'),
    };
    const place = workspace({ 'driftmend.yaml': { targets }, 'a.json': V1, 'b.json': V1, 'z.json': V1 });
    await place.approve();
    const { url, stop } = await serve(place);
    const { page, field, expectText, expectSound } = await browse(url, { refusals: ['net::'] });
    const names = () => page.locator('.name a').allTextContents();
    await expectText('Everything is as you approved it');
    place.write('z.json', V2);
    await expect.poll(names).toEqual(['zulu', 'alpha', 'crm', 'crm+acme', 'crm+bolt']);
    await expectSound();
    await field('Search targets').fill('bolt');
    await expect.poll(names).toEqual(['crm+bolt']);
    await page.getByRole('button', { name: 'Drifted' }).click();
    await expectText('Nothing matches');
    await page.getByRole('link', { name: 'Clear the filters' }).click();
    await field('Tag').selectOption('core');
    await page.reload();
    await expect.poll(names).toEqual(['alpha']);
    await stop();
    await expectText('The daemon cannot be reached');
    expect(await names()).toEqual(['alpha']);
  });

  test('browses the baseline, compares snapshots, and shows the steps of a failed check', async () => {
    const { url, check } = await watched();
    await check(V2);
    await check(specReturning({ id: STRING, owner: object({ email: STRING }) }));
    const { page, field, follow, expectText, expectSound } = await browse(url, { path: '/targets/vendor/contract' });
    await expectText('grams');
    await follow('History');
    await follow('What changed');
    await expectText('owner in the 200 response was added');
    expect(await page.getByText('was removed').count()).toBe(0);
    await field('From').selectOption('baseline');
    await expectText('grams in the 200 response was removed');
    await expectSound();

    const vendor = await listen((_, response) => response.writeHead(403).end());
    const failing = await serve(
      watching({ type: 'api', baseUrl: vendor.url, probes: { contacts: { path: '/contacts' } } }),
    );
    const other = await browse(failing.url, { path: '/targets/vendor' });
    await expect
      .poll(() => other.page.getByRole('table', { name: 'Steps' }).textContent())
      .toMatch(/contacts.*GET .*403/);
    await other.expectSound();
  });

  test("a vendor's markup stays text, and hidden characters are spelled out", async () => {
    const markup = '<img src=x onerror=console.error(1)>';
    let tools = [tool('find', { [markup]: STRING }, { description: 'Finds a parcel.' }), tool(markup)];
    const vendor = await listen((_, response) => {
      response.setHeader('sunset', markup).setHeader('link', '<javascript:console.error(1)>; rel="successor-version"');
      return { tools };
    });
    const place = workspace({
      'driftmend.yaml': {
        targets: { vendor: { source: { type: 'http', url: vendor.url } } },
        alerts: { ops: { type: 'webhook', url: vendor.url } },
      },
    });
    await place.approve();
    tools = [tool('find', {}, { description: `Finds a parcel. ${markup}\u202e` })];
    const { url, api } = await serve(place);
    await expect.poll(async () => (await api('incidents')).incidents.length).toBe(1);
    const { page, go, open, press } = await browse(url);
    for (const path of ['/', '/incidents', '/alerts', '/sunsets', '/targets/vendor/contract', '/targets/vendor']) {
      await go(path);
      await expect.poll(() => page.locator('main').textContent(), { message: path }).toContain(markup);
      expect(await page.locator('img, a[href^="javascript"]').count()).toBe(0);
    }
    await open('changed description');
    await expect.poll(() => page.locator('ins').allTextContents()).toEqual([` ${markup}<U+202E>`]);
    // Amber: green would present an injected instruction as good.
    const colour = 'getComputedStyle(document.querySelector("ins")).backgroundColor';
    expect(await page.evaluate(colour)).toBe('rgb(248, 220, 148)');
    await open('More');
    await press('Approve…');
    expect(await page.getByRole('dialog').locator('ins').allTextContents()).toEqual([` ${markup}<U+202E>`]);
    expect(await page.locator('img').count()).toBe(0);
  });
});
