import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { TOKEN } from './cli.ts';

const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
const executablePath =
  process.env.CHROMIUM ?? ['chromium', 'chromium-browser', 'google-chrome'].flatMap(onPath).find(existsSync);

/** In CI the tests run, and fail, without a browser. */
export const hasNoBrowser = !executablePath && !process.env.CI;
if (hasNoBrowser) console.warn('Skipping the browser tests: there is no chromium on PATH, and CHROMIUM is not set.');

let browser;
afterAll(async () => (await browser)?.close());

export const PHONE = { viewport: { width: 360, height: 740 } };

/**
 * Opens the page, signed in unless `token` is null. Any console error, or request to another origin, fails the test.
 * Chromium logs each refusal by the API as an error, so a test names the statuses that it provokes.
 */
export async function browse(url, { path = '/', token = TOKEN, refusals = [], ...options } = {}) {
  browser ??= chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update'],
  });
  const context = await (await browser).newContext(options);
  context.setDefaultTimeout(20_000);
  if (token) await context.request.get(`${url}/?token=${token}`);
  const page = await context.newPage();
  const errors = [];
  const isProvoked = (text) =>
    text.startsWith('Failed to load resource') && refusals.some((status) => text.includes(status));
  page.on(
    'console',
    (message) => message.type() === 'error' && !isProvoked(message.text()) && errors.push(message.text()),
  );
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('request', (request) => request.url().startsWith(url) || errors.push(`requested ${request.url()}`));
  onTestFinished(async () => {
    await context.close();
    expect(errors).toEqual([]);
  });
  await page.goto(url + path);

  const inFront = async () => ((await page.getByRole('dialog').count()) > 0 ? page.getByRole('dialog') : page);
  const press = async (name) => (await inFront()).getByRole('button', { name, exact: true }).first().click();
  return {
    page,
    press,
    go: (to) => page.goto(url + to),
    follow: (name) => page.getByRole('link', { name }).first().click(),
    field: (label) => page.getByLabel(label, { exact: true }),
    expectText: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    /** Opens the first finding, or other disclosure, whose line has this text. */
    open: (text) => page.locator('summary').filter({ hasText: text }).first().click(),
    /** Opens a dialog, fills in its fields by their labels, and confirms. */
    decide: async (opener, confirm, answers = {}) => {
      await press(opener);
      for (const [label, text] of Object.entries(answers))
        await page.getByRole('dialog').getByLabel(label, { exact: true }).fill(text);
      await press(confirm);
      await page.getByRole('dialog').waitFor({ state: 'detached' });
    },
    /** No violation of any axe rule, and nothing wider than the window. */
    expectSound: async () => {
      await expect.poll(() => page.getByText('Loading…').count()).toBe(0);
      await page.evaluate(`window.axe ?? (() => { ${axe.source} })(); 0`);
      const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
      expect(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
        page.url(),
      ).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth'), page.url()).toBeLessThanOrEqual(
        0,
      );
    },
  };
}
