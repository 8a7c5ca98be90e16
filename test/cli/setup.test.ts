import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { channelTypeOf } from '../../src/actions/channels.ts';
import { object, returning, STRING, spec } from '../support/contracts.ts';
import { listen } from '../support/http.ts';
import { watching, workspace } from '../support/in-process.ts';
import { MAPPING, ROWS, shop } from '../support/shop.ts';

const configOf = (place) => parse(place.read('driftmend.yaml'));

describe('channel', () => {
  const START = '# mine\ntargets:\n  crm: { source: { type: file, path: a.json }, tags: [sales] }\n';

  it('tests, adds, routes and removes one, with its secrets in .env alone', async () => {
    const receiver = await listen(() => ({}));
    const place = workspace({ 'driftmend.yaml': START });
    const added = await place.json([
      'channel',
      'add',
      'ops',
      `${receiver.url}/hook`,
      '--set',
      'secret=made-up',
      '--tag',
      'sale',
    ]);
    expect(added).toMatchObject({
      id: 'ops',
      secrets: ['OPS_URL', 'OPS_SECRET'],
      notes: [expect.stringContaining('no target has the tag "sale"')],
    });
    expect(receiver.requests).toMatchObject([{ path: '/hook', headers: { 'webhook-signature': expect.any(String) } }]);
    expect(place.read('driftmend.yaml')).toContain(START);
    expect(place.read('driftmend.yaml')).not.toMatch(/made-up|\/hook/);
    expect(place.read('.gitignore')).toContain('.env');

    await place.json(['channel', 'route', 'ops', '--min-severity', 'breaking', '--tag', '', '--event', 'notice.*']);
    expect((await place.json(['channel', 'list'])).channels).toEqual([
      { id: 'ops', type: 'webhook', minSeverity: 'breaking', events: ['notice.*'] },
    ]);
    expect((await place.run(['test-alerts'])).code).toBe(0);
    await place.json(['channel', 'remove', 'ops']);
    expect((await place.json(['channel', 'list'])).channels).toEqual([]);
  });

  it.each([
    [(url) => ['add', 'ops', url], 'ops was not added, as its test alert failed'],
    [(url) => ['add', 'Ops!', url], 'Ops!'],
    [(url) => ['add', 'ops', url, '--event', 'drift'], 'names no event'],
    [() => ['add', 'ops', 'hooks.example'], 'alerts.ops.url'],
    [() => ['add', 'ops', '--type', 'email', '--set', 'host=localhost'], 'alerts.ops.from'],
    [() => ['route', 'ops', '--tag', 'sales'], 'there is no channel named "ops"'],
  ])('changes nothing on bad input (%#)', async (words, message) => {
    const { url } = await listen((_, response) => response.writeHead(404).end());
    const place = workspace({ 'driftmend.yaml': START, '.env': '' });
    expect(await place.run(['channel', ...words(url)])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
    expect([place.read('driftmend.yaml'), place.read('.env')]).toEqual([START, '']);
  });

  it('keeps a variable that is given in place of a secret, and takes several recipients', async () => {
    const place = workspace({ 'driftmend.yaml': START });
    const settings = [
      'host=localhost',
      'from=a@kilns.example',
      'to=b@kilns.example, c@kilns.example',
      `password=\${SMTP}`,
    ];
    await place.json([
      'channel',
      'add',
      'mail',
      '--type',
      'email',
      '--no-test',
      ...settings.flatMap((each) => ['--set', each]),
    ]);
    expect(configOf(place).alerts.mail).toMatchObject({
      to: ['b@kilns.example', 'c@kilns.example'],
      password: `\${SMTP}`,
    });
  });

  it.each([
    ['https://hooks.slack.com/services/a', 'slack'],
    ['https://discord.com/api/webhooks/1/a', 'discord'],
    ['https://a.westeurope.logic.azure.com/workflows/1', 'teams'],
    ['https://notdiscord.com/hooks.slack.com', 'webhook'],
  ])('takes %s for %s', (url, type) => expect(channelTypeOf(url)).toBe(type));
});

it('`add` says when the path in --code does not exist', async () => {
  const place = workspace({ 'driftmend.yaml': { targets: {} }, 'a.json': spec({}), 'src/a.js': '' });
  const { notes } = await place.json(['add', 'a.json', '--code', 'src', '--code', 'scr']);
  expect(notes).toEqual([expect.stringContaining('--code scr does not exist')]);
});

describe('mapping add', () => {
  const approvedShop = async (settings, more) => {
    const { files, shapes } = await shop({ mappings: undefined, ...settings });
    const place = workspace({ 'driftmend.yaml': files['driftmend.yaml'], ...more });
    await place.approve();
    return { place, shapes };
  };

  it('leaves a file where it is, and keeps the sample that a repair is replayed on', async () => {
    const { place, shapes } = await approvedShop({}, { 'app/rows.jsonata': MAPPING });
    expect(await place.json(['mapping', 'add', 'shop', 'rows', '--file', 'app/rows.jsonata'])).toMatchObject({
      file: 'app/rows.jsonata',
      subject: 'orders',
      output: ROWS,
    });
    shapes.main = 'renamed';
    expect((await place.json(['mend'])).targets[0].mappings).toMatchObject([
      { name: 'rows', status: 'repaired', evidence: 'replayed' },
    ]);
  });

  it.each([
    [
      'orders.{ "to": buyer, "sum": totl }',
      ['it reads `orders[].totl`, which is not in the sample. Did you mean "total"?'],
    ],
    ['order.{ "to": buyer, "sum": total }', ['it reads `order`, which is not in the sample. Did you mean "orders"?']],
    ['($rows := orders.{ "to": buyer }; $rows.to)', []],
  ])('warns of the names in %s that the sample lacks', async (expression, notes) => {
    const { place } = await approvedShop();
    expect((await place.json(['mapping', 'add', 'shop', 'rows', '--expression', expression])).notes).toEqual(notes);
  });

  it('drafts one, names the fields that it left open, and saves nothing in a dry run', async () => {
    const { place } = await approvedShop(
      {},
      { 'row.json': object({ orders: { type: 'array', items: object({ buyer: STRING }) }, tier: STRING }) },
    );
    const words = ['mapping', 'add', 'shop', 'rows', '--to', 'row.json'];
    expect(await place.json([...words, '--dry-run'])).toMatchObject({
      open: ['tier'],
      output: { orders: ROWS.map(({ email }) => ({ buyer: email })) },
    });
    expect(configOf(place).targets.shop.mappings).toBeUndefined();
    const { expression } = await place.json(words);
    expect(place.read('mappings/rows.jsonata').trim()).toBe(expression.trim());
    expect((await place.run(words)).stderr).toContain('already has a mapping named "rows"');
  });

  it.each([[{ redact: ['orders[].buyer'] }], [{ keep: false }]])(
    'shows no value that samples: %j hides',
    async (samples) => {
      const { place } = await approvedShop({ samples });
      const { code, stdout } = await place.run(['mapping', 'add', 'shop', 'all', '--expression', '$']);
      expect([code, stdout.includes(ROWS[0].email)]).toEqual([0, false]);
    },
  );

  it('on a spec, asks for the subject, checks the syntax, and writes a file that is missing', async () => {
    const paths = { '/a': { get: returning(object({ id: STRING })) }, '/b': { get: returning(STRING) } };
    const mappings = { lost: { subject: 'GET /a', file: 'lost.jsonata' } };
    const place = watching(
      { type: 'file', path: 'a.json' },
      { mappings },
      { 'a.json': spec(paths), 'one.json': { id: 'k1' } },
    );
    const add = (name, ...words) => place.run(['mapping', 'add', 'vendor', name, '--expression', ...words]);
    expect((await add('id', 'id')).stderr).toContain('2 subjects; name one, such as "GET /a"');
    expect((await add('id', '{ "id": ', '--subject', 'GET /a')).stderr).toContain('not saved: line 1');
    expect((await add('lost', 'id', '--sample', 'one.json')).stdout).toMatch(/"k1".*Next: driftmend approve vendor/s);
    expect(place.read('lost.jsonata')).toBe('id\n');
    await place.approve();
  });
});
