import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { serve, TOKEN, watching } from '../support/cli.ts';
import { STRING, specReturning, V2 } from '../support/contracts.ts';

const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
const executablePath =
  process.env.CHROMIUM ?? ['chromium', 'chromium-browser', 'google-chrome'].flatMap(onPath).find(existsSync);
const isSkipped = !executablePath && !process.env.CI;
if (isSkipped) console.warn('Skipping the browser tests: there is no chromium on PATH, and CHROMIUM is not set.');

it.skipIf(isSkipped)("the page signs in, follows a target's state, and shows a vendor's markup as text", async () => {
  const markup = '<img/src=x/onerror=alert(1)>';
  const place = watching(
    { type: 'file', path: 'spec.json' },
    {},
    { 'spec.json': specReturning({ id: STRING, [markup]: STRING }) },
  );
  await place.approve();
  const { url, api } = await serve(place);
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();

  await page.goto(`${url}/?token=wrong`);
  await expect.poll(() => page.getByRole('alert').textContent()).toBe('That token was refused.');
  await page.getByLabel('Token').fill(TOKEN);
  await page.getByRole('button', { name: 'Sign in' }).click();
  const card = page.getByRole('listitem', { name: 'vendor' });
  await expect.poll(() => card.textContent()).toContain('trusted');
  expect(page.url()).toBe(`${url}/`);

  const errors = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.message));
  place.write('spec.json', V2);
  await card.getByRole('button', { name: 'Check now' }).click();
  await card.getByText('1 breaking').click();
  await expect.poll(() => card.textContent()).toContain(`\`${markup}\` in the 200 response was removed`);
  expect(await card.textContent()).toContain('drifted');

  const [{ id }] = (await api('incidents')).incidents;
  await page.goto(`${url}/?incident=${id}`);
  await page.getByRole('button', { name: 'Acknowledge' }).click();
  await expect
    .poll(() => page.getByRole('region', { name: 'Incident' }).textContent())
    .toMatch(/acknowledged by admin.*<img/);
  expect(await page.locator('img').count()).toBe(0);
  expect(errors).toEqual([]);
});
