import { buildSchema, getIntrospectionQuery, graphqlSync } from 'graphql';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { separateSecrets } from '../../ui/src/views/settings/draft.ts';
import { BOARD_TOKEN, boardVendor } from '../support/boards.ts';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { repositoryPath, serve, watching, workspace } from '../support/cli.ts';
import { V1 } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { speakingMcp } from '../support/mcp.ts';

test('typed secrets leave the settings, wherever they were typed', () => {
  const saved = { source: { headers: { 'X-Old-Key': 'written by hand' } } };
  const source = {
    url: 'https://vendor.example/?v=2&api_key=a%2Bb',
    auth: { type: 'basic', username: 'ann', password: 'pw' },
    headers: { ...saved.source.headers, 'X-Api-Key': 'k', Accept: 'text/plain', 'X-Token': '${TOKEN}' },
    args: ['--token', 't1', '--secret=t2', '--port', '80'],
  };
  const { config, secrets } = separateSecrets(
    'crm',
    { source, accounts: { acme: { context: { token: 't3' } } } },
    saved,
  );
  expect(Object.values(secrets)).toEqual(['a+b', 'pw', 'k', 't1', 't2', 't3']);
  expect(config).toEqual({
    source: {
      url: 'https://vendor.example/?v=2&api_key={{context.url_api_key}}',
      auth: { ...source.auth, password: '{{context.auth_password}}' },
      headers: { ...source.headers, 'X-Api-Key': '{{context.headers_X_Api_Key}}' },
      args: ['--token', '{{context.args_token}}', '--secret={{context.args_secret}}', '--port', '80'],
    },
    accounts: { acme: { context: { token: { stored: 'crm/accounts_acme_context_token' } } } },
  });
});

test('a login in a URL becomes authentication with a stored password', () => {
  const { config, secrets } = separateSecrets('crm', { source: { url: 'https://bob:p%40ss@vendor.example/spec' } });
  expect([config.source, secrets]).toEqual([
    {
      url: 'https://vendor.example/spec',
      auth: { type: 'basic', username: 'bob', password: '{{context.auth_password}}' },
    },
    { auth_password: 'p@ss' },
  ]);
});

