import { describe, expect, test } from 'vitest';
import { runCheck } from '../../src/check/check.ts';
import { V1, V2 } from '../support/contracts.ts';
import { daemonInProcess, setDate } from '../support/daemon.ts';
import { listen } from '../support/http.ts';
import { MAPPING, shop } from '../support/shop.ts';

/** An approved target that has been checked once. The vendor answers 304 to its own ETag. */
async function checkedOnce(settings = {}, headers = {}) {
  const vendor = { answer: V1, headers };
  const source = await listen((request, response) =>
    vendor.headers.etag && request.headers['if-none-match'] === vendor.headers.etag
      ? response.writeHead(304, vendor.headers).end()
      : response.writeHead(200, vendor.headers).end(JSON.stringify(vendor.answer)),
  );
  const configWith = (more) => ({
    targets: { vendor: { source: { type: 'http', url: source.url }, ...settings, ...more } },
  });
  const running = await daemonInProcess({ 'driftmend.yaml': configWith() });
  await running.scheduledCheck();
  /** Makes a scheduled check, and says why it missed the cache and whether it had to analyse. */
  const next = async () => {
    const { cacheMisses, runtime } = running.daemon;
    const { analyse } = runtime.services;
    let isAnalysed = false;
    runtime.services.analyse = (...args) => {
      isAnalysed = true;
      return analyse(...args);
    };
    cacheMisses.clear();
    await running.refresh();
    const report = await running.scheduledCheck();
    runtime.services.analyse = analyse;
    return { miss: [...cacheMisses.keys()][0], isAnalysed, report };
  };
  return { ...running, vendor, source, configWith, next };
}

const REUSED_WHOLE = { miss: undefined, isAnalysed: false };
const SUNSET = { sunset: 'Wed, 01 Jan 2070 06:00:00 GMT' };

describe('a scheduled check', () => {
  test.each([
    ['new bytes', ({ vendor }) => (vendor.answer = V2), 'content', true],
    ['a new Sunset header', ({ vendor }) => (vendor.headers = SUNSET), 'signals', false],
    ['a first ETag', ({ vendor }) => (vendor.headers = { etag: '"1"' }), 'validators', false],
    [
      'new settings',
      ({ place, configWith }) => place.write('driftmend.yaml', configWith({ tags: ['eu'] })),
      'settings',
      true,
    ],
    [
      'an edited baseline',
      ({ place }) => place.write('baselines/vendor.json', `${place.read('baselines/vendor.json')}\n`),
      'baseline',
      true,
    ],
    [
      'a baseline that was only touched',
      ({ place }) => place.write('baselines/vendor.json', place.read('baselines/vendor.json')),
      'stamp',
      false,
    ],
    ['a day later', () => setDate(Date.now() + 86_400_001), 'expired', false],
    ['new traffic', ({ store }) => store.recordTraffic('vendor', []), 'expired', false],
  ])('misses the cache once after %s, and says why', async (_, change, miss, isAnalysed) => {
    const watched = await checkedOnce();
    expect(await watched.next()).toMatchObject(REUSED_WHOLE);
    await change(watched);
    expect(await watched.next()).toMatchObject({ miss, isAnalysed });
    expect(await watched.next()).toMatchObject(REUSED_WHOLE);
  });

  test('counts a finding again on the day after its `ignore` has expired', async () => {
    setDate('2030-01-10T23:00:00Z');
    const ignore = [{ rule: 'output-field-removed', until: '2030-01-10', reason: 'migrating' }];
    const { vendor, next } = await checkedOnce({ ignore });
    vendor.answer = V2;
    expect((await next()).report.state).toBe('trusted');
    setDate('2030-01-10T23:59:59Z');
    expect(await next()).toMatchObject(REUSED_WHOLE);
    setDate('2030-01-11T00:00:01Z');
    expect(await next()).toMatchObject({ miss: 'expired-ignores', report: { state: 'drifted' } });
  });

  test("moves a notice's countdown on at the sunset's time of day", async () => {
    setDate('2069-12-22T05:00:00Z');
    const { next } = await checkedOnce({}, SUNSET);
    expect(await next()).toMatchObject({ ...REUSED_WHOLE, report: { notices: [{ daysLeft: 11 }] } });
    setDate('2069-12-22T06:00:01Z');
    expect(await next()).toMatchObject({ miss: 'expired', isAnalysed: false, report: { notices: [{ daysLeft: 10 }] } });
  });

  test('sends the ETag only while the inputs are the same', async () => {
    const { next, source, place, configWith } = await checkedOnce({}, { etag: '"1"' });
    await next();
    place.write('driftmend.yaml', configWith({ tags: ['eu'] }));
    await next();
    expect(source.requests.slice(-2).map(({ headers }) => headers['if-none-match'])).toEqual(['"1"', undefined]);
  });

  test('fetches again if a 304 is of no use, as the baseline has changed unseen', async () => {
    const { scheduledCheck, vendor, place, source } = await checkedOnce({}, { etag: '"1"' });
    place.write('baselines/vendor.json', place.read('baselines/vendor.json').replace('"grams"', '"kilos"'));
    vendor.headers = { etag: '"1"', ...SUNSET };
    source.requests.length = 0;
    expect(await scheduledCheck()).toMatchObject({ state: 'drifted', notices: [{ used: true }] });
    expect(source.requests.slice(0, 2).map(({ headers }) => headers['if-none-match'])).toEqual(['"1"', undefined]);
  });
});

describe('a check that someone asks for', () => {
  test("reuses the analysis with the contract's deprecations, unless it is to explain", async () => {
    const { vendor, scheduledCheck, services, daemon } = await checkedOnce();
    vendor.answer = { ...V1, paths: { '/parcels': { get: { ...V1.paths['/parcels'].get, deprecated: true } } } };
    await scheduledCheck();
    const instance = daemon.instance('vendor');
    expect(await runCheck(services, instance)).toMatchObject({
      cacheMiss: undefined,
      assessments: undefined,
      report: { notices: [{ subject: 'GET /parcels' }] },
    });
    expect((await runCheck({ ...services, explain: true }, instance)).cacheMiss).toBe('explain');
  });

  test('assesses an edited or overridden mapping again, and a broken one every time', async () => {
    const { files, shapes } = await shop();
    const { daemon, services, place } = await daemonInProcess(files);
    const instance = daemon.instance('shop');
    const missAfter = async (change) => {
      await daemon.check(instance);
      change();
      return (await runCheck(services, instance)).cacheMiss;
    };
    expect(await missAfter(() => {})).toBeUndefined();
    expect(await missAfter(() => place.write('mappings/order.jsonata', `${MAPPING}\n`))).toBe('mappings');
    expect(await missAfter(() => place.write('mappings/order.shop.jsonata', MAPPING))).toBe('mappings');
    expect(await missAfter(() => (shapes.main = 'renamed'))).toBe('content');
    expect(await missAfter(() => {})).toBe('no-entry');
  });
});
