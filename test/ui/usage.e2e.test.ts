import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { browse, hasNoBrowser, PHONE } from '../support/browser.ts';
import { serve, workspace } from '../support/cli.ts';
import { INTEGER, STRING, specReturning } from '../support/contracts.ts';
import { NEVER } from '../support/watch.ts';

const subject = 'GET /parcels';
const FILE = 'src/<b>parcels.js';
const CODE = "const parcel = await (await fetch('/parcels')).json();\nshow(parcel.weight_grams, parcel.old_label);\n";

/** A daemon whose vendor has removed two fields. */
async function drifted(settings) {
  const kept = { id: STRING, old_label: { ...STRING, deprecated: true } };
  const place = workspace({
    'driftmend.yaml': {
      targets: { vendor: { source: { type: 'file', path: 'spec.json' }, schedule: NEVER, ...settings } },
    },
    'spec.json': specReturning({ ...kept, weight_grams: INTEGER, depot: STRING }),
    [FILE]: CODE,
  });
  await place.approve();
  place.write('spec.json', specReturning(kept));
  return { ...(await serve(place)), written: () => parse(place.read('driftmend.yaml')).targets.vendor };
}

describe.skipIf(hasNoBrowser)('usage', () => {
  test('leads with what touches the code, and marks it in notices and the contract', async () => {
    const { url, api } = await drifted({ code: ['src'] });
    const { page, go, follow, press, field, expectText, expectSound } = await browse(url, {
      path: '/targets/vendor',
      colorScheme: 'dark',
      ...PHONE,
    });
    await expectText('1 of 2 changes touches your code');
    expect(await page.locator('.finding').filter({ visible: true }).allTextContents()).toEqual([
      expect.stringMatching(/^GET \/parcels weight_grams.*src\/<b>parcels\.js:2/),
    ]);
    await expectSound();
    await follow('Sunsets');
    await page.locator('.timeline').getByText(`${FILE}:2`).waitFor();

    await go('/targets/vendor/contract');
    await expect.poll(() => field(`Use output.weight_grams of ${subject}`).isDisabled()).toBe(true);
    await expectSound();
    await page.getByRole('button', { name: 'What you use' }).click();
    await expect
      .poll(() => page.locator('.tree b.mono').allTextContents())
      .toEqual(['output', 'old_label', 'weight_grams']);
    await press('All 1');
    await field(`Use output.depot of ${subject}`).check();
    await press('Save…');
    expect(await page.getByRole('dialog').locator('.callout').count()).toBe(0);
    await press('Save');
    await expectText('2 of 2 changes touch your code');
    expect(JSON.stringify(await api('targets/vendor/usage'))).not.toContain('show(');
  });

  test('warns before a tick narrows anything, and takes ticks back', async () => {
    const { url, written } = await drifted({});
    const { page, press, field, expectText, expectSound } = await browse(url, { path: '/targets/vendor/contract' });
    const save = async (warning) => {
      await press('Save…');
      if (warning) await expectText(warning);
      await expectSound();
      await press('Save');
      await page.getByRole('button', { name: 'Discard' }).waitFor({ state: 'detached' });
      return written().uses;
    };
    await field(`Use ${subject}`).check();
    expect(await save('Every other change will drop to info')).toEqual([subject]);
    await field(`Use output of ${subject}`).uncheck();
    await field(`Use output.id of ${subject}`).check();
    expect(await save(`This narrows ${subject}`)).toEqual([{ subject, reads: ['id'] }]);
    await expectText('None of 2 changes touches what you use');
    await field(`Use output.id of ${subject}`).uncheck();
    expect(await save()).toBeUndefined();
    await expectText('2 breaking changes');
  });

  test('says when every change counts, and edits the settings without losing chosen fields', async () => {
    const entry = { subject, reads: ['id'] };
    const { url, written } = await drifted({ code: ['lib'], uses: [entry] });
    const { follow, press, field, expectText } = await browse(url, { path: '/targets/vendor' });
    await expectText('What you use is not known, so every change counts');
    await follow('Edit');
    await field('Your code').fill('src');
    await field('What you use').pressSequentially('GET /*');
    await field('Only these mappings read what the vendor returns').check();
    await press('Save');
    await expectText('onlyMappings: there is no mapping');
    const { code, uses, onlyMappings } = written();
    expect({ code, uses, onlyMappings }).toEqual({ code: ['src'], uses: ['GET /*', entry], onlyMappings: true });
  });
});
