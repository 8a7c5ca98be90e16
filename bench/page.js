// node bench/page.js: how long the page takes in Chromium with 5,000 findings and 10,000 instances, and with a few of each.
import { chromium } from 'playwright-core';
import { NEVER, percentile, TOKEN, withDaemon, workspace } from './running.js';

const ROUNDS = 7;
const named = (count, prefix, value) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${prefix}${index}`, value]));
const schema = (fields) => ({
  $schema: 'https://json-schema.org/draft/2020-12/schema',
  type: 'object',
  properties: named(fields, 'field_', { type: 'string' }),
});
const file = (path) => ({ source: { type: 'file', path }, direction: 'output', schedule: NEVER });

async function measure(browser, { findings, vendors, accounts }) {
  const targets = { wide: file('wide.json'), ...named(vendors, 'vendor', file('small.json')) };
  const place = workspace({
    'driftmend.yaml': { targets },
    'wide.json': schema(findings + 1),
    'small.json': schema(3),
  });
  place.run('approve');
  place.write('wide.json', schema(1));
  place.write('driftmend.yaml', {
    targets: {
      ...targets,
      ...named(vendors, 'vendor', { ...file('small.json'), accounts: named(accounts, 'account', {}) }),
    },
  });
  return withDaemon(place, async ({ url }) => {
    const page = await browser.newPage();
    await page.goto(`${url}/?token=${TOKEN}`);
    const steps = {
      'open the overview': () => page.goto(url).then(() => page.locator('.row').first().waitFor()),
      'search it': () =>
        page
          .getByLabel('Search targets')
          .fill('vendor0+account1')
          .then(() => page.getByRole('link', { name: 'wide' }).waitFor({ state: 'detached' })),
      'open the findings': () =>
        page.goto(`${url}/targets/wide`).then(() => page.locator('.finding').first().waitFor()),
      'filter them': () =>
        page
          .getByRole('searchbox')
          .fill(`\`field_${findings}\``)
          .then(() => page.locator('.finding').nth(1).waitFor({ state: 'detached' })),
    };
    const times = Object.fromEntries(Object.keys(steps).map((name) => [name, []]));
    for (let round = 0; round < ROUNDS; round += 1)
      for (const [name, step] of Object.entries(steps)) {
        const start = performance.now();
        await step();
        times[name].push(performance.now() - start);
      }
    await page.close();
    return times;
  });
}

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  args: ['--disable-background-networking'],
});
const few = await measure(browser, { findings: 10, vendors: 1, accounts: 9 });
const many = await measure(browser, { findings: 5000, vendors: 100, accounts: 99 });
await browser.close();
console.table(
  Object.keys(few).map((step) => {
    const [small, large] = [few, many].map((times) => Math.round(percentile(times[step], 0.5)));
    return { step, 'few, ms': small, 'many, ms': large, times: Number((large / small).toFixed(1)) };
  }),
);
