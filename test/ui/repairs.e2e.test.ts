import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { serve, workspace } from '../support/cli.ts';
import { ACCOUNTS, MAPPING, shop } from '../support/shop.ts';

async function brokenShop(tenant, shape, settings) {
  const { shapes, files } = await shop(settings);
  const place = workspace(files);
  const daemon = await serve(place);
  await place.approve();
  shapes[tenant] = shape;
  await daemon.api(`targets/${tenant === 'main' ? 'shop' : `shop+${tenant}`}/check`, 'POST');
  return { ...daemon, place, shapes };
}

describe.skipIf(hasNoBrowser)('repairs', () => {
  test('the demo leads from two changes that touch the application to green, and leaves nothing', async () => {
    const place = workspace();
    const { output, child, ended } = place.start(['demo', '--pause', '0'], {
      TMPDIR: place.folder,
      DRIFTMEND_DATA: 'real-data',
    });
    const printed = async (pattern) => {
      await expect.poll(() => output.stdout).toMatch(pattern);
      return pattern.exec(output.stdout)[1];
    };
    const { origin, searchParams } = new URL(await printed(/Open (http\S+)/));
    const { page, decide, expectText, expectSound } = await browse(origin, { token: searchParams.get('token') });
    await printed(/2 of 21 changes touch your code/);
    await printed(/renamed to `tracking_number`, used at mappings\/shipment\.jsonata:4/);
    await printed(/"returned", used at app\/order-page\.js:8/);
    await printed(/That is wrong/);

    await page.goto(await printed(/Press "Accept and approve" at (\S+)/));
    await expectText('Proven by replay');
    expect([await page.locator('del').allTextContents(), await page.locator('ins').allTextContents()]).toEqual([
      ['tracking_code'],
      ['tracking_number'],
    ]);
    await expectSound();
    await decide('Accept and approve…', 'Accept and approve');
    await printed(/That is right again/);

    await page.goto(await printed(/Press "Approve" at (\S+courier-spec)/));
    expect(output.stdout).not.toContain('Done:');
    await decide('Approve…', 'Approve');
    await page.getByRole('heading', { name: 'courier-spec Trusted' }).waitFor();
    await printed(/Done: both targets are green/);

    await page.close();
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
    expect(readdirSync(place.folder)).toEqual([]);
  });

  test('verifies an edit as it is typed, applies it to one account, and rolls it back', async () => {
    const { url, place } = await brokenShop('acme', 'renamed', ACCOUNTS);
    const { page, field, follow, press, decide, expectText, expectSound } = await browse(url, {
      path: '/repairs',
      refusals: [400],
    });
    await follow('shop+acme / order');
    await press('Edit it yourself');
    const [editor, accept] = [page.getByLabel('Expression'), page.getByRole('button', { name: 'Accept the repair' })];
    await editor.fill('orders.{');
    await expectText('This text fails verification');
    await editor.fill(MAPPING.replace('buyer', 'state'));
    await expectText('does not give the old output');
    expect(await accept.isDisabled()).toBe(true);
    await expectSound();
    const edited = MAPPING.replace('buyer', '$string(customer.email)');
    await editor.fill(edited);
    await follow('Contract');
    await page.goBack();
    expect(await editor.inputValue()).toBe(edited);
    await expectText('With the repair: the same as before');
    expect(await field('Apply to').locator('option').allTextContents()).toEqual([
      'Only the account shop+acme',
      'All of shop',
    ]);
    await accept.click();
    await expectText('Edited by admin');
    expect([place.read('mappings/order.shop+acme.jsonata'), place.read('mappings/order.jsonata')]).toEqual([
      edited,
      MAPPING,
    ]);
    await decide('Roll back to version 1', 'Roll back');
    await expectText('Broken, repair ready');
    expect(place.read('mappings/order.shop+acme.jsonata')).toBe(MAPPING);
    await decide('Accept and approve…', 'Accept and approve');
    await page.getByRole('heading', { name: 'shop+acme Trusted' }).waitFor();
  });

  test('accepts and approves in one step, but not a change that came after the dialog opened', async () => {
    const { url, place, shapes, api, stateOf } = await brokenShop('main', 'renamed');
    const { page, press, decide, expectText, expectSound } = await browse(url, {
      path: '/targets/shop',
      refusals: [409],
    });
    await press('Accept and approve…');
    await expectText('Proven by replay');
    await expectText('also covers 1 other finding: 1 harmless change');
    await expectSound();
    shapes.main = 'renamedWithoutState';
    await press('Accept and approve');
    await expectText('But shop is not approved: the source has changed');
    expect(await stateOf('shop')).toBe('drifted');

    await api('targets/shop/mappings/order/rollback', 'POST');
    await page.reload();
    await press('Accept and approve…');
    await expectText('also covers 2 other findings: 1 warning and 1 harmless change');
    expect(await page.getByRole('dialog').getByRole('listitem').allTextContents()).toEqual([
      expect.stringMatching(/state.*removed/),
    ]);
    await press('Cancel');
    await decide('Accept and approve…', 'Accept and approve', { Note: 'moved to customer' });
    await page.getByRole('heading', { name: 'shop Trusted' }).waitFor();
    expect(place.read('mappings/order.jsonata')).toContain('customer.email');
    expect(place.read('baselines/shop.json')).toContain('moved to customer');
  });

  test('shows the outputs on which candidates differ', async () => {
    const { url } = await brokenShop('main', 'split');
    const { page, expectText, expectSound } = await browse(url, { path: '/targets/shop/mappings/order' });
    await expectText('driftmend does not guess');
    const option = (name) => page.locator('label', { has: page.getByRole('radio', { name }) }).innerText();
    expect(await option(/buyer_home/)).toContain('[0].email is "h.ines@north.example"');
    expect(await option(/buyer_work/)).toContain('[0].email is "w.ines@north.example"');
    expect(await option(/buyer_work/)).not.toContain('amount');
    await expectSound();
    expect(await page.getByRole('button', { name: 'Accept and approve…' }).isDisabled()).toBe(true);
  });

  test('leaves a choice between candidates to the person', async () => {
    const { url, place } = await brokenShop('main', 'doubled');
    const { page, go, press, decide, expectText, expectSound } = await browse(url, {
      path: '/targets/shop/mappings/order',
    });
    await expectText('driftmend does not guess');
    expect(await page.getByRole('button', { name: 'Accept the repair' }).isDisabled()).toBe(true);
    await expectText('The same output as the others');
    await decide('Reject…', 'Reject');
    await expectText('This proposal was rejected');
    await page.getByRole('radio', { name: /payer/ }).check();
    await expectText('Proven by replay');
    await expectSound();
    await press('Accept the repair');
    await expectText('It is repaired');
    expect(place.read('mappings/order.jsonata')).toContain('"email": payer');
    await go('/targets/shop');
    await expectText('The mapping order is repaired, and the new contract awaits approval');
    expect(await page.locator('.primary').allTextContents()).toEqual(['Approve…']);
  });
});
