import { describe, expect, it } from 'vitest';
import { declaredIn } from '../../src/lifecycle/declared/index.ts';
import { datesInProse } from '../../src/lifecycle/prose.ts';
import { readLifecycle } from '../../src/lifecycle/response.ts';
import { read } from '../support/compare.ts';
import { object, ref, returning, STRING, spec, tool } from '../support/contracts.ts';

const JUNE = '2031-06-30T00:00:00.000Z';
const lifecycle = (headers, more = {}, signals = []) =>
  readLifecycle(
    {
      url: 'https://a.example/v1/parcels',
      status: 200,
      headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value].flat()])),
      ...more,
    },
    signals,
  );

describe('a response', () => {
  it.each([
    [{ sunset: 'Mon, 30 Jun 2031 00:00:00 GMT' }, { sunsetAt: JUNE }],
    [{ sunset: 'Monday, 30-Jun-31 00:00:00 GMT' }, { sunsetAt: JUNE }],
    [{ sunset: 'Mon Jun 30 00:00:00 2031' }, { sunsetAt: JUNE }],
    [{ sunset: '2031-06-30T02:00:00+02:00' }, { sunsetAt: JUNE }],
    [{ sunset: ['2032-01-01', '2031-06-30'] }, { sunsetAt: JUNE }],
    [
      { sunset: 'next summer' },
      { sunsetAt: undefined, unreadableDate: 'next summer', evidence: ['sunset: next summer'] },
    ],
    [{ sunset: '2031-02-30' }, { sunsetAt: undefined, unreadableDate: '2031-02-30' }],
    [{ deprecation: `@${Date.parse(JUNE) / 1000}` }, { deprecatedAt: JUNE }],
    [{ deprecation: 'version="2020-01-01"' }, { deprecatedAt: undefined }],
    [
      { deprecation: 'true', link: '</v2/parcels>; rel="successor-version", <?p=2>; rel=next' },
      { successor: 'https://a.example/v2/parcels', links: ['https://a.example/v2/parcels'] },
    ],
    [{ deprecation: 'true', link: '<javascript:alert(1)>; rel=deprecation' }, { links: [] }],
    [
      { warning: '299 - "Deprecated; will be removed on June 30, 2031. Use /v2/parcels instead."' },
      { sunsetAt: JUNE, successor: '/v2/parcels' },
    ],
    [{ 'acme-sunset-date': '2031-06-30' }, { sunsetAt: JUNE }],
    [{ 'x-api-version': 'v2' }, { evidence: ['x-api-version: v2'] }],
  ])('with %j is deprecated', (headers, facts) => {
    expect(lifecycle(headers)).toMatchObject({ deprecated: true, ...facts });
  });

  it.each([
    [{ deprecation: 'false' }],
    [{ link: '<https://a.example/policy>; rel=deprecation' }],
    [{ warning: '299 - "Slow today; see https://a.example/deprecations"' }],
    [{ 'x-api-version': '1.4.2' }],
    [{ 'x-api-version': 'v1' }],
  ])('with %j is not', (headers) => {
    expect(lifecycle(headers).deprecated).toBe(false);
  });

  it('can say it by its status, its body, or a version asked for in a header', () => {
    expect(lifecycle({}, { status: 410 }).deprecated).toBe(true);
    expect(lifecycle({}, { body: { warnings: [{ message: 'This call is deprecated' }] } }).deprecated).toBe(true);
    expect(lifecycle({}, { body: { data: [{ warning: 'deprecated' }] } }).deprecated).toBe(false);
    expect(lifecycle({ 'api-version': '2031-01' }, { requestHeaders: { 'api-version': '2030-01' } }).deprecated).toBe(
      true,
    );
  });

  it("is read by the user's own rows too", () => {
    expect(
      lifecycle({}, { body: { meta: { eol: '2031-06-30' } } }, [{ field: 'meta.eol', means: 'sunsetAt' }]).sunsetAt,
    ).toBe(JUNE);
  });
});

it.each([
  [
    'Deprecated since 2030-01-01, and removed on 30 June 2031.',
    { deprecatedAt: '2030-01-01T00:00:00.000Z', sunsetAt: JUNE },
  ],
  ['It is deprecated. On June 30th, 2031 it will be turned off.', { sunsetAt: JUNE }],
  ['Deprecated: migrate to version 2031-06-30.', {}],
  ['Deprecated, see https://a.example/removal/2031-06-30', {}],
])('dates in "%s"', (text, dates) => {
  expect(datesInProse(text)).toEqual(dates);
});

describe('a contract', () => {
  const declared = async (document) =>
    (await declaredIn(await read(document))).map(({ subjects, path, sunsetAt, successor, unreadableDate }) => ({
      subjects,
      path,
      sunsetAt,
      successor,
      unreadableDate,
    }));

  it('in OpenAPI declares operations, parameters and shared fields', async () => {
    const paths = {
      '/a': {
        get: returning(ref('Page'), {
          deprecated: true,
          'x-sunset': '2031-06-30',
          description: 'Lists. Deprecated: use `GET /b` instead.',
        }),
      },
      '/b': {
        get: returning(ref('User'), {
          'x-github': { removalDate: 'soon' },
          parameters: [{ name: 'q', in: 'query', deprecated: true }],
        }),
      },
      '/c': { get: returning(object({ deprecated: { type: 'boolean', default: true } })) },
    };
    const schemas = {
      Page: object({ first: ref('User') }),
      User: object({ fax: { ...STRING, deprecated: true } }),
      Unused: { deprecated: true },
    };
    expect(await declared(spec(paths, schemas))).toEqual([
      { subjects: ['GET /a'], sunsetAt: JUNE, successor: 'GET /b' },
      { subjects: ['GET /b'], unreadableDate: 'soon' },
      { subjects: ['GET /b'], path: 'q' },
      { subjects: ['GET /b', 'GET /a'], path: 'User.fax' },
    ]);
  });

  it('in GraphQL declares fields, arguments and values', async () => {
    const sdl = `type Query { me(old: Int @deprecated): User, viewer: User @deprecated(reason: "Use \`me\`. Removal on 2031-06-30 UTC.") }
      type User { role: Role } enum Role { A B @deprecated(reason: "Use A instead.") }`;
    expect(await declared(sdl)).toEqual([
      { subjects: ['Query.me'], path: 'Query.me(old:)' },
      { subjects: ['Query.viewer'], sunsetAt: JUNE, successor: 'me' },
      { subjects: ['Query.me', 'Query.viewer'], path: 'Role.B', successor: 'A' },
    ]);
  });

  it.each([
    ['Reads a file. DEPRECATED: Use fetch instead.', [{ successor: 'fetch' }]],
    ['[Deprecated] Reads a file.', [{}]],
    [
      'Reads. This tool will be removed on 2031-06-30; call fetch from now on.',
      [{ sunsetAt: JUNE, successor: 'fetch' }],
    ],
    ['`load` is deprecated in favor of the `get_file` tool.', [{ successor: 'get_file' }]],
    ['Deprecated. Do not use in new code.', [{}]],
    ['Lists deprecated packages, and says whether a version is deprecated.', []],
    ['Deprecated packages are listed first.', []],
    ['Replaces read, which is deprecated.', []],
  ])('in MCP reads "%s"', async (description, expected) => {
    expect(await declared([tool('load', {}, { description }), tool('fetch')])).toEqual(
      expected.map((facts) => ({ subjects: ['load'], ...facts })),
    );
  });
});
