import ipaddr from 'ipaddr.js';
import { matchesGlob } from '../text/glob.ts';

/** Whether an IP address is on the public internet: not loopback, private, link-local, multicast or reserved. */
export function isPublicAddress(address: string): boolean {
  return ipaddr.isValid(address) && ipaddr.process(address).range() === 'unicast';
}

/** Whether a URL's host is an IP address in one of these ranges, written as CIDR. As for curl, a name is not looked up. */
export function isInRanges(hostname: string, ranges: readonly string[]): boolean {
  return ranges.some((range) => {
    const host = hostname.replace(/^\[|\]$/g, '');
    if (!ipaddr.isValid(host) || !ipaddr.isValidCIDR(range)) return false;
    const [address, [network, bits]] = [ipaddr.parse(host), ipaddr.parseCIDR(range)];
    return address.kind() === network.kind() && address.match(network, bits);
  });
}

/** An entry is an origin, or a host with or without a port; `*.example.com` covers its subdomains. */
function isAllowed(url: URL, allow: readonly string[]): boolean {
  return allow.some((entry) => {
    const pattern = entry.toLowerCase().replace(/\/+$/, '');
    return matchesGlob(pattern, pattern.includes('://') ? url.origin : /:\d+$/.test(pattern) ? url.host : url.hostname);
  });
}

export type Passage = 'trusted' | 'only-if-public' | { refused: string };

/** Decides whether an address that a vendor supplied may be visited. `home` is the address that the user configured. */
export function judgeAddress(
  url: URL,
  home: URL,
  allow: readonly string[],
  by: 'redirect' | 'link' | 'discovery',
): Passage {
  if (url.protocol !== 'http:' && url.protocol !== 'https:') return { refused: 'it is not an HTTP address' };
  if (url.origin === home.origin || isAllowed(url, allow)) return 'trusted';
  const isUpgrade = url.host === home.host && url.port === '' && url.protocol === 'https:';
  if (isUpgrade) return 'trusted';
  const advice = `add ${url.origin} to the source's "allow" list to follow it`;
  if (by === 'link') return { refused: `it is on another origin; ${advice}` };
  if (by === 'discovery' && url.protocol === 'http:') return { refused: `it does not use HTTPS; ${advice}` };
  if (home.protocol === 'https:' && url.protocol === 'http:') return { refused: `it leaves HTTPS; ${advice}` };
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const isPrivate = ipaddr.isValid(host) ? !isPublicAddress(host) : /(?:^|\.)localhost\.?$/.test(host);
  return isPrivate ? { refused: `it is not a public address; ${advice}` } : 'only-if-public';
}
