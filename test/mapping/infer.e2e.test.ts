import { expect, it } from 'vitest';
import { evaluate } from '../../src/mapping/evaluate.ts';
import { workspace } from '../support/cli.ts';
import { INTEGER, object, STRING } from '../support/contracts.ts';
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
