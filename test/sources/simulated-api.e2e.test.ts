import { expect, it } from 'vitest';
import { serve, watching } from '../support/cli.ts';
import { listen } from '../support/http.ts';

let state = Number(process.env.SEED ?? 20_300_131);
const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
const chance = (share) => random() < share;
const digits = () => Math.floor(random() * 1e6);
const maybe = (share, fields) => (chance(share) ? fields : {});

function contact() {
  return {
    id: digits(),
    email: `p${digits()}@example.com`,
    created_at: new Date(1.8e12 + digits() * 1000).toISOString(),
    score: chance(0.9) ? digits() : random(),
    nickname: chance(0.5) ? null : chance(0.2) ? '' : `n${digits()}`,
    deleted_at: chance(0.97) ? null : '2030-01-31T12:00:00Z',
    phone: chance(0.02) ? null : `${digits()}`,
    tags: chance(0.6) ? [] : ['a', 'b'],
    orders: chance(0.9) ? [] : [{ total: random(), ...maybe(0.8, { coupon: 'x' }) }],
    custom: Object.fromEntries(chance(0.5) ? [] : [[digits(), { value: 'v' }]]),
    ...maybe(0.98, { locale: 'en' }),
    ...maybe(0.5, { title: 't' }),
    ...maybe(0.02, { fax: 'f' }),
    ...maybe(0.05, { company: { name: 'c', ...maybe(0.7, { vat: chance(0.5) ? null : 'v' }) } }),
  };
}

it('random records raise no false alarm in 1,000 checks, and a real change is caught on the first', {
  timeout: 180_000,
}, async () => {
  let change = (record) => record;
  const vendor = await listen(() => ({ data: Array.from({ length: 50 }, () => change(contact())) }));
  const place = watching(
    { type: 'api', baseUrl: vendor.url, probes: { contacts: { path: '/contacts' } } },
    { schedule: '0 0 1 1 *' },
  );
  const { api } = await serve(place);
  const alarms = async () => {
    const { error, findings } = await api('targets/vendor/check', 'POST');
    return (
      error ??
      findings
        .filter(({ severity }) => severity !== 'info')
        .map(({ rule, path, renamedTo }) => [rule, path, renamedTo].join(' ').trim())
    );
  };

  // Twenty baselines, so that one lucky sample cannot carry the test.
  for (let baseline = 0; baseline < 20; baseline += 1) {
    expect((await api('targets/vendor/approve', 'POST')).status).toBe(200);
    for (let round = 0; round < 50; round += 1) expect(await alarms()).toEqual([]);
  }
  change = (record) => ({ ...record, email: undefined });
  expect(await alarms()).toEqual(['output-field-removed data[].email']);
  change = ({ created_at: createdAt, ...rest }) => ({ ...rest, createdAt });
  expect(await alarms()).toEqual(['output-field-removed data[].created_at createdAt']);
  change = (record) => ({ ...record, id: `${record.id}` });
  expect(await alarms()).toEqual(['output-type-changed data[].id']);
});
