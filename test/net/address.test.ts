import { expect, it } from 'vitest';
import { isPublicAddress, judgeAddress } from '../../src/net/address.ts';

it.each([
  '127.0.0.1',
  '10.1.2.3',
  '172.16.0.1',
  '192.168.1.1',
  '169.254.1.1',
  '100.64.0.1',
  '0.0.0.0',
  '::1',
  'fd00::1',
  'fe80::1',
  '::ffff:10.0.0.1',
  '64:ff9b::a00:1',
  'name',
])('%s is not public', (address) => expect(isPublicAddress(address)).toBe(false));

it.each(['93.184.216.34', '2606:2800:220:1::1'])('%s is public', (address) =>
  expect(isPublicAddress(address)).toBe(true),
);

it.each([
  ['https://vendor.example/other', 'link', 'trusted'],
  ['https://docs.partner.example/a', 'link', 'trusted'],
  ['https://partner.example.evil.example/a', 'link', 'refused'],
  ['https://vendor.example:8443/a', 'link', 'refused'],
  ['https://cdn.example/a', 'link', 'refused'],
  ['https://cdn.example/a', 'redirect', 'only-if-public'],
  ['http://vendor.example/a', 'redirect', 'refused'],
  ['https://10.0.0.1/a', 'redirect', 'refused'],
  ['https://0x7f.1/a', 'redirect', 'refused'],
  ['https://[::1]/a', 'redirect', 'refused'],
  ['https://app.localhost/a', 'redirect', 'refused'],
  ['file:///a.json', 'link', 'refused'],
])('%s by %s is %s', (url, by, verdict) => {
  const passage = judgeAddress(new URL(url), new URL('https://vendor.example/spec'), ['*.partner.example'], by);
  expect(typeof passage === 'string' ? passage : 'refused').toBe(verdict);
});
