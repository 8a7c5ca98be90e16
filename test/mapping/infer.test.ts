import { expect, it } from 'vitest';
import { evaluate } from '../../src/mapping/evaluate.ts';
import { INTEGER, object, returning, STRING, spec } from '../support/contracts.ts';
import { workspace } from '../support/in-process.ts';
import { list } from '../support/mappings.ts';

const ARGUMENTS = ['infer', 'source.json', '--to', 'schema.json'];
const holding = (source, schema) => workspace({ 'source.json': source, 'schema.json': schema });

it("finds the records in an operation's envelope", async () => {
  const parcel = object({
    parcel_id: { type: ['integer', 'null'] },
    state: { enum: ['SENT'] },
    label: STRING,
    size: STRING,
  });
  const api = spec({ '/parcels': { get: returning(object({ parcels: list(parcel) })) }, '/ping': { get: {} } });
  const place = holding(
    api,
    list(object({ id: STRING, state: { enum: ['sent'] }, labels: list(STRING), size: INTEGER })),
  );
  const { expression, fields } = await place.json([...ARGUMENTS, '--subject', 'GET /parcels']);
  expect(fields).toEqual([
    { path: '[].id', source: 'parcels[].parcel_id', candidates: [] },
    { path: '[].state', source: 'parcels[].state', candidates: [] },
    { path: '[].labels[]', source: 'parcels[].label', candidates: [] },
    { path: '[].size', candidates: ['parcels[].size'] },
  ]);
  const parcels = [{ parcel_id: null, state: 'SENT', label: 'x' }, { parcel_id: 3 }];
  expect(await evaluate(expression, { parcels })).toEqual([
    { state: 'sent', labels: ['x'] },
    { id: '3', labels: [] },
  ]);
});

it('gives a list for a list of any length', async () => {
  const { expression } = await holding([{ ID: 'a' }], list(object({ id: STRING }))).json(ARGUMENTS);
  for (const ids of [[], ['a'], ['a', 'b']])
    expect(
      await evaluate(
        expression,
        ids.map((ID) => ({ ID })),
      ),
    ).toEqual(ids.map((id) => ({ id })));
});

it("keeps a vendor's keys inert, in comments and in paths", async () => {
  const sample = { 'phone */ a': 'x', 'phone /* b': 'y', 'note\u001b': 'z' };
  const { stdout } = await holding(sample, object({ phone: STRING, note: STRING })).run(ARGUMENTS);
  expect(stdout).toBe(
    '{\n  "phone": () /* ambiguous: phone * / a, phone /* b */,\n  "note": $lookup($, "note\\u001b")\n}\n',
  );
  expect(await evaluate(stdout, sample)).toEqual({ note: 'z' });
});

it('stops at a schema that contains itself', async () => {
  const tree = object({ label: STRING, parent: { $ref: '#' } });
  const { expression } = await holding({ label: 'x' }, tree).json(ARGUMENTS);
  expect(expression).toBe('{\n  "label": label,\n  "parent": () /* nested too deeply */\n}');
});

it.each([
  [{ id: 1 }, STRING, 'the schema to map to declares no properties'],
  [{ id: 1 }, [], 'is not a JSON Schema'],
  [spec({ '/a': { get: {} }, '/b': { get: {} } }), object({ id: STRING }), 'the contract has 2 subjects'],
])('exits 1 on bad input (%#)', async (source, schema, message) => {
  expect(await holding(source, schema).run(ARGUMENTS)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});
