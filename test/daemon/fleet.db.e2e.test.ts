import { expect, test } from 'vitest';
import { serve, TOKEN, workspace } from '../support/cli.ts';
import { V1, V2 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { NEVER, watched } from '../support/watch.ts';

const EVERY_SECOND = '* * * * * *';

async function workOf({ url }) {
  const text = await (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } })).text();
  const count = (name) => Number(new RegExp(`^driftmend_${name}_total (.*)`, 'm').exec(text)[1]);
  return { parses: count('parses'), comparisons: count('comparisons') };
}

async function afterMoreChecks({ api }, id = 'vendor') {
  const count = async () => (await api(`targets/${id}`)).lastCheck.times;
  await expect.poll(count).toBeGreaterThan((await count()) + 1);
}

/** A target with accounts, each with a token of its own. `answerTo` gets the account's name. */
async function accounts(names, answerTo, files = {}) {
  const source = await listen(({ path }, response) => answerTo(path.slice(1), response));
  const context = (name) => ({ context: { name, token: `token0of0${name}` } });
  const vendor = {
    source: {
      type: 'http',
      url: `${source.url}/{{context.name}}`,
      auth: { type: 'bearer', token: '{{context.token}}' },
    },
    schedule: NEVER,
    ...context('own'),
    accounts: Object.fromEntries(names.map((name) => [name, context(name)])),
  };
  return workspace({ 'driftmend.yaml': { targets: { vendor } }, ...files });
}

async function settled(place) {
  const daemon = await serve(place);
  await expect.poll(async () => (await daemon.api('overview')).totals.pending).toBe(0);
  return daemon;
}

test('an unchanged source costs no parse, no comparison, no snapshot and no line of history', async () => {
  const daemon = await watched({ schedule: EVERY_SECOND });
  await afterMoreChecks(daemon);
  expect(await workOf(daemon)).toEqual({ parses: 1, comparisons: 1 });
  const [line, ...older] = (await daemon.api('targets/vendor')).history;
  expect([line.since < line.checkedAt, older]).toEqual([true, []]);
  expect((await daemon.api('targets/vendor/snapshots')).snapshots).toHaveLength(1);

  daemon.vendor.answer = V2;
  await expect.poll(daemon.raised).toEqual(['target.drifted']);
  await afterMoreChecks(daemon);
  expect(await workOf(daemon)).toEqual({ parses: 2, comparisons: 2 });
});

test.each([
  ['without validators', {}],
  ['that answers 304', { etag: '"1"' }],
])('a Sunset header is noticed on an unchanged source %s, and so is its end', async (_, validators) => {
  let headers = {};
  const source = await listen(({ headers: asked }, response) =>
    asked['if-none-match'] === '"1"' && validators.etag
      ? response.writeHead(304, { ...validators, ...headers }).end()
      : response.writeHead(200, { ...validators, ...headers }).end(JSON.stringify(V1)),
  );
  const daemon = await watched({ source: { type: 'http', url: source.url }, schedule: EVERY_SECOND });
  await afterMoreChecks(daemon);
  headers = { sunset: 'Wed, 01 Jan 2070 00:00:00 GMT' };
  await expect.poll(daemon.raised).toEqual(['notice.opened']);
  await afterMoreChecks(daemon);
  [headers, validators] = [{}, {}];
  await expect.poll(daemon.raised).toEqual(['notice.opened', 'notice.closed']);
});

test('an unchanged drift is still reminded of, and an outage still ends', async () => {
  const daemon = await watched({
    schedule: EVERY_SECOND,
    incidents: { remindHours: 3 / 3600, reminders: 1, failures: 1, recoveries: 3 },
  });
  daemon.vendor.answer = V2;
  await expect.poll(daemon.raised).toEqual(['target.drifted', 'incident.reminder']);
  daemon.vendor.answer = undefined;
  await expect.poll(daemon.raised).toContain('target.unreachable');
  daemon.vendor.answer = V2;
  await expect.poll(daemon.raised).toContain('incident.resolved');
});

