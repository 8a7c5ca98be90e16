import { deflateRawSync, deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { refuseErrorBody } from '../../src/contracts/json/errors.ts';
import { summarise } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watching } from '../support/in-process.ts';

const records = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const POTS = records(8, (id) => ({ id, glaze: 'ash grey' }));
const sending = (type, text, headers) => (_, response) =>
  response.writeHead(200, { 'content-type': type, ...headers }).end(text);

/** Approves one probe on the first answer. `then` gives the check on another. */
async function approved(first, probe = {}, settings = {}, files = {}) {
  let answer = first;
  const vendor = await listen((...args) => answer(...args));
  const place = watching(
    { type: 'api', baseUrl: vendor.url, probes: { pots: { path: '/pots', ...probe } } },
    settings,
    files,
  );
  await place.approve();
  const checkOn = (next) => {
    answer = next;
    return place.check();
  };
  return { place, vendor, checkOn };
}

describe('an error with a success status', () => {
  it.each([
    [{ data: { pots: null }, errors: [{ message: 'denied' }], extensions: { cost: 1 } }, true],
    [{ ok: false, error: 'no_scope' }, true],
    [{ Success: 'false', items: [1] }, true],
    [{ jsonrpc: '2.0', id: 1, error: { code: -1 } }, true],
    [{ status: 'error', errorType: 'timeout', requestId: 'r1' }, true],
    [{ data: { pots: [1] }, errors: [{ message: 'one failed' }] }, false],
    [{ data: [], errors: [], error: null, error_code: 0 }, false],
    [{ id: 7, status: 'failed', error: 'cracked' }, false],
    [[{ ok: false }], false],
  ])('%j: %s', (body, isError) => {
    const refusal = (() => {
      try {
        return refuseErrorBody(body, 'it', false);
      } catch (error) {
        return error.message;
      }
    })();
    expect(refusal?.includes('its body is an error') ?? false).toBe(isError);
  });

  it.each([
    ['JSON', () => ({ ok: false, error: 'no_scope', email: 'ines@pots.example' })],
    ['an XML element', sending('text/xml', '<reply><Error><Code>no_scope</Code></Error></reply>')],
    [
      'a SOAP fault',
      sending(
        'text/xml',
        '<s:Envelope xmlns:s="u"><s:Body><s:Fault><why>no_scope</why></s:Fault></s:Body></s:Envelope>',
      ),
    ],
  ])('in %s fails the capture, and an approval too', async (_, error) => {
    const { place, checkOn } = await approved(() => ({ pots: POTS }));
    const report = await checkOn(error);
    expect(report).toMatchObject({ state: 'unreachable', error: expect.stringContaining('no_scope') });
    expect(report.error).not.toContain('ines');
    expect((await place.run(['approve'])).code).toBe(1);
  });

  it("follows a target's own rows, also for a plain URL", async () => {
    let body = { ok: false, rc: 0 };
    const { url } = await listen(() => body);
    const errors = [
      { field: 'ok', means: 'data' },
      { field: 'rc', equals: 17 },
    ];
    const place = watching({ type: 'http', url }, { errors });
    await place.approve();
    body = { ok: false, rc: 17 };
    expect(await place.check()).toMatchObject({ state: 'unreachable', error: expect.stringContaining('"rc":17') });
  });
});

describe('bodies', () => {
  const asXml = (name, count = 8) =>
    `<pots>${records(count, (id) => `<pot id="${id}"><${name}>ash grey</${name}></pot>`).join('')}</pots>`;
  const asTable = (between) => (name) =>
    [`id${between}${name}`, ...records(8, (id) => `${id}${between}ash grey`)].join('\n');
  const asJson = (name) => JSON.stringify(records(8, (id) => ({ id, [name]: 'ash grey' })));
  it.each([
    ['application/xml', asXml, 'pots.pot[].glaze'],
    ['text/csv', asTable(','), '[].glaze'],
    ['text/tab-separated-values', asTable('\t'), '[].glaze'],
    [
      'application/jsonl',
      (name) => records(8, (id) => JSON.stringify({ id, [name]: 'ash grey' })).join('\n'),
      '[].glaze',
    ],
    ['binary/octet-stream', asJson, '[].glaze'],
    ['application/json', (name) => `)]}',\n${asJson(name)}`, '[].glaze'],
  ])('as %s are compared by shape', async (type, write, path) => {
    const { checkOn } = await approved(sending(type, write('glaze')));
    expect(summarise((await checkOn(sending(type, write('Glaze')))).findings)).toEqual([
      `breaking output-field-removed ${path} -> Glaze`,
    ]);
  });

  it('with one record or none are the same list, in XML and in JSON Lines', async () => {
    const inXml = await approved(sending('text/xml', asXml('glaze')));
    for (const count of [1, 0])
      expect((await inXml.checkOn(sending('text/xml', asXml('glaze', count)))).findings).toEqual([]);
    const inLines = await approved(sending('application/x-ndjson', '{"id":1}\n{"id":2}'));
    expect((await inLines.checkOn(sending('application/x-ndjson', '{"id":3}\n'))).findings).toEqual([]);
  });

  it('in XML are read and repaired by mappings', async () => {
    const mappings = { glazes: { subject: 'pots', file: 'glazes.jsonata' } };
    const write = (name) =>
      `<pots>${records(8, (id) => `<pot id="pot-70${id}"><${name}>recipe 10${id}</${name}></pot>`).join('')}</pots>`;
    const { checkOn } = await approved(
      sending('text/xml', write('glaze')),
      {},
      { mappings },
      { 'glazes.jsonata': 'pots.pot.glaze' },
    );
    expect((await checkOn(sending('text/xml', write('finish')))).mappings).toMatchObject([
      { expression: 'pots.pot.finish', evidence: 'replayed' },
    ]);
  });

  it('that have no shape say so at every check', async () => {
    const { place } = await approved(sending('application/pdf', '%PDF-1.7'));
    expect(await place.check()).toMatchObject({
      state: 'trusted',
      notes: [expect.stringContaining('application/pdf, which is not compared')],
    });
  });

  it.each([deflateSync, deflateRawSync])('are inflated with a zlib wrapper or without: %#', async (pack) => {
    const packed = pack(JSON.stringify(POTS));
    const deflated = (bytes) => sending('application/json', bytes, { 'content-encoding': 'deflate' });
    const { checkOn } = await approved(() => POTS);
    expect(await checkOn(deflated(packed))).toMatchObject({ state: 'trusted', findings: [] });
    expect((await checkOn(deflated(packed.subarray(0, -8)))).error).toContain('cut short');
  });
});

