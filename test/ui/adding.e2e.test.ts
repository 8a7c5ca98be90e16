import { expect, test } from 'vitest';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { serve, workspace } from '../support/cli.ts';
import { collection, KEY, recording, vendorOfAllKinds } from '../support/intake.ts';

test.skipIf(hasNoBrowser)('adds each kind of thing in the page, and keeps secrets out of its files', async () => {
  const vendor = await vendorOfAllKinds();
  const place = workspace({ 'driftmend.yaml': { targets: {} } });
  const { url, api, stateOf } = await serve(place);
  const { page, go, field, press, expectText, expectSound } = await browse(url, { path: '/add', refusals: [400] });
  const paste = (text) => () => field('What do you have?').fill(text);
  const upload = (value) => () =>
    field('Or a file').setInputFiles({
      name: 'a.json',
      mimeType: 'application/json',
      buffer: Buffer.from(JSON.stringify(value)),
    });
  const askForProbes = async () => {
    await page.getByText('Probes, and your code').click();
    await page.getByLabel('Probe the reads').check();
  };
  const add = async (name, found, ...steps) => {
    await go('/add');
    await field('Name').fill(name);
    for (const step of steps) await step();
    await press('Try it');
    await expectText(`${name} is ${found}`);
    await expectSound();
    await press('Add it');
    await expect.poll(() => stateOf(name)).toBe('unapproved');
    expect(await api(`targets/${name}/approve`, 'POST')).toMatchObject({ result: 'approved' });
  };
  await add('spec', 'an OpenAPI document', paste(`${vendor.url}/kilns.json`));
  await add('docs', 'an OpenAPI document', paste(`${vendor.url}/swagger/`));
  await add('tools', 'an MCP catalog', paste(`${vendor.url}/agents`));
  await add('graph', 'a GraphQL schema', paste(`${vendor.url}/data`));
  await add('pasted', 'a live API with 1 probe', paste(`curl "${vendor.url}/v1/kilns?api_key=${KEY}"`));
  await add('recorded', 'a live API with 2 probes', upload(recording(vendor.url)));
  await add('postman', 'a Postman collection', upload(collection(vendor.url)), askForProbes);
  await add('held', 'a live API with 2 probes', paste('spec'), askForProbes, () =>
    field('Header').fill(`X-Api-Key: ${KEY}`),
  );
  expect(await stateOf('postman-live')).toBe('unapproved');
  expect(place.read('driftmend.yaml') + place.read('contracts/postman.json')).not.toMatch(/made-up|private\.example/);

  await go('/add');
  await paste(`curl -X DELETE ${vendor.url}/v1/kilns/7`)();
  await press('Try it');
  await expectText('Nothing was sent');
  expect(vendor.requests.filter(({ method, path }) => method !== 'GET' && path.startsWith('/v1'))).toEqual([]);
});
