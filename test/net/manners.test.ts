import { describe, expect, it, onTestFinished } from 'vitest';
import { withDeadline } from '../../src/concurrency/deadline.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { HttpClient } from '../../src/net/client.ts';
import { requestedWait } from '../../src/net/rate-limit.ts';
import { listen } from '../support/http.ts';

function client(hostLimits = {}) {
  const http = new HttpClient({}, hostLimits);
  onTestFinished(() => http.close());
  return (url, more = {}) =>
    withDeadline(DEFAULT_LIMITS, (signal) =>
      http.request({ url: new URL(url), limits: DEFAULT_LIMITS, sizeLimit: 'responseMegabytes', signal, ...more }),
    );
}

const NOW = Date.UTC(2030, 0, 31, 12);
it.each([
  [429, { 'retry-after': '3', 'x-ratelimit-reset': '60' }, 3000],
  [503, { 'retry-after': 'Thu, 31 Jan 2030 12:00:05 GMT' }, 5000],
  [429, { 'retry-after': 'Thu, 31 Jan 2030 13:00:05 GMT', date: 'Thu, 31 Jan 2030 13:00:00 GMT' }, 5000],
  [200, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': `${NOW / 1000 + 7}` }, 7000],
  [429, { 'x-rate-limit-reset': `${NOW + 250}` }, 250],
  [200, { ratelimit: '"default";r=0;t=9' }, 9000],
  [200, { 'ratelimit-remaining': '1', 'ratelimit-reset': '9' }, undefined],
  [429, { 'retry-after': 'soon' }, undefined],
])('%i with %j asks for %s ms', (status, headers, wait) => {
  expect(
    requestedWait(status, Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]])), NOW),
  ).toBe(wait);
});

describe('retries', () => {
  it.each([
    ['GET', 503, 3],
    ['GET', 404, 1],
    ['POST', 503, 1],
    ['POST', 429, 1],
  ])('%s answered %i is sent %i times', async (method, status, times) => {
    const vendor = await listen((_, response) => response.writeHead(status).end());
    expect((await client()(vendor.url, { method })).status).toBe(status);
    expect(vendor.requests).toHaveLength(times);
  });

  it('get past a dropped connection, and never come sooner than Retry-After says', async () => {
    const times = [];
    const answers = [
      (response) => void response.destroy(),
      (response) => response.writeHead(429, { 'retry-after': 1 }).end(),
      () => ({}),
    ];
    const vendor = await listen((_, response) => answers[times.push(Date.now()) - 1](response));
    expect((await client()(vendor.url)).status).toBe(200);
    expect(times[2] - times[1]).toBeGreaterThanOrEqual(990);
  });
});

it('leaves a used-up quota alone, but not that of other credentials', async () => {
  const vendor = await listen((_, response) =>
    response.writeHead(200, { 'x-ratelimit-remaining': 0, 'x-ratelimit-reset': 900 }).end(),
  );
  const get = client();
  await get(vendor.url, { headers: { authorization: 'a' } });
  await expect(get(vendor.url, { headers: { authorization: 'a' } })).rejects.toThrow(
    /rate limit is used up for another \d+ s/,
  );
  await get(vendor.url, { headers: { authorization: 'b' } });
  expect(vendor.requests.map(({ headers }) => headers.authorization)).toEqual(['a', 'b']);
});

it("keeps to a host's concurrency and rate", async () => {
  let [running, most] = [0, 0];
  const vendor = await listen(async () => {
    most = Math.max(most, (running += 1));
    await new Promise((resolve) => setTimeout(resolve, 50));
    running -= 1;
    return {};
  });
  const burst = (get) => Promise.all(Array.from({ length: 6 }, () => get(vendor.url)));
  await burst(client({ '127.0.0.*': { concurrency: 2 } }));
  expect(most).toBe(2);
  const started = Date.now();
  await burst(client({ '127.0.0.1': { perSecond: 10 } }));
  expect(Date.now() - started).toBeGreaterThanOrEqual(490);
});