it('a cookie that a redirect sets goes back to its origin, and to no other', async () => {
  const other = await listen(() => POTS);
  const vendor = await listen(({ path }, response) =>
    response
      .writeHead(
        302,
        path === '/pots' ? { location: '/in', 'set-cookie': 'visit=2; HttpOnly' } : { location: other.url },
      )
      .end(),
  );
  const source = {
    type: 'api',
    baseUrl: vendor.url,
    allow: [other.url],
    headers: { Cookie: 'visit=1; plan=a' },
    probes: { pots: { path: '/pots' } },
  };
  await watching(source).approve();
  expect([vendor.requests[1].headers.cookie, other.requests[0].headers.cookie]).toEqual(['visit=2; plan=a', undefined]);
});

describe('paging', () => {
  const list = (from, size, total) => records(total, (id) => ({ id })).slice(from, from + size);
  const byOffset =
    (size, total = 30) =>
    ({ query }) =>
      list(Number(query.from), size, total);
  const byCursor =
    (total, more = {}) =>
    ({ query }) => {
      const from = Number(query.from ?? 0);
      return { data: list(from, 10, total), next: from + 10 < total ? from + 10 : null, ...more };
    };
  const OFFSET = { type: 'offset', param: 'from' };
  const CURSOR = { type: 'cursor', param: 'from', next: 'next' };
  it.each([
    ['smaller pages', OFFSET, byOffset(10), byOffset(6), ['page-size-lowered']],
    ['larger pages', OFFSET, byOffset(10), byOffset(20), []],
    ['a list that shrank to a short page', OFFSET, byOffset(10), () => list(0, 10, 6), []],
    ['an offset that is ignored', OFFSET, byOffset(10), () => list(0, 10, 30), ['page-parameter-ignored']],
    [
      'a cursor that is ignored',
      CURSOR,
      byCursor(30),
      () => ({ data: list(0, 10, 30), next: 10 }),
      ['page-parameter-ignored'],
    ],
    ['a cursor that is gone', CURSOR, byCursor(30), byCursor(30, { next: null }), ['next-page-lost']],
    ['a list that is one full page by its total', CURSOR, byCursor(30, { total: 30 }), byCursor(10, { total: 10 }), []],
    ['an envelope', OFFSET, byOffset(10), (request) => ({ data: byOffset(10)(request) }), ['output-type-changed']],
  ])('%s', async (_, paging, before, after, expected) => {
    const { place, checkOn } = await approved(before, { paging });
    expect((await checkOn(after)).findings.map(({ rule }) => rule)).toEqual(expected);
    await place.approve();
    expect((await place.check()).findings).toEqual([]);
  });
});

describe('approving', () => {
  it('says when a sample is too thin, and takes a larger one of the same shape', async () => {
    const { place, checkOn } = await approved(() => ({ pots: POTS.slice(0, 2) }));
    expect((await place.run(['approve'])).stdout).toMatch(/unchanged[^]*pots has only 2 records/);
    expect((await checkOn(() => ({ pots: POTS }))).notes).toEqual([]);
    expect((await place.json(['approve'])).targets).toMatchObject([{ result: 'approved', notes: [] }]);
  });

  it('accepts a change that the hash does not cover', async () => {
    const { place, checkOn } = await approved(() => ({ id: 1, status: 'hot' }));
    expect((await checkOn(() => ({ id: 1, status: 'HOT' }))).state).toBe('drifted');
    await place.approve();
    expect((await place.check()).state).toBe('trusted');
  });

  it('writes format version 2 only for a shape that version 1 cannot hold', async () => {
    const versionOf = async (body) =>
      JSON.parse((await approved(() => body)).place.read('baselines/vendor.json')).formatVersion;
    expect([await versionOf(POTS), await versionOf([{ type: 'jug' }])]).toEqual([1, 2]);
  });
});

it('`keys` is the one step that a doubt about keys offers', async () => {
  const { place, checkOn } = await approved(() => ({ id: 1, "it's": { rack: 'a', shelf: 'b' } }));
  await checkOn(() => ({ id: 1, "it's": { rack: 'a' } }));
  expect((await place.run(['check'])).stdout).toContain(
    String.raw`If these keys are data (such as ids) and not fields: driftmend keys vendor 'it'\''s'`,
  );
  expect((await place.run(['keys', 'vendor', "it's"])).code).toBe(0);
  expect(await place.check()).toMatchObject({ state: 'trusted', findings: [] });
  await place.approve();
  expect(place.read('baselines/vendor.json')).not.toContain('rack');
});