test('accounts with one contract share a comparison, and each keeps its own approval', async () => {
  let answer = V1;
  const place = await accounts(['a', 'b', 'c', 'd'], () => answer);
  await place.run(['approve', 'vendor', '--by', 'ana']);
  await place.run(['approve', 'vendor+b', '--by', 'ben']);
  answer = V2;
  const daemon = await settled(place);
  expect(await workOf(daemon)).toEqual({ parses: 1, comparisons: 1 });
  const reports = await Promise.all(
    ['a', 'b'].map(async (name) => (await daemon.api(`targets/vendor+${name}`)).report),
  );
  expect(reports).toMatchObject([
    { id: 'vendor+a', findings: [{ path: 'grams' }], baseline: { by: 'ana', from: 'vendor' } },
    { id: 'vendor+b', findings: [{ path: 'grams' }], baseline: { by: 'ben', from: 'vendor+b' } },
  ]);
});

test('an account shares nothing that its own contract, settings or secret would change', async () => {
  const echoing = { ...V2, info: { ...V2.info, description: 'For token0of0echoed' } };
  let isDrifted = false;
  const place = await accounts(['same', 'apart', 'echoed'], (name) => (isDrifted && name !== 'apart' ? echoing : V1), {
    'accounts/vendor/lenient.yaml': { context: { name: 'lenient' }, rules: { 'output-field-removed': 'info' } },
  });
  await place.approve();
  isDrifted = true;
  const { api } = await settled(place);
  const reportOf = async (name) => (await api(`targets/vendor+${name}`)).report;
  const found = async (name) =>
    (await reportOf(name)).findings.filter(({ path }) => path === 'grams').map(({ severity }) => severity);
  expect(await Promise.all(['same', 'apart', 'lenient', 'echoed'].map(found))).toEqual([
    ['breaking'],
    [],
    ['info'],
    ['breaking'],
  ]);
  // Both got the same bytes under the same baseline, but the token in them is a secret only to its own account.
  const captured = async (name) => (await api(`snapshots/${(await reportOf(name)).snapshot}`)).content.info.description;
  expect([await captured('same'), await captured('echoed')]).toEqual(['For token0of0echoed', 'For REDACTED']);
});

test('a target whose accounts all hang holds up no other', async () => {
  const names = Array.from({ length: 150 }, (_, index) => `a${index}`);
  const [hanging, quick] = [await listen(() => {}), await listen(() => V1)];
  const targets = {
    slow: { source: { type: 'http', url: hanging.url }, accounts: Object.fromEntries(names.map((name) => [name, {}])) },
    vendor: { source: { type: 'http', url: quick.url }, schedule: EVERY_SECOND },
  };
  const daemon = await serve(workspace({ 'driftmend.yaml': { targets } }));
  await expect.poll(() => daemon.stateOf('vendor')).toBe('unapproved');
  await afterMoreChecks(daemon);
  expect(hanging.requests).toHaveLength(8);
});

test('an account file that is added, edited or broken by hand is taken over like the config', async () => {
  const { place, api } = await watched();
  place.write('accounts/vendor/acme.yaml', 'tags: [new]\n');
  await expect.poll(() => api('targets/vendor+acme')).toMatchObject({ state: 'trusted', tags: ['new'] });
  place.write('accounts/vendor/acme.yaml', 'tags: [old]\n');
  await expect.poll(async () => (await api('targets/vendor+acme')).tags).toEqual(['old']);
  place.write('accounts/vendor/acme.yaml', '\ntag: [old]\n');
  await expect
    .poll(async () => (await api('status')).configError)
    .toContain('accounts/vendor/acme.yaml, line 2: tag is not a known key');
});

test('new bytes with the same result add no history, and are parsed only while they keep changing', async () => {
  let [visits, isRestless] = [0, true];
  const source = await listen(() => (visits < 0 ? { id: 'one' } : { id: isRestless ? ++visits : visits }));
  const daemon = await watched({ source: { type: 'http', url: source.url }, schedule: EVERY_SECOND });
  await afterMoreChecks(daemon);
  isRestless = false;
  await afterMoreChecks(daemon);
  const { history } = await daemon.api('targets/vendor');
  expect([history.length, (await workOf(daemon)).parses]).toEqual([1, visits - 1]);
  visits = -1;
  await expect.poll(daemon.raised).toEqual(['target.drifted']);
});
