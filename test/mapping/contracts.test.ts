import { describe, expect, it } from 'vitest';
import { loadKind } from '../../src/contracts/registry.ts';
import { mendBetweenContracts } from '../../src/mapping/contract/mend.ts';
import { INTEGER, object, ref, returning, STRING, spec, tool } from '../support/contracts.ts';
import { list, mendBetween } from '../support/mappings.ts';

const between = (source, before, after, more = {}) =>
  mendBetween('json-schema', source, object(before), object(after), more);
const read = async (kind, document, options = {}) => (await loadKind(kind)).read(document, 'test', options);

describe('declared fields', () => {
  it.each([
    [
      'recased',
      'tracking_code',
      { tracking_code: STRING },
      { trackingCode: STRING },
      'trackingCode',
      { trackingCode: 'x' },
      'x',
    ],
    [
      'nested',
      'sender_city',
      { sender_city: STRING },
      { sender: object({ city: STRING }) },
      'sender.city',
      { sender: { city: 'x' } },
      'x',
    ],
    [
      'hoisted',
      'sender.city',
      { sender: object({ city: STRING }) },
      { sender_city: STRING },
      'sender_city',
      { sender_city: 'x' },
      'x',
    ],
    [
      'announced',
      'label',
      { label: { ...STRING, description: 'Use `caption` instead.' } },
      { caption: STRING, note: STRING },
      'caption',
      { caption: 'x' },
      'x',
    ],
    ['retyped id', 'id', { id: STRING }, { id: INTEGER }, '$string(id)', { id: 7 }, '7'],
    [
      'recased enum',
      'state = "sent"',
      { state: { enum: ['sent', 'lost'] } },
      { state: { enum: ['SENT', 'LOST'] } },
      'state = "SENT"',
      { state: 'SENT' },
      true,
    ],
    [
      'redated',
      'sent',
      { sent: { ...INTEGER, format: 'unix-time' } },
      { sent: { ...STRING, format: 'date-time' } },
      '$floor($toMillis(sent) / 1000)',
      { sent: '2030-01-01T00:00:00Z' },
      1893456000,
    ],
    [
      'recased map',
      'extra_data.colour',
      { extra_data: { additionalProperties: STRING } },
      { extraData: { additionalProperties: STRING } },
      'extraData.colour',
      { extraData: { colour: 'x' } },
      'x',
    ],
  ])('repairs a field: %s', async (_, source, before, after, expression, body, output) => {
    const result = await between(source, before, after);
    expect(result).toMatchObject({ status: 'repaired', evidence: 'inferred', expression });
    expect(await result.run(body)).toEqual(output);
  });

  it.each([
    ['gone', 'grams', { id: STRING, grams: INTEGER }, { id: STRING }, 'grams'],
    ['an id that may no longer be digits', 'id', { id: INTEGER }, { id: STRING }, 'id'],
    ['two successors', 'phone', { phone: STRING }, { home_phone: STRING, work_phone: STRING }, 'phone'],
    ['another unit', 'wait_seconds', { wait_seconds: INTEGER }, { wait_ms: INTEGER }, 'wait_seconds'],
    ['a map that is gone', 'extra.colour', { id: STRING, extra: { type: 'object' } }, { id: STRING }, 'extra.colour'],
    ['gone from an open object', 'grams', { grams: INTEGER }, {}, 'grams'],
  ])('asks for review: %s', async (_, source, before, after, path) => {
    expect(await between(source, before, after)).toMatchObject({
      status: 'review',
      expression: source,
      breaks: [{ path, repaired: false }],
    });
  });

  it('leaves a field that is only deprecated', async () => {
    const after = { label: { ...STRING, deprecated: true, description: 'Use caption instead.' }, caption: STRING };
    expect(await between('label', { label: STRING }, after)).toMatchObject({
      status: 'unaffected',
      evidence: 'inferred',
      edits: [],
    });
  });

  it('keeps a field whose type is no longer stated, without looking for another', async () => {
    const box = (label) => object({ label, width: INTEGER, height: INTEGER });
    const { expression, edits } = await between('box.label', { box: box(STRING) }, { crate: box({}) });
    expect(expression).toBe('crate.label');
    expect(edits[0].reason).toBe('it has the same name');
  });

  it.each([
    [10, false],
    [40, true],
  ])('names at most ten of %i fields that left an object which is passed on', async (count, saysMore) => {
    const many = (name) => object(Object.fromEntries(Array.from({ length: count }, (_, at) => [name + at, STRING])));
    const { status, breaks } = await between(
      '{ "owner": owner }',
      { unread: many('x'), owner: object({ id: STRING, details: many('y') }) },
      { owner: object({ id: STRING }) },
    );
    expect(status).toBe('review');
    expect(breaks.map(({ path }) => path)).toEqual(Array.from({ length: 10 }, (_, at) => `owner.details.y${at}`));
    expect(breaks[9].reason.endsWith('More fields changed too')).toBe(saysMore);
  });

  it('reads the body under a root', async () => {
    const result = await between(
      '{"n": body.full_name}',
      { full_name: STRING },
      { fullName: STRING },
      { root: 'body' },
    );
    expect(result.expression).toBe('{"n": body.fullName}');
    expect(await result.run({ body: { fullName: 'x' } })).toEqual({ n: 'x' });
  });

  it('refuses a mapping that reads nothing declared', async () => {
    await expect(between('other', { id: STRING }, { id: STRING })).rejects.toThrow(
      'it yields nothing on the old shape',
    );
  });
});

