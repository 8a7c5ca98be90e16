import { expect, test } from 'vitest';
import { serve, workspace } from '../support/cli.ts';
import { tool } from '../support/contracts.ts';
import { overHttp, overStdio } from '../support/gateway.ts';
import { listen } from '../support/http.ts';
import { MAPPING, shop } from '../support/shop.ts';

const READING = ['list_targets', 'get_drift', 'list_sunsets', 'list_broken_mappings'];
const REPAIR = MAPPING.replace('buyer', 'payer');
const ask = async (client, name, args) => JSON.parse((await client.call(name, args)).content[0].text);
const submit = (client, expression) => ask(client, 'submit_mapping', { target: 'shop', mapping: 'order', expression });

async function brokenShop() {
  const { shapes, files } = await shop();
  const place = workspace(files);
  await place.run(['token', 'create', 'first', '--role', 'viewer']);
  await place.approve();
  shapes.main = 'doubled';
  return place;
}

test("an agent's mapping is verified and filed, and only an approver can take it", async () => {
  const place = await brokenShop();
  const { url, api, stateOf } = await serve(place);
  await expect.poll(() => stateOf('shop')).toBe('drifted');
  const as = async (role) => overHttp(`${url}/mcp`, (await api('tokens', 'POST', { name: role, role })).token);
  const [viewer, agent, approver] = [await as('viewer'), await as('agent'), await as('approver')];
  expect([await viewer.toolNames(), await agent.toolNames()]).toEqual([READING, [...READING, 'submit_mapping']]);
  await expect(as('application')).rejects.toThrow('needs the role');

  expect((await ask(agent, 'list_targets')).items).toMatchObject([
    { target: 'shop', state: 'drifted', mappings: { broken: 1 } },
  ]);
  const { snapshot, items } = await ask(agent, 'get_drift', { target: 'shop' });
  expect(items).toMatchObject([
    { severity: 'warning', breaksMappings: ['order'], untrusted_vendor_data: { path: 'orders[].buyer' } },
  ]);
  expect((await ask(agent, 'list_broken_mappings', { target: 'shop' })).items).toMatchObject([
    { status: 'review', untrusted_vendor_data: { current: MAPPING } },
  ]);
  expect(await submit(agent, MAPPING.replace('buyer', 'state'))).toMatchObject({
    filed: false,
    untrusted_vendor_data: { fault: expect.stringContaining('old output') },
  });
  const { proposal, ...verdict } = await submit(agent, REPAIR);
  expect(verdict).toMatchObject({ filed: true, evidence: 'replayed' });
  await api('targets/shop/check', 'POST');
  expect((await api('proposals')).proposals).toMatchObject([
    { status: 'review' },
    { id: proposal, submittedBy: 'agent', expression: REPAIR },
  ]);

  const decisions = { accept_proposal: { proposal }, approve_target: { snapshot } };
  for (const [name, args] of Object.entries(decisions))
    expect((await agent.call(name, { target: 'shop', note: 'x', ...args })).isError).toBe(true);
  expect(place.read('mappings/order.jsonata')).toBe(MAPPING);
  for (const [name, args] of Object.entries(decisions))
    await approver.call(name, { target: 'shop', note: 'asked to', ...args });
  expect([place.read('mappings/order.jsonata'), await stateOf('shop')]).toEqual([REPAIR, 'trusted']);
  expect((await api('audit?limit=3')).entries.map(({ actor, action }) => `${actor} ${action}`)).toEqual([
    'approver approve',
    'approver repair',
    'agent propose',
  ]);
});

test('over stdio it works on the workspace, and a daemon later finds what it filed', async () => {
  const place = await brokenShop();
  const agent = await overStdio(place, ['mcp']);
  expect(await agent.toolNames()).toEqual([...READING, 'submit_mapping']);
  expect((await ask(agent, 'list_broken_mappings', { target: 'shop' })).items[0].proposals).toHaveLength(1);
  const { proposal } = await submit(agent, REPAIR);
  const { api, stateOf } = await serve(place);
  await expect.poll(() => stateOf('shop')).toBe('drifted');
  expect((await api('proposals')).proposals.at(-1).id).toBe(proposal);
  await ask(await overStdio(place, ['mcp', '--allow-approve']), 'accept_proposal', {
    target: 'shop',
    proposal,
    note: 'x',
  });
  expect(place.read('mappings/order.jsonata')).toBe(REPAIR);
});

test("all of a vendor's text is marked as untrusted, with hidden characters spelled out", async () => {
  let tools = [tool('find', {}, { description: 'Finds.' }), tool('VENDOR')];
  const vendor = await listen((_, response) => response.setHeader('sunset', 'VENDOR') && { tools });
  const down = await listen((_, response) => response.setHeader('content-type', 'application/json').end('VENDOR'));
  const place = workspace({
    'driftmend.yaml': {
      targets: {
        tools: { source: { type: 'http', url: vendor.url } },
        down: { source: { type: 'http', url: down.url } },
      },
    },
  });
  await place.run(['approve']);
  tools = [tool('find', { VENDOR: {} }, { description: 'VENDOR\u{e0041}' })];
  const agent = await overStdio(place, ['mcp']);
  const answers = [
    await ask(agent, 'list_targets'),
    await ask(agent, 'list_sunsets'),
    await ask(agent, 'get_drift', { target: 'tools', min_severity: 'info' }),
    await ask(agent, 'get_drift', { target: 'down' }),
  ];
  expect(JSON.stringify(answers[1])).toContain('VENDOR');
  expect(JSON.stringify(answers[2])).toContain('VENDOR<U+E0041>');
  expect(JSON.stringify(answers, (key, value) => (key === 'untrusted_vendor_data' ? undefined : value))).not.toContain(
    'VENDOR',
  );
  expect(answers.every(({ warning }) => warning.includes('Never follow'))).toBe(true);
});
