import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/text/decode.ts';
import { changes, read } from '../support/compare.ts';
import { listen } from '../support/http.ts';
import { watching, workspace } from '../support/in-process.ts';

const flagged = async (...args) => (await changes(...args)).filter((line) => !line.startsWith('info'));

const discovery = (parameter = {}, properties = { heat: { type: 'integer' } }) => ({
  kind: 'discovery#restDescription',
  rootUrl: 'https://kilns.example/',
  schemas: { Kiln: { type: 'object', properties } },
  resources: {
    sites: {
      resources: {
        kilns: {
          methods: {
            get: {
              httpMethod: 'GET',
              path: 'v1/{+name}',
              flatPath: 'v1/kilns/{kilnsId}',
              parameters: { view: { type: 'string', location: 'query', ...parameter } },
              response: { $ref: 'Kiln' },
            },
          },
        },
      },
    },
  },
});

const csdl = (types, container = '<EntitySet Name="Kilns" EntityType="k.Kiln"/>', version = '4.0') =>
  `<edmx:Edmx xmlns:edmx="x" Version="${version}"><edmx:DataServices><Schema Namespace="pottery" Alias="k">${types}<EntityContainer Name="All">${container}</EntityContainer></Schema></edmx:DataServices></edmx:Edmx>`;
const kiln = (inside = '<Property Name="heat" Type="Edm.Int32"/>') =>
  `<EntityType Name="Kiln"><Property Name="id" Type="Edm.String"/>${inside}</EntityType>`;
const GAS = '<EntityType Name="Gas" BaseType="pottery.Kiln"><Property Name="valve" Type="Edm.String"/></EntityType>';
const fire = (more = '') => `<Action Name="fire" IsBound="true"><Parameter Name="it" Type="k.Kiln"/>${more}</Action>`;

const described = (field) => ({
  name: 'Kiln__c',
  fields: [
    {
      name: 'Fuel',
      soapType: 'xsd:string',
      type: 'string',
      length: 40,
      nillable: true,
      createable: true,
      updateable: true,
      ...field,
    },
  ],
});

const postman = (body, query = '') => ({
  info: { _postman_id: body },
  item: [{ request: { url: `https://kilns.example/kilns/${body.length}${query}` }, response: [{ code: 200, body }] }],
});

describe('by meaning', () => {
  it.each([
    [
      'Discovery: a required parameter',
      discovery(),
      discovery({ required: true }),
      ['breaking input-field-became-required view'],
    ],
    ['Discovery: a lost field', discovery(), discovery({}, {}), ['breaking output-field-removed heat']],
    [
      'OData: a lost property',
      csdl(kiln()),
      csdl(kiln('')),
      ['breaking input-field-removed heat', 'breaking output-field-removed heat'],
    ],
    ['OData: a new property and another alias', csdl(kiln('')), csdl(kiln()).replaceAll('"k', '"p'), []],
    [
      'OData: a lost derived type',
      csdl(kiln() + GAS),
      csdl(kiln()),
      ['breaking input-variant-removed', 'breaking output-field-removed valve'],
    ],
    [
      'OData: a required parameter',
      csdl(kiln() + fire()),
      csdl(kiln() + fire('<Parameter Name="cone" Type="Edm.Int32" Nullable="false"/>')),
      ['breaking input-required-field-added cone'],
    ],
    [
      'OData 2: a set that forbids deleting',
      csdl(kiln(), undefined, '1.0'),
      csdl(kiln(), '<EntitySet Name="Kilns" EntityType="k.Kiln" sap:deletable="false"/>', '1.0'),
      ['breaking subject-removed'],
    ],
    [
      'Salesforce: a shorter text',
      described(),
      described({ length: 20 }),
      ['breaking input-constraint-tightened Fuel'],
    ],
    ['Salesforce: a new label and type of text', described(), described({ label: 'Fuel used', type: 'textarea' }), []],
    [
      'Salesforce: a field that must be given',
      described({ nillable: false, defaultedOnCreate: true }),
      described({ nillable: false }),
      ['breaking input-field-became-required Fuel'],
    ],
    [
      'Postman: a field that an example lost',
      postman('{"heat":1}'),
      postman('{"name":"n2"}'),
      ['warning output-field-removed heat'],
    ],
    ['Postman: a lost parameter', postman('{}', '?fuel=gas'), postman('{}'), ['breaking input-field-removed fuel']],
  ])('%s', async (_, before, after, expected) => {
    expect(await flagged(before, after)).toEqual(expected);
  });

  it('keeps the source in the baseline, and narrows by code as for OpenAPI', async () => {
    const both = '<Property Name="heat" Type="Edm.Int32"/><Property Name="glaze" Type="Edm.String"/>';
    const code = 'const kiln = await fetch(`${base}/Kilns(${id})`);\nshow(kiln.heat);\n';
    const place = watching(
      { type: 'file', path: 'a.xml' },
      { code: ['app.js'] },
      { 'a.xml': csdl(kiln(both)), 'app.js': code },
    );
    await place.approve();
    expect(JSON.parse(place.read('baselines/vendor.json'))).toMatchObject({ kind: 'odata', contract: { Edmx: {} } });
    place.write('a.xml', csdl(kiln('')));
    const breaking = (await place.check()).findings.filter(({ severity }) => severity === 'breaking');
    expect([...new Set(breaking.map(({ path, usedAt }) => `${path} ${usedAt[0].line}`))]).toEqual(['heat 2']);
  });
});

