import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { V2 } from '../support/contracts.ts';
import { watched } from '../support/watch.ts';

const subject = 'GET /parcels';

test('an edit of uses is written, checked at once, audited, and can be taken back', async () => {
  const { api, check, place } = await watched();
  const edit = (body) => api('targets/vendor/uses', 'POST', body);
  const written = () => parse(place.read('driftmend.yaml')).targets.vendor.uses;
  const severities = async () => (await api('targets/vendor')).report.findings.map(({ severity }) => severity);
  await check(V2);

  await edit({ add: [{ subject, reads: ['id'] }], note: 'the tracker' });
  expect([written(), await severities()]).toEqual([[{ subject, reads: ['id'] }], ['info']]);
  expect(await api('targets/vendor/usage')).toMatchObject({
    narrowedBy: ['uses'],
    uses: [{ subject, reads: ['id'] }],
    subjects: [{ subject, source: 'uses', reads: [{ path: 'id' }], sends: [{ path: '*' }] }],
  });

  await edit({ add: [{ subject, reads: ['grams'] }], remove: [{ subject, reads: ['id'] }] });
  expect([written(), await severities()]).toEqual([[{ subject, reads: ['grams'] }], ['breaking']]);
  await edit({ remove: [subject] });
  expect(written()).toBeUndefined();
  const { entries } = await api('audit');
  expect([entries[0], entries[2]]).toMatchObject([
    { action: 'edit-uses', target: 'vendor', detail: 'removed "GET /parcels"' },
    { note: 'the tracker', detail: 'added {"subject":"GET /parcels","reads":["id"]}' },
  ]);
});

test('refuses what the baseline or the list lacks, and to empty an inherited list', async () => {
  const { api, place } = await watched({ uses: [{ subject, reads: ['id'] }], environments: { test: {} } });
  const before = place.read('driftmend.yaml');
  const refusals = [
    [{ add: ['GET /parcel'] }, 400, 'matches no subject of the old contract. Did you mean'],
    [{ add: [{ subject, reads: ['gram'] }] }, 400, 'has no field "gram". Did you mean'],
    [{ add: ['@auth'] }, 400, '"@auth" matches no subject'],
    [{}, 400, 'needs an entry'],
    [{ remove: ['GET /*'] }, 404, 'no entry'],
    [{ remove: [{ subject, reads: ['grams'] }] }, 404, 'does not list grams'],
    [{ remove: [subject] }, 400, 'inherits'],
  ];
  for (const [body, status, words] of refusals)
    expect(await api('targets/vendor@test/uses', 'POST', body)).toMatchObject({
      status,
      error: { message: expect.stringContaining(words) },
    });
  expect(place.read('driftmend.yaml')).toBe(before);
});
