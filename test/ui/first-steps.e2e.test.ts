import { expect, test } from 'vitest';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { serve, workspace } from '../support/cli.ts';
import { object, STRING } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { ROWS, shop } from '../support/shop.ts';

test.skipIf(hasNoBrowser)('an empty workspace leads through add, approve and alert', async () => {
  const vendor = await listen(() => ({ kilns: [{ id: 1 }] }));
  const receiver = await listen(({ path }, response) => (path === '/hook' ? {} : response.writeHead(404).end()));
  const place = workspace({ 'driftmend.yaml': { targets: {} } });
  const { url, api } = await serve(place);
  const { page, go, field, press, decide, expectText, expectSound } = await browse(url, { refusals: [400] });
  const nextStep = () => page.locator('[aria-current=step]').getByRole('link').click();
  await expectText('Add what you depend on');
  await expectSound();
  await nextStep();
  await field('What do you have?').fill(`${vendor.url}/kilns`);
  await field('Name').fill('kilns');
  await press('Try it');
  await press('Add it');
  await page.waitForURL('**/targets/kilns');
  await go('/');
  await nextStep();
  await decide('Approve…', 'Approve');
  await go('/');

  await press('Add a channel');
  await field('Name').fill('ops');
  await field('Webhook URL').fill(`${receiver.url}/mistyped`);
  await press('Test and add');
  await expectText('was not added, as its test alert failed');
  await expectSound();
  await field('Webhook URL').fill(`${receiver.url}/hook`);
  await press('Test and add');
  await page.getByText('First steps').waitFor({ state: 'detached' });
  expect(receiver.requests.map(({ path }) => path)).toEqual(['/mistyped', '/hook']);
  expect(place.read('driftmend.yaml')).not.toContain('/hook');

  await go('/alerts');
  await decide('Route ops', 'Save', { 'Only these events': 'notice.*, target.drifted' });
  expect((await api('channels')).channels).toEqual([
    { id: 'ops', type: 'slack', minSeverity: 'warning', events: ['notice.*', 'target.drifted'] },
  ]);
  await press('Remove ops');
  await press('Remove the channel');
  await expectText('Nobody is alerted');
  expect((await api('audit')).entries.slice(0, 3).map(({ action }) => action)).toEqual([
    'remove-channel',
    'route-channel',
    'add-channel',
  ]);
});

test.skipIf(hasNoBrowser)('a mapping is drafted, previewed and edited, and a missing file is written', async () => {
  const { files } = await shop();
  const place = workspace({ 'driftmend.yaml': files['driftmend.yaml'] });
  const { url, api, stateOf } = await serve(place);
  await expect.poll(() => stateOf('shop')).toBe('unapproved');
  const { page, go, follow, field, press, decide, expectText, expectSound } = await browse(url, {
    path: '/targets/shop/mappings/order',
    refusals: [400],
  });

  const save = async (name) => {
    await press('Save the mapping');
    await page.waitForURL(`**/mappings/${name}`);
  };
  await follow('Write the mapping');
  await field('Expression').fill('orders.{');
  await expectText('Line 1');
  await press('Save the mapping');
  await expectText('The mapping was not saved');
  await field('Expression').fill('orders.$uppercase(buyer)');
  await expectText(ROWS[0].email.toUpperCase());
  await expectSound();
  await save('order');
  expect(await api('targets/shop/approve', 'POST')).toMatchObject({ result: 'approved' });

  await follow('Edit the mapping');
  await field('Expression').fill('orders.total');
  await save('order');
  expect((await api('targets/shop/mappings/order/versions')).versions.map(({ cause }) => cause).sort()).toEqual([
    'edit',
    'found',
  ]);
  const stale = await api('targets/shop/mappings/order', 'PUT', { expression: '1', replaces: 'orders' });
  expect([stale.error.code, place.read('mappings/order.jsonata')]).toEqual(['stale', 'orders.total\n']);

  await go('/targets/shop/mappings');
  await follow('Add a mapping');
  await field('Name').fill('buyers');
  const schema = object({ orders: { type: 'array', items: object({ buyer: STRING }) } });
  await decide('Draft from a schema', 'Draft it', { 'JSON Schema': JSON.stringify(schema) });
  await save('buyers');
  expect((await api('targets/shop/mappings/buyers/run', 'POST')).data).toEqual({
    orders: ROWS.map(({ email }) => ({ buyer: email })),
  });
});