describe('OpenAPI', () => {
  const parcel = object({ id: STRING, grams: INTEGER });
  const before = spec({ '/parcels': { get: returning(list(parcel)) }, '/parcels/{id}': { get: returning(parcel) } });

  it('follows an envelope', async () => {
    const after = spec({ '/parcels': { get: returning(object({ data: list(parcel), next: STRING })) } });
    const result = await mendBetween('openapi', '$.{"g": grams}', before, after, { subject: 'GET /parcels' });
    expect(result).toMatchObject({ status: 'repaired', expression: '$.data.{"g": grams}' });
    expect(await result.run({ data: [{ grams: 1 }, { grams: 2 }] })).toEqual([{ g: 1 }, { g: 2 }]);
  });

  it('follows a renamed path parameter, and reports a subject that is gone', async () => {
    const after = spec({ '/parcels/{parcelId}': { get: returning(parcel) } });
    const of = (subject) => mendBetween('openapi', 'grams', before, after, { subject });
    expect(await of('GET /parcels/{id}')).toMatchObject({ status: 'unaffected' });
    expect(await of('GET /parcels')).toMatchObject({
      status: 'review',
      breaks: [{ path: '$', change: 'the subject is gone', repaired: false }],
    });
  });

  it.each([
    [{}, 'the contract has 2 subjects; name one, such as "GET /parcels"'],
    [{ subject: 'GET /parcel' }, 'the contract has no subject "GET /parcel". Did you mean "GET /parcels"?'],
    [{ subject: 'GET /parcels', direction: 'input' }, 'the contract does not describe the input of GET /parcels'],
  ])('refuses %o', async (more, message) => {
    await expect(mendBetween('openapi', 'grams', before, before, more)).rejects.toThrow(message);
  });

  it('follows a deep path through schemas that all refer to each other', async () => {
    const names = Array.from({ length: 40 }, (_, index) => `link${index}`);
    const web = (leaf) => {
      const node = () => object({ [leaf]: STRING, ...Object.fromEntries(names.map((name) => [name, ref(name)])) });
      return spec(
        { '/web': { get: returning(ref('link0')) } },
        Object.fromEntries(names.map((name) => [name, node()])),
      );
    };
    const path = 'link1.link2.link3.link4.link5.link6';
    expect(await mendBetween('openapi', `${path}.full_name`, web('full_name'), web('fullName'))).toMatchObject({
      status: 'repaired',
      expression: `${path}.fullName`,
    });
  });
});

describe('other kinds', () => {
  it("reads a tool's output schema, or its sampled results", async () => {
    const declared = (name) => ({ tools: [tool('find', {}, { outputSchema: object({ [name]: STRING }) })] });
    const sampled = (name) =>
      read('mcp', {
        tools: [tool('find')],
        toolCallSamples: [{ name: 'find', result: { structuredContent: { [name]: 'x' } } }],
      });
    for (const catalog of [declared, sampled]) {
      const result = await mendBetween('mcp', 'top_hit', await catalog('top_hit'), await catalog('topHit'));
      expect(result).toMatchObject({ status: 'repaired', expression: 'topHit' });
    }
  });

  it("reads a probe's shape, in which an empty list or a rare field's absence is no change", async () => {
    const probe = (data) => read('json', { parcels: { status: 200, data } }, { holdsObservations: true });
    const before = await probe({ rows: [{ at: 1.7e9, note: 'x' }, { at: 1.8e9 }] });
    const to = async (data) => mendBetween('json', 'rows.{"at": at, "note": note}', before, await probe(data));
    expect(await to({ rows: [] })).toMatchObject({ status: 'unaffected' });
    expect(await to({ rows: [{ at: 1.9e9 }] })).toMatchObject({ status: 'unaffected' });
    const rescaled = await to({ rows: [{ at: 1.9e12 }] });
    expect(rescaled.expression).toBe('rows.{"at": $floor(at / 1000), "note": note}');
    expect(await rescaled.run({ rows: [{ at: 1.9e12 }] })).toEqual({ at: 1.9e9 });
  });

  it('reads a GraphQL response', async () => {
    const sdl = (fields) => read('graphql', `type Query { parcel(id: ID!): Parcel } type Parcel { id: ID! ${fields} }`);
    const before = await sdl('label: String @deprecated(reason: "Use `caption`.")');
    const result = await mendBetween('graphql', 'data.parcel.label', before, await sdl('caption: String'));
    expect(result).toMatchObject({ status: 'repaired', expression: 'data.parcel.caption' });
  });

  it('refuses documents, and contracts of two kinds', async () => {
    await expect(mendBetween('document', 'a', {}, {})).rejects.toThrow('a contract of kind document describes no body');
    const [before, after] = [
      { kind: 'mcp', content: {} },
      { kind: 'json', content: {} },
    ];
    await expect(mendBetweenContracts({ source: 'a', before, after, direction: 'output' })).rejects.toThrow(
      'the old contract is of kind mcp and the new one of kind json',
    );
  });
});