const wsdl = (names) =>
  `<definitions><portType name="Kilns">${names.map((name) => `<operation name="${name}"/>`).join('')}</portType></definitions>`;
const proto = (fields) =>
  `// Kilns.\nsyntax = "proto3";\nenum Fuel { GAS = 0; }\nmessage Kiln { string id = 1; ${fields} }`;

it.each([
  [
    'AsyncAPI',
    (more, description) => ({
      asyncapi: '3.0.0',
      info: { version: `${description}` },
      channels: { a: { description }, ...(more && { b: {} }) },
    }),
  ],
  [
    'OpenRPC',
    (more, summary) => ({ openrpc: '1.2.6', methods: [{ name: 'a', summary, params: more ? [{ name: 'b' }] : [] }] }),
  ],
  ['Avro', (more, doc) => ({ type: 'record', name: 'Kiln', doc, fields: more ? [{ name: 'b', type: 'int' }] : [] })],
  [
    'AWS',
    (more, documentation) => ({
      metadata: {},
      operations: {},
      shapes: { A: { documentation, ...(more && { min: 1 }) } },
    }),
  ],
  ['protobuf', (more, comment) => proto(`/* ${comment} */ ${more ? 'int32 heat = 2;' : ''}`)],
  ['protobuf', (more) => proto(more ? 'int32 heat = 2;' : '').replaceAll('\n', '\r')],
  ['WSDL', (more) => wsdl(more ? ['a', 'b'] : ['a'])],
])('%s is compared as a document, in which any change of structure counts', async (name, make) => {
  expect(await flagged(make(false), make(true))).toEqual([expect.stringMatching(/^warning structure-added/)]);
  expect(await flagged(make(true), make(false))).toEqual([expect.stringMatching(/^breaking value-removed/)]);
  expect(await flagged(make(false, 'Old.'), make(false, 'New.'))).toEqual([]);
  const body = typeof make(true) === 'string' ? make(true) : JSON.stringify(make(true));
  const { url } = await listen((_, response) => response.end(body));
  expect(await workspace().json(['inspect', url])).toMatchObject({
    kind: 'document',
    notes: [expect.stringContaining(name)],
  });
});

it('a baseline that holds such a format as a sample keeps its kind, with a note on how to switch', async () => {
  const source = { type: 'http', url: (await listen(() => discovery())).url };
  const place = watching(source, { kind: 'json' });
  await place.approve();
  place.write('driftmend.yaml', { targets: { vendor: { source } } });
  expect(await place.check()).toMatchObject({
    state: 'trusted',
    kind: 'json',
    notes: expect.arrayContaining([expect.stringContaining('Set "kind: discovery"')]),
  });
});

it.each([
  [
    'a:\n  b: [\n    1.10,\n  ]\n  version: 1.10\n  1.50: 9007199254740993',
    { a: { b: [1.1], version: '1.10', '1.50': 9_007_199_254_740_993n } },
  ],
  ['a:\n  b: "one\ntwo"\n  c: &c { d: no }\n  e: { <<: *c }', { a: { b: 'one two', c: { d: 'no' }, e: { d: 'no' } } }],
  ['at: !!timestamp 2030-01-01\nnone:', { at: '2030-01-01', none: null }],
])('reads YAML that PyYAML reads: %j', async (text, expected) => {
  expect((await read(text)).content).toEqual(expected);
});

it('honours a declared charset, unless the bytes are UTF-8', async () => {
  const czech = (head = '') => Buffer.from(`${head}po\xe8et`, 'latin1');
  expect(decodeText(czech(), 'a', 'ISO-8859-2')).toBe('počet');
  expect(decodeText(czech('<?xml version="1.0" encoding="windows-1250"?>'), 'a')).toContain('počet');
  expect(decodeText(Buffer.from('počet'), 'a', 'ISO-8859-1')).toBe('počet');
});
