import { expect, test } from 'vitest';
import { messageFor } from '../../src/alerts/message.ts';
import { daemonInProcess } from '../support/daemon.ts';
import { AFTER, APP, BEFORE, configWith } from '../support/parcel-app.ts';

/** The daemon has no timers, so the alert stays in the outbox and is sent nowhere. */
async function driftAlert(settings, app = APP) {
  const alerts = { ops: { type: 'webhook', url: 'https://alerts.invalid/' } };
  const { place, store, scheduledCheck } = await daemonInProcess({
    'driftmend.yaml': { ...configWith(settings), alerts },
    'spec.json': BEFORE,
    'src/app.js': app,
  });
  await scheduledCheck();
  place.write('spec.json', AFTER);
  await scheduledCheck();
  await scheduledCheck('vendor', 'suspect');
  const { items } = await store.deliveries.list({ limit: 100 });
  return items.find(({ alert }) => alert.type === 'target.drifted').alert;
}

test('a drift alert leads with the headline, and names the place', async () => {
  const alert = await driftAlert({ code: ['src'] }, APP + 'use(parcel.grams);\n'.repeat(10));
  const dropped = '2 changes dropped to info, as they touch nothing found in your code';
  expect(alert.data).toMatchObject({
    narrowedBy: ['code'],
    usage: { headline: '1 of 3 changes touches your code', dropped },
  });
  expect(alert.data.findings[0].usedAt).toHaveLength(5);
  expect(messageFor(alert)).toMatchObject({
    title: 'vendor has drifted: 1 of 3 changes touches your code (1 breaking, 0 warning)',
    lines: [
      'breaking: GET /parcels: `grams` in the 200 response was removed, used at src/app.js:3 and elsewhere',
      dropped,
    ],
  });
});

test('an alert says why nothing was narrowed', async () => {
  const { title, lines } = messageFor(await driftAlert({ code: ['lost'] }));
  expect([title, lines[0]]).toEqual([
    'vendor has drifted: 3 breaking, 0 warning',
    'code: lost matches no file, so every change counts',
  ]);
});

test('without usage, an alert has no field for it', async () => {
  const { data } = await driftAlert({});
  expect(Object.keys(data).sort().join()).toBe(
    'counts,findings,findingsLeftOut,incident,mappings,severity,snapshot,target',
  );
});

const LONG = { message: 'm'.repeat(900), usedAt: [{ file: `${'folder/'.repeat(90)}a\n\u202e.js`, line: 7 }] };

test("the longest message fits Discord's 4,096 characters, and each line keeps its place", () => {
  const data = {
    target: 'vendor',
    counts: { breaking: 20, warning: 0 },
    findings: Array.from({ length: 20 }, () => ({ ...LONG, severity: 'breaking', subjects: [] })),
    findingsLeftOut: 0,
    mappings: Array.from({ length: 20 }, () => ({ name: 'n'.repeat(900), status: 'review' })),
    usage: { headline: 'headline', dropped: 'd'.repeat(900) },
    usageNotes: ['a'.repeat(900), 'b'.repeat(900)],
  };
  const { lines } = messageFor({ type: 'target.drifted', data });
  expect(`\`\`\`\n${lines.join('\n')}\n\`\`\``.length).toBeLessThanOrEqual(4096);
  expect(lines.filter((line) => line.endsWith('folder/a\\n<U+202E>.js:7'))).toHaveLength(8);
});

test('a notice names its place', () => {
  const notices = [{ message: 'grams is deprecated', usedAt: [{ file: 'src/app.js', line: 3 }] }];
  const { lines } = messageFor({ type: 'notice.opened', data: { target: 'vendor', notices, noticesLeftOut: 0 } });
  expect(lines).toEqual(['grams is deprecated, used at src/app.js:3']);
});
