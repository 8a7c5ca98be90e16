import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fixture, isRunning, watching } from '../support/cli.ts';
import { INTEGER, summarise, tool } from '../support/contracts.ts';

const SOURCE = { type: 'mcp', command: process.execPath, args: [fixture('mcp-server.js'), 'script.json'] };
const scripted = (script, source = {}, settings = {}) =>
  watching({ ...SOURCE, ...source }, settings, { 'script.json': script });
const pidsOf = (place) =>
  existsSync(join(place.folder, 'pids')) ? place.read('pids').trim().split('\n').map(Number) : [];
const contractOf = (place) => JSON.parse(place.read('baselines/vendor.json')).contract;

it('captures every page of every list, raw, and survives a declared list that is not there', async () => {
  const tools = [tool('c'), tool('a', {}, { vendorKey: 1 }), { name: 'b', inputSchema: {} }];
  const prompts = [{ name: 'greet' }];
  const resources = [{ uri: 'note://1', name: 'one' }];
  const capabilities = { tools: {}, prompts: {}, resources: {}, unheardOf: {} };
  const place = scripted({
    tools,
    prompts,
    resources,
    capabilities,
    instructions: 'Be kind.',
    pageSize: 1,
    fault: 'chatty',
  });
  await place.approve();
  expect(contractOf(place)).toEqual({
    clientCapabilities: ['elicitation', 'roots', 'sampling'],
    serverInfo: { name: 'scripted', version: '1.0.0' },
    protocolVersion: expect.any(String),
    capabilities,
    instructions: 'Be kind.',
    tools: [tools[1], tools[2], tools[0]],
    prompts,
    resources,
    resourceTemplates: [],
  });
});

it('reports a narrowed argument', async () => {
  const place = scripted({ tools: [tool('read', { head: { type: 'number' } })] });
  await place.approve();
  place.write('script.json', { tools: [tool('read', { head: INTEGER })] });
  const { code, findings } = await place.check();
  expect(code).toBe(2);
  expect(summarise(findings)).toEqual(['breaking input-type-narrowed head']);
  expect(findings[0].subjects).toEqual(['read']);
});

it('gives the server only the variables that its target names, and stores no secret', async () => {
  const place = scripted({ tools: [], showEnvironment: true }, { env: { API_KEY: '${KEY}', MODE: 'plain' } });
  await place.approve({ KEY: 'a-long-secret', OTHER_SECRET: 'unrelated', no_proxy: 'localhost' });
  const seen = JSON.parse(contractOf(place).instructions);
  expect(Object.keys(seen).sort()).toEqual(['API_KEY', 'HOME', 'MODE', 'PATH', 'USER', 'no_proxy']);
  expect(seen).toMatchObject({ API_KEY: 'REDACTED', MODE: 'plain' });
});

it('passes over a banner on standard output, with a note', async () => {
  const place = scripted({ tools: [tool('a')], fault: 'noise' });
  await place.approve();
  expect(await place.check()).toMatchObject({
    state: 'trusted',
    notes: [expect.stringContaining('which was ignored')],
  });
});

describe('a server that misbehaves is unreachable', () => {
  it.each([
    ['crash', 'ended (exit code 1) before it had answered: Error: the database is locked'],
    ['hang', 'limit of 4 s (limits.captureSeconds)'],
  ])('%s', async (fault, cause) => {
    const place = scripted({ tools: [tool('a')], fault }, {}, { limits: { captureSeconds: 4 } });
    expect(await place.check()).toMatchObject({ code: 1, state: 'unreachable', error: expect.stringContaining(cause) });
    expect(pidsOf(place).filter(isRunning)).toEqual([]);
  });

  it('with more pages than the limit', async () => {
    const place = scripted({ tools: [tool('a'), tool('b'), tool('c')], pageSize: 1 }, {}, { limits: { pages: 2 } });
    expect((await place.check()).error).toContain('limit of 2 pages');
  });

  it('or that does not exist', async () => {
    expect((await scripted({}, { command: 'no-such-server' }).check()).error).toBe(
      'cannot start "no-such-server": no such command',
    );
  });
});

describe('no process is left', () => {
  const BEHIND_SHELL = {
    command: 'sh',
    args: ['-c', `"${process.execPath}" "${fixture('mcp-server.js')}" script.json; true`],
  };

  it('of a server behind a shell that ignores SIGTERM and has a child', async () => {
    const place = scripted({ tools: [], stubborn: true }, BEHIND_SHELL);
    await place.approve();
    expect(pidsOf(place)).toHaveLength(2);
    await expect.poll(() => pidsOf(place).filter(isRunning)).toEqual([]);
  });

  it('when the check is interrupted', async () => {
    const place = scripted({ stubborn: true, fault: 'hang' }, BEHIND_SHELL);
    const { child, ended } = place.start(['check']);
    await expect.poll(() => pidsOf(place)).toHaveLength(2);
    child.kill('SIGINT');
    expect((await ended).code).toBe(130);
    await expect.poll(() => pidsOf(place).filter(isRunning)).toEqual([]);
  });
});
