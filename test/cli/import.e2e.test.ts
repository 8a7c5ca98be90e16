import { statSync } from 'node:fs';
import { join } from 'node:path';
import { parse as parseEnv } from 'dotenv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { fixture, workspace } from '../support/cli.ts';
import { contractOf } from '../support/mcp.ts';

const RANDOM = 'a1b2c3d4e5f6a7b8c9d0e1f2';
const targetsOf = (place) => parse(place.read('driftmend.yaml')).targets;
const mcp = (source, more = {}) => ({ source: { type: 'mcp', ...source }, ...more });

it("imports a client's servers, with their secrets moved to .env", async () => {
  const servers = {
    'My Files': {
      command: 'npx',
      args: [
        '-y',
        '@vendor/files@1.2.3',
        '${workspaceFolder}/docs',
        '--token',
        'flag:secret',
        '--api-key=joined',
        'postgres://me:hunter2@db/app',
        RANDOM,
      ],
      env: {
        API_KEY: "it's #1",
        LEVEL: 'debug',
        FROM_ENV: '${env:OTHER}',
        ASKED: '${input:team-id}',
        PASSWORD: '${PASS:-fallback}',
      },
      autoApprove: ['read'],
    },
    'my.files': {
      command: 'docker',
      args: ['-e', 'DB_PASSWORD=inline', '--header', 'Authorization: Bearer proxied'],
      disabled: true,
    },
    remote: {
      type: 'sse',
      url: 'https://mcp.example/sse?key=in-url',
      headers: { Authorization: 'Bearer in-header', 'X-Team': 'blue' },
    },
  };
  const place = workspace({
    '.vscode/mcp.json': `// Ours.\n${JSON.stringify({ servers })}`,
    '.env': 'MY_FILES_API_KEY=taken',
  });
  const { code, added, notes } = await place.json(['add', '.vscode/mcp.json']);
  expect([code, added]).toEqual([0, ['my-files', 'my-files-2', 'remote']]);
  expect(notes).toEqual([
    'my-files needs OTHER, TEAM_ID in the environment or in .env',
    'my-files was added without its autoApprove',
    'my-files-2 is disabled, so it has "watch: false"',
  ]);
  expect(targetsOf(place)).toEqual({
    'my-files': mcp({
      command: 'npx',
      args: [
        '-y',
        '@vendor/files@1.2.3',
        './docs',
        '--token',
        '${MY_FILES_TOKEN}',
        '--api-key=${MY_FILES_API_KEY_2}',
        '${MY_FILES_ARGUMENT_SECRET}',
        '${MY_FILES_ARGUMENT_SECRET_2}',
      ],
      env: {
        API_KEY: '${MY_FILES_API_KEY_3}',
        LEVEL: 'debug',
        FROM_ENV: '${OTHER}',
        ASKED: '${TEAM_ID}',
        PASSWORD: '${PASS}',
      },
    }),
    'my-files-2': mcp(
      {
        command: 'docker',
        args: [
          '-e',
          'DB_PASSWORD=${MY_FILES_2_DB_PASSWORD}',
          '--header',
          'Authorization: Bearer ${MY_FILES_2_AUTHORIZATION}',
        ],
      },
      { watch: false },
    ),
    remote: mcp({
      url: '${REMOTE_URL}',
      transport: 'sse',
      headers: { Authorization: 'Bearer ${REMOTE_AUTHORIZATION}', 'X-Team': 'blue' },
    }),
  });
  expect(parseEnv(place.read('.env'))).toEqual({
    MY_FILES_API_KEY: 'taken',
    MY_FILES_TOKEN: 'flag:secret',
    MY_FILES_API_KEY_2: 'joined',
    MY_FILES_ARGUMENT_SECRET: 'postgres://me:hunter2@db/app',
    MY_FILES_ARGUMENT_SECRET_2: RANDOM,
    MY_FILES_API_KEY_3: "it's #1",
    PASS: 'fallback',
    MY_FILES_2_DB_PASSWORD: 'inline',
    MY_FILES_2_AUTHORIZATION: 'proxied',
    REMOTE_URL: 'https://mcp.example/sse?key=in-url',
    REMOTE_AUTHORIZATION: 'in-header',
  });
  expect(place.read('.gitignore')).toContain('.env');
});

it("imports mcp-gateway's YAML into a config that works, and skips what exists or is malformed", async () => {
  const place = workspace({
    'driftmend.yaml': '# Keep me.\ntargets:\n  old: { source: { type: file, path: x.json } }\n',
    'gateway/tools/script.json': { tools: [], showEnvironment: true },
    'gateway/config.yaml': `servers:
      local: { transport: stdio, command: ${JSON.stringify(process.execPath)}, args: [${JSON.stringify(fixture('mcp-server.js'))}, script.json], cwd: tools, env: { TOKEN: a-long-secret, PORT: 80 } }
      far: { transport: http, url: "https://mcp.example/", auth: { type: bearer, token: far-secret } }
      old: { command: x, env: { TOKEN: unused } }
      bad: { url: "ftp://mcp.example/" }`,
  });
  const { code, stdout } = await place.run(['add', 'gateway/config.yaml']);
  expect([code, ...stdout.trim().split('\n')]).toEqual([
    1,
    'Skipped old: driftmend.yaml already has a target named "old"',
    'Skipped bad: source.url must be an http:// or https:// URL',
    'Moved to .env, which git ignores: LOCAL_TOKEN, FAR_TOKEN',
    'Added local, far to driftmend.yaml. Next, make the baselines: driftmend approve',
  ]);
  expect(place.read('driftmend.yaml')).toContain('# Keep me.');
  expect(targetsOf(place).far).toEqual(
    mcp({ url: 'https://mcp.example/', auth: { type: 'bearer', token: '${FAR_TOKEN}' } }),
  );
  expect(statSync(join(place.folder, '.env')).mode & 0o777).toBe(0o600);
  expect((await place.run(['approve', 'local'])).code).toBe(0);
  expect(JSON.parse(contractOf(place, 'local').instructions)).toMatchObject({ TOKEN: 'REDACTED', PORT: '80' });
});

it('adds URLs by type, and other files as files', async () => {
  const place = workspace({
    'events.json': { asyncapi: '2.6.0', servers: { live: { url: 'broker.example' } } },
    'client.json': { mcpServers: { a: { command: 'x' } } },
  });
  for (const args of [
    ['wss://py.example/'],
    ['--type', 'mcp', 'https://tools.example/'],
    ['--type', 'graphql', 'https://graph.example/'],
    ['events.json'],
    ['--kind', 'document', 'client.json'],
  ])
    expect((await place.run(['add', ...args])).code).toBe(0);
  expect(Object.entries(targetsOf(place)).map(([name, { source }]) => `${name} ${source.type}`)).toEqual([
    'py websocket',
    'tools mcp',
    'graph graphql',
    'events file',
    'client file',
  ]);
  expect((await place.run(['add', 'named', 'client.json'])).stderr).toContain('added under their own names');
});
