import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { install, until } from './installation.js';
import { add, addSchema, addValue, exportsOf } from './surface.js';
import { configFor, textOf } from './vendor.js';

/** The tools of `driftmend mcp`, with their arguments. */
async function toolsOf(place, ...flags) {
  const { child, output, stop } = place.start(['mcp', ...flags]);
  const send = (message) => child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  const answers = () =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const ask = async (id, method, params) => {
    send({ id, method, params });
    return (await until(method, () => answers().find((each) => each.id === id))).result;
  };
  const clientInfo = { name: 'test', version: '1' };
  await ask(1, 'initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo });
  send({ method: 'notifications/initialized' });
  const { tools } = await ask(2, 'tools/list');
  await stop();
  return tools;
}

async function agentToolsOf(place) {
  const surface = {};
  for (const { name, inputSchema, annotations } of await toolsOf(place, '--allow-approve'))
    add(addSchema(surface, name, inputSchema, 'input'), name, annotations?.readOnlyHint && 'only reads');
  const unguarded = (await toolsOf(place)).map(({ name }) => name);
  for (const name of Object.keys(surface).filter((each) => /^\w+$/.test(each)))
    add(surface, name, unguarded.includes(name) ? 'always offered' : 'needs --allow-approve');
  return surface;
}

/** What the package that holds `main` lets others run and import. */
export async function packageOf(main) {
  const root = join(dirname(main), '../..');
  const read = (path) => readFileSync(join(root, path), 'utf8');
  const { name, bin, exports, type } = JSON.parse(read('package.json'));
  const entries = { [name]: [type] };
  for (const [command, path] of Object.entries(bin)) add(entries, `bin ${command}`, path);
  for (const [entry, path] of Object.entries(exports))
    add(entries, `entry ${entry}`, read(path.default ?? path) && 'exists');
  const declarations = read(exports['.'].types);
  const declared = [
    ...[...declarations.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(
      ([, list]) => list.match(/\w+(?=\s*(?:,|$))/g) ?? [],
    ),
    ...[...declarations.matchAll(/^export (?:declare )?(?:interface|type|function|class|const) (\w+)/gm)].map(
      ([, each]) => each,
    ),
  ];
  for (const each of declared) add(entries, `declaration ${each}`);
  return { package: entries, exports: exportsOf(await import(pathToFileURL(join(root, exports['.'].default)).href)) };
}

/**
 * Runs the commands that need no daemon, and gives the surfaces that they show. Each pin holds what this saw of its
 * release, so steps may be added, but the ones here keep their names and their inputs.
 */
export async function tourCli(main, inputs) {
  const place = await install(main, inputs);
  const { state, url } = place.vendor;
  const [printed, exits, notices] = [{}, {}, {}];
  async function step(situation, ...args) {
    const { code, printed: value } = await place.run(args);
    add(exits, situation, `exits ${code}`);
    addValue(printed, situation, value);
    return value;
  }
  try {
    for (const side of ['before', 'after']) place.write(`${side}.json`, textOf(inputs.contracts.openapi[side]));
    for (const [shape, body] of Object.entries(inputs.orders)) place.write(`${shape}.json`, body);
    place.write('mappings/order.jsonata', inputs.mapping);
    place.write('wanted.json', { type: 'object', properties: { id: { type: 'string' }, tier: { type: 'string' } } });
    const call = { request: { method: 'GET', url: 'https://parcels.example/parcels' }, response: { status: 200 } };
    place.write('calls.har', { log: { entries: [call] } });

    await step('an unknown flag', 'check', '--no-such-flag');
    await step('diff with drift', 'diff', 'before.json', 'after.json', '--explain', '--uses', 'GET /parcels');
    await step('diff without drift', 'diff', 'before.json', 'before.json');
    await step('diff of a missing file', 'diff', 'before.json', 'missing.json');
    await step('mend on files', 'mend', 'mappings/order.jsonata', '--old', 'first.json', '--new', 'renamed.json');
    await step('infer', 'infer', 'before.json', '--subject', 'GET /parcels', '--to', 'wanted.json');
    await step('rules', 'rules');
    const metadata = ['--system', 'parcels', '--environment', 'live', '--server', 'api', '--approved-by', 'ops'];
    await step('snapshot', 'snapshot', '--schema', 'before.json', '--out', 'snapshot.json', ...metadata);
    await step('check --snapshot', 'check', '--snapshot', 'snapshot.json', '--schema', 'after.json');
    state.sunset = '2199-01-31';
    const inspected = await step('inspect', 'inspect', `${url}/status`);
    await step('init', 'init');
    await step('add', 'add', 'parcels', 'before.json');
    await step('check without a baseline', 'check');

    const config = configFor(inputs);
    config.targets.status = { source: { type: 'http', url: '${VENDOR_URL}/status' } };
    config.targets.document.ignore = [{ path: 'beta', reason: 'not read' }];
    place.write('driftmend.yaml', config);
    await step('setup with open questions', 'setup', 'crm', 'acme');
    await step('setup', 'setup', 'crm', 'acme', '--set', `token=${inputs.accountSecret}`);
    await step('approve', 'approve', '--note', 'first review');
    const { targets } = await step('check without drift', 'check');
    for (const { id: target, notices: found } of [...targets, { ...inspected, id: 'inspected' }])
      for (const { id, subject, path, sunsetAt } of found)
        add(notices, `${target} notice ${id}`, subject && `of ${subject}`, path && `at ${path}`, sunsetAt);
    await step('check --dry-run', 'check', 'shop', '--dry-run');
    await step('sunsets', 'sunsets');
    await step('snooze', 'snooze', 'openapi', 'GET /labels', '--until', '2198-01-31', '--reason', 'moving');
    await step('traffic', 'traffic', 'openapi', '--import', 'calls.har', '--host', 'parcels.example');
    state.sunset = '2020-01-31';
    await step('check past a sunset', 'check', 'status');

    Object.assign(state, { changed: Object.keys(inputs.contracts), orders: 'renamed', isDown: true });
    await step('check of an unreachable target', 'check', 'status');
    await step('check with drift and an unreachable target', 'check');
    await step('approve that fails', 'approve', 'status', 'shop');
    await step('mend', 'mend', 'shop');
    await step('mend --write', 'mend', 'shop', '--write');
    await step('rollback', 'rollback', 'shop', 'order');
    await step('test-alerts', 'test-alerts');
    await step('token create', 'token', 'create', 'ci', '--role', 'viewer', '--days', '30');
    await step('token revoke', 'token', 'revoke', 'ci');
    await step('token list', 'token', 'list');
    await step('rekey', 'rekey');
    await step('backup', 'backup', 'copy.db');
    return {
      'exit-codes': exits,
      'json-output': printed,
      'notice-ids': notices,
      'agent-tools': await agentToolsOf(place),
      'config-keys': addSchema({}, 'config', await place.succeed('schema'), 'input'),
    };
  } finally {
    await place.remove();
  }
}
