import { expect, it } from 'vitest';
import { readLifecycle } from '../../src/lifecycle/response.ts';
import { Router, summariseCalls } from '../../src/lifecycle/traffic.ts';
import { listen } from '../support/http.ts';
import { watching } from '../support/in-process.ts';

const URL = 'https://api.pots.example/v1/pots';
const SENT = '"Tue, 01 Jan 2030 10:00:00 GMT"';
const of = (exchange) => readLifecycle({ url: URL, status: 200, headers: {}, ...exchange });

it.each([
  ['a list in the envelope', { body: { meta: { deprecations: ['`size` is going'] } } }, {}],
  [
    'an object with a date',
    { body: { _meta: { deprecation: { message: 'Use v2', sunset: '2031-02-03' } } } },
    { sunsetAt: '2031-02-03T00:00:00.000Z' },
  ],
  ['a Warning without its code', { headers: { warning: ['This call is deprecated'] } }, {}],
  [
    'a Warning that ends with its own date',
    { headers: { warning: [`299 - "It will be removed" ${SENT}`] } },
    { sunsetAt: undefined },
  ],
  [
    'the same with a real date',
    { headers: { warning: [`299 - "It will be removed on 2031-02-03" ${SENT}`] } },
    { sunsetAt: '2031-02-03T00:00:00.000Z' },
  ],
  [
    'a permanent redirect',
    { status: 308, headers: { location: ['/v2/pots?key=k'] } },
    { hasMoved: true, successor: 'https://api.pots.example/v2/pots' },
  ],
  ['a 410 for a list', { status: 410 }, {}],
])('%s is a signal', (_, exchange, expected) => {
  expect(of(exchange)).toMatchObject({ deprecated: true, ...expected });
});

it.each([
  ["a record's own field", { body: { name: 'slip', deprecated: 'use engobe' } }],
  ['an empty list of deprecations', { body: { meta: { deprecations: [], deprecated: false } } }],
  ['a redirect for now', { status: 302, headers: { location: ['/v2/pots'] } }],
  ['a redirect that adds a slash', { status: 301, headers: { location: ['/v1/pots/'] } }],
  ['a 410 for one record', { url: `${URL}/7041`, status: 410 }],
])('%s is none', (_, exchange) => {
  expect(of(exchange).deprecated).toBe(false);
});

it('in traffic, an operation on single records is gone only when many calls, and all, say so', () => {
  const router = new Router([{ subject: 'GET /pots/{name}', method: 'GET', path: '/v1/pots/{name}' }]);
  const isGone = (statuses) => {
    const calls = statuses.map((status) => ({ method: 'GET', url: `${URL}/jug`, status }));
    return Boolean(summariseCalls(calls, router, [], new Date())[0].lifecycle);
  };
  const gone = [410, 410, 410, 410, 410];
  expect([isGone([410]), isGone([200, ...gone]), isGone(gone)]).toEqual([false, false, true]);
});

it("a probe's permanent redirect is a notice that names the new address", async () => {
  const { url } = await listen(({ path }, response) =>
    path === '/new' ? [1] : response.writeHead(301, { location: '/new' }).end(),
  );
  const place = watching({ type: 'api', baseUrl: url, probes: { pots: { path: '/old' } } });
  await place.approve();
  expect(await place.check()).toMatchObject({
    code: 0,
    notices: [{ message: `pots has moved permanently to ${url}/new` }],
  });
});
