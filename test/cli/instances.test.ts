import { describe, expect, it } from 'vitest';
import { BOARD_TOKEN, boardVendor } from '../support/boards.ts';
import { summarise } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watching, workspace } from '../support/in-process.ts';

async function crm(files = {}, more = {}) {
  const answers = {};
  const vendor = await listen(({ path }) => answers[path] ?? { id: 1, name: 'a' });
  const target = {
    source: {
      type: 'api',
      baseUrl: `${vendor.url}/{{context.stage}}`,
      probes: { me: { path: '/{{context.tenant}}' } },
    },
    context: { stage: 'live', tenant: 'own' },
    environments: { staging: { context: { stage: 'sandbox' } } },
    accounts: { acme: { environment: 'staging', context: { tenant: 'acme' } } },
    ...more,
  };
  const place = workspace({
    'driftmend.yaml': { targets: { crm: target } },
    'accounts/crm/bolt.yaml': 'context: { tenant: bolt }',
    ...files,
  });
  const states = async (...names) =>
    Object.fromEntries(
      (await place.json(['check', ...names])).targets.map(({ id, state, baseline }) => [
        id,
        `${state} ${baseline?.from}`,
      ]),
    );
  return { vendor, answers, place, states };
}

it('merges account over environment over target, and gives each its baseline', async () => {
  const { vendor, answers, place, states } = await crm();
  await place.approve();
  expect(vendor.requests.map(({ path }) => path).sort()).toEqual([
    '/live/bolt',
    '/live/own',
    '/sandbox/acme',
    '/sandbox/own',
  ]);
  expect(place.list('baselines')).toEqual(['crm+bolt.json', 'crm.json', 'crm@staging+acme.json', 'crm@staging.json']);
  answers['/live/bolt'] = { id: 1 };
  expect(await states('crm', 'crm*+*')).toEqual({
    crm: 'trusted crm',
    'crm@staging+acme': 'trusted crm@staging+acme',
    'crm+bolt': 'drifted crm+bolt',
  });
});

it("compares an account without a baseline with its environment's, or else its target's", async () => {
  const { answers, place, states } = await crm();
  answers['/sandbox/own'] = answers['/sandbox/acme'] = { id: 1 };
  await place.run(['approve', 'crm']);
  expect(await states()).toEqual({
    crm: 'trusted crm',
    'crm@staging': 'unapproved undefined',
    'crm@staging+acme': 'drifted crm',
    'crm+bolt': 'trusted crm',
  });
  await place.run(['approve', 'crm@staging']);
  expect(await states('crm@staging+acme')).toEqual({ 'crm@staging+acme': 'trusted crm@staging' });
});

it('diffs two instances', async () => {
  const { answers, place } = await crm();
  answers['/sandbox/own'] = { id: 1 };
  const { code, findings } = await place.json(['diff', 'crm', 'crm@staging']);
  expect([code, summarise(findings)]).toEqual([2, ['warning output-field-removed name']]);
});

it('fails only the account whose value is missing', async () => {
  const { place } = await crm({
    'accounts/crm/bolt.yaml': 'context: { tenant: "${BOLT}" }',
    'accounts/crm/cole.yaml': 'context: { tenant: null }',
  });
  const { targets } = await place.json(['approve']);
  expect(targets.flatMap(({ error }) => error ?? [])).toEqual([
    expect.stringContaining('accounts/crm/bolt.yaml, line 1: context.tenant needs the variable BOLT'),
    'probe me: {{context.tenant}} has no value',
  ]);
});

it.each([
  [
    { 'accounts/crm/bolt.yaml': '\nenvironment: stagin' },
    'bolt.yaml, line 2: environment names no environment of crm. Did you mean "staging"?',
  ],
  [{ 'accounts/crm/bolt.yaml': 'contxt: {}' }, 'bolt.yaml, line 1: contxt is not a known key. Did you mean "context"?'],
  [{ 'accounts/crm/acme.yaml': '{}' }, 'crm already has an account named acme'],
  [{ 'accounts/erp/acme.yaml': '{}' }, 'there is no target named "erp"'],
  [{ 'accounts/crm/Big Co.yaml': '{}' }, "an account's name takes lower-case letters"],
])('refuses %j', async (files, message) => {
  expect(await (await crm(files)).place.run(['check'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});

describe('setup fields', () => {
  async function boards() {
    const { source, setup } = await boardVendor();
    const place = watching(source, { setup });
    const answer = (pairs, env) =>
      place.json(['setup', 'vendor', 'acme', ...pairs.flatMap((pair) => ['--set', pair])], env);
    return { place, answer };
  }

  it('ask in order, with live options, and write nothing until all hold', async () => {
    const { place, answer } = await boards();
    expect((await answer([])).questions).toMatchObject([{ name: 'token', problem: 'needs a value' }]);
    expect((await answer(['token=other'])).questions).toMatchObject([{ problem: 'must match ^typed-' }]);
    expect((await answer(['token=typed-wrong'])).error).toContain('401');
    const options = [
      { value: 1, label: 'Sales' },
      { value: 2, label: 'Ops' },
    ];
    expect(await answer([`token=${BOARD_TOKEN}`, 'space=3'])).toMatchObject({
      code: 1,
      questions: [{ name: 'space', problem: 'must be among its options', options }],
    });
    expect(place.list().filter((name) => name.startsWith('accounts'))).toEqual([]);
  });

  it("fill the account's context, with the secret in the encrypted store", async () => {
    const { place, answer } = await boards();
    expect((await answer([`token=${BOARD_TOKEN}`, 'space=2', 'boards=$${HOME}', 'boards=b'])).code).toBe(0);
    expect(place.read('accounts/vendor/acme.yaml')).toBe(
      'context:\n  token:\n    stored: vendor+acme/token\n  space: 2\n  boards:\n    - $${HOME}\n    - b\n  archived: false\n',
    );
    await place.approve();
    expect(await place.json(['check', 'vendor'])).toMatchObject({ code: 0, targets: [{ id: 'vendor+acme' }] });
    expect((await answer([`token=${BOARD_TOKEN}`, 'space=2'])).error).toContain('--replace');
    expect((await place.check({ DRIFTMEND_DATA: 'elsewhere' })).error).toContain('context.token is a stored secret');
  });
});
