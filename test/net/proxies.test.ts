import { expect, test } from 'vitest';
import { isInRanges } from '../../src/net/address.ts';
import { V1 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watching } from '../support/in-process.ts';

test.each([
  ['10.200.0.1', true],
  ['11.0.0.1', false],
  ['[fd00::1]', true],
  ['[2001:db8::1]', false],
  ['ten.example', false],
])('%s is in the ranges: %s', (host, expected) => {
  expect(isInRanges(host, ['no/range', '10.0.0.0/8', 'fc00::/7'])).toBe(expected);
});

test('an address in a range of NO_PROXY is reached directly', async () => {
  const [vendor, proxy] = [await listen(() => V1), await listen(() => V1)];
  const place = watching({ type: 'http', url: vendor.url });
  for (const NO_PROXY of ['a.example, 127.0.0.0/8', '10.0.0.0/8'])
    await place.approve({ HTTP_PROXY: proxy.url, NO_PROXY });
  expect([vendor.requests.length, proxy.requests.length]).toEqual([1, 1]);
});
