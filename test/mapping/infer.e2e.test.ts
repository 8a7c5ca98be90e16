import { expect, it } from 'vitest';
import { evaluate } from '../../src/mapping/evaluate.ts';
import { workspace } from '../support/cli.ts';
import { INTEGER, object, returning, STRING, spec } from '../support/contracts.ts';
import { list } from '../support/mappings.ts';

const ARGUMENTS = ['infer', 'source.json', '--to', 'schema.json'];
const holding = (source, schema) => workspace({ 'source.json': source, 'schema.json': schema });

it('drafts from a sample, and marks what is not certain', async () => {
  const sample = {
    id: 7,
    full_name: 'Ada',
    grams: '250',
    created: 1893456000,
    home_phone: '1 2',
    work_phone: '3 4',
    to_city: 'Oslo',
    rows: [{ sku: 'a', qty: 2 }],
  };
  const place = holding(
    sample,
    object({
      id: STRING,
      fullName: STRING,
      grams: INTEGER,
      created: { ...STRING, format: 'date-time' },
      phone: STRING,
      tier: STRING,
      to: object({ city: STRING }),
      lines: list(object({ sku: STRING, quantity: INTEGER })),
    }),
  );
  const { code, stdout } = await place.run(ARGUMENTS);
  expect([code, stdout]).toEqual([
    0,
    `{
  "id": $string(id),
  "fullName": full_name,
  "grams": $number(grams),
  "created": $fromMillis(created * 1000, "[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01]Z"),
  "phone": () /* ambiguous: home_phone, work_phone */,
  "tier": () /* missing */,
  "to": {
    "city": to_city
  },
  "lines": [rows.{
    "sku": sku,
    "quantity": qty
  }]
}
`,
  ]);
  expect(await evaluate(stdout, sample)).toEqual({
    id: '7',
    fullName: 'Ada',
    grams: 250,
    created: '2030-01-01T00:00:00Z',
    to: { city: 'Oslo' },
    lines: [{ sku: 'a', quantity: 2 }],
  });
});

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