describe.skipIf(hasNoBrowser)('settings', () => {
  test('adds a target of each source type, after testing its connection', async () => {
    const vendor = await listen((request, response) => {
      if (request.path === '/mcp') return speakingMcp()(request, response);
      if (request.path === '/graphql')
        return graphqlSync({ schema: buildSchema('type Query { parcel: ID }'), source: getIntrospectionQuery() });
      return request.path === '/spec' ? V1 : { contacts: [{ id: 1 }] };
    });
    new WebSocketServer({ server: vendor.server }).on('connection', (socket) =>
      socket.on('message', (text) => {
        const { header, body } = JSON.parse(text);
        socket.send(
          JSON.stringify({
            status: 'success',
            header,
            body: { tool: body.tool, result: [{ name: 'weigh', description: 'Weighs', args: {} }] },
          }),
        );
      }),
    );
    const place = workspace({ 'driftmend.yaml': 'targets: {}\n', 'spec.json': V1 });
    const { url } = await serve(place, undefined, ['--allow-local-targets']);
    const { page, go, field, press, decide, expectText, expectSound } = await browse(url);
    await expectText('Nothing is watched yet');
    await expectSound();
    const sources: [string, Record<string, string>, string][] = [
      ['A spec at a URL', { URL: `${vendor.url}/spec` }, 'openapi'],
      ['A REST API', { 'Base URL': vendor.url, 'Name of probe 1': 'contacts', 'path of probe 1': '/contacts' }, 'json'],
      ['A GraphQL API', { URL: `${vendor.url}/graphql` }, 'graphql'],
      ['A remote MCP server', { URL: `${vendor.url}/mcp` }, 'mcp'],
      [
        'A local MCP server',
        { Command: process.execPath, Arguments: repositoryPath('examples/depot/server.js') },
        'mcp',
      ],
      ['A WebSocket tool server', { URL: vendor.url.replace('http', 'ws') }, 'mcp'],
      ['A file', { Path: 'spec.json' }, 'openapi'],
    ];
    for (const [index, [type, answers, kind]] of sources.entries()) {
      await go('/add/form');
      await page.getByRole('radio', { name: type }).check();
      for (const [label, text] of Object.entries({ Name: `t${index}`, ...answers })) await field(label).fill(text);
      await press('Test connection');
      await expectText(`It works: ${kind}`);
      if (index === 1) await expectSound();
      await press('Save');
      await expectText('It has no baseline yet');
    }
    await expectSound();
    await decide('Approve…', 'Approve');
    await expectText('It is as you approved it');
    expect((await place.json(['check'])).targets.map(({ state }) => state)).toEqual([
      ...Array(6).fill('unapproved'),
      'trusted',
    ]);
  }, 120_000);

  test('edits the file, keeps a secret out of it, and refuses an older copy', async () => {
    const vendor = await listen(({ headers }, response) =>
      headers.authorization === 'Bearer typed-secret' ? V1 : response.writeHead(401).end(),
    );
    const text = `targets:\n  crm:\n    # ask Dana\n    source: { type: http, url: "${vendor.url}" }\n    trafficDays: 7\n`;
    const place = workspace({ 'driftmend.yaml': text });
    const { url } = await serve(place);
    const { page, go, field, press, decide, expectText, expectSound } = await browse(url, {
      path: '/targets/crm/edit',
      refusals: [409, 404],
    });
    await press('Test connection');
    await expectText('401');
    await field('Tags').fill('mine');
    place.write('driftmend.yaml', `${text}    tags: [theirs]\n`);
    await press('Save');
    await expectText('crm has been changed since');
    await expectSound();
    await press('Drop my edit and load it again');
    await expect.poll(() => field('Tags').inputValue()).toBe('theirs');

    await field('Authentication').selectOption('bearer');
    await field('Token').fill('typed-secret');
    await press('YAML, with every setting');
    await field('Settings').fill((await field('Settings').inputValue()).replace('trafficDays: 7', 'trafficDays: 9'));
    await press('Save');
    await expectText('It has no baseline yet');
    expect(place.read('driftmend.yaml')).toMatch(/# ask Dana[^]*trafficDays: 9[^]*theirs[^]*stored: crm\/auth_token/);
    expect(place.read('driftmend.yaml')).not.toContain('typed-secret');

    await go('/targets/crm/edit');
    await decide('Remove…', 'Remove it');
    await expectText('Nothing is watched yet');
    await go('/import');
    await page.getByRole('textbox').fill(JSON.stringify({ mcpServers: { tools: { url: vendor.url } } }));
    await press('Import');
    await expectText('Added tools');
  });

  test("adds an account through dropdowns that follow each other's answers", async () => {
    const { source, setup } = await boardVendor();
    const place = watching(source, { setup });
    const { url } = await serve(place);
    const { page, field, follow, press, decide, expectText, expectSound } = await browse(url, { refusals: [404] });
    await follow('Add account');
    await field('Account name').fill('acme');
    expect(await field('space').isDisabled()).toBe(true);
    await field('token').fill('typed-wrong');
    await page.keyboard.press('Tab');
    await expectText('401');
    await field('token').fill(BOARD_TOKEN);
    await page.keyboard.press('Enter');
    await field('space').selectOption('Ops');
    await field('${HOME}').check();
    await expectSound();
    await press('Test and add');
    await expectText('It has no baseline yet');
    expect(place.read('accounts/vendor/acme.yaml')).toMatch(
      /stored: vendor\+acme\/token\n {2}space: 2\n {2}boards:\n {4}- \$\$\{HOME\}/,
    );

    await follow('Edit account');
    await field('token').fill(BOARD_TOKEN);
    await page.keyboard.press('Enter');
    await field('space').selectOption('Ops');
    await press('Test and replace');
    await expect.poll(() => place.read('accounts/vendor/acme.yaml')).not.toContain('HOME');
    await follow('Edit account');
    await decide('Remove…', 'Remove it');
    expect(place.list('accounts/vendor')).toEqual([]);
  });
});
