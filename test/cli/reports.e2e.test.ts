import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { repositoryPath, workspace } from '../support/cli.ts';
import { INTEGER, STRING, specReturning, tool, V1, V2 } from '../support/contracts.ts';
import { MAPPING, shop } from '../support/shop.ts';

const file = (path) => ({ source: { type: 'file', path } });
const HOSTILE =
  '::error::<img src=x> ![a](http://evil.example) @everyone www.evil.example 100% ##[error]\n::stop-commands::x ]]> \uffff';

/** A drifted spec, a broken mapping, a target that cannot be checked, and one that is fine. */
async function mixedWorkspace() {
  const { shapes, files } = await shop();
  Object.assign(files['driftmend.yaml'].targets, {
    spec: file('spec.json'),
    fine: file('fine.json'),
    gone: file('gone.json'),
  });
  const place = workspace({ ...files, 'spec.json': V1, 'fine.json': V1, 'mappings/order.jsonata': MAPPING });
  await place.run(['approve']);
  place.write('spec.json', specReturning({ id: STRING, added: INTEGER }));
  shapes.main = 'renamed';
  return place;
}

const hostilePair = () =>
  workspace({
    'old.json': {
      tools: [tool(HOSTILE), tool('find', { [HOSTILE]: STRING, [`\`${HOSTILE}`]: STRING }, { description: 'Finds.' })],
    },
    'new.json': { tools: [tool('find', {}, { description: `Finds. \`\` ${HOSTILE}` })] },
  });
const diffAs = async (place, format, env) =>
  (await place.run(['diff', 'old.json', 'new.json', '--format', format], env)).stdout;
const xmlOf = (text) => {
  expect(XMLValidator.validate(text)).toBe(true);
  return new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    isArray: (name) => /^test(?:suite|case)$/.test(name),
  }).parse(text).testsuites;
};

test('one run writes every format, each with the drift, the broken mapping and the failed check', async () => {
  const place = await mixedWorkspace();
  const formats = ['text', 'json', 'markdown', 'junit', 'sarif', 'github', 'html'];
  const { code, stdout } = await place.run([
    'check',
    ...formats.flatMap((format) => ['--report', `${format}=out/${format}`]),
  ]);
  expect([code, stdout]).toEqual([2, place.read('out/text')]);
  for (const format of formats)
    expect(place.read(`out/${format}`), format).toMatch(/(?=[^]*grams)(?=[^]*buyer)(?=[^]*gone\.)/);

  const junit = xmlOf(place.read('out/junit'));
  expect(junit).toMatchObject({ tests: '5', failures: '3', errors: '1' });
  expect(junit.testsuite.at(-1)).toMatchObject({ name: 'fine', testcase: [{ name: 'nothing fails' }] });
  const [
    {
      results,
      tool: { driver },
      invocations,
    },
  ] = JSON.parse(place.read('out/sarif')).runs;
  expect(
    results.map(
      ({ level, ruleIndex, locations }) =>
        `${level} ${driver.rules[ruleIndex].id} ${locations[0].physicalLocation.artifactLocation.uri}`,
    ),
  ).toEqual([
    'error mapping-broken mappings/order.jsonata',
    'error output-field-removed baselines/shop.json',
    'error output-field-removed baselines/spec.json',
    'error not-checked driftmend.yaml',
    'note output-field-added baselines/shop.json',
    'note output-field-added baselines/spec.json',
  ]);
  expect(invocations[0].executionSuccessful).toBe(false);
  expect(place.read('out/markdown')).toContain('## driftmend: 3 of 4 targets need attention');
});

test("a vendor's text stays text in each", async () => {
  const place = hostilePair();
  const rendered = new MarkdownIt({ html: true, linkify: true }).render(await diffAs(place, 'markdown'));
  expect(new Set(rendered.match(/(?<=<)[a-z]\w*/g))).toEqual(
    new Set(['h2', 'h3', 'ul', 'li', 'strong', 'code', 'sub', 'br']),
  );
  expect(rendered.replace(/<code>.*?<\/code>/g, '')).not.toContain('@everyone');
  expect(xmlOf(await diffAs(place, 'junit')).failures).toBe('5');
  expect(
    JSON.parse(await diffAs(place, 'sarif'))
      .runs[0].results.map(({ message }) => message.text)
      .join(),
  ).not.toMatch(/(?<!\\)\]\(/);
  const annotations = (await diffAs(place, 'github')).trim().split('\n');
  expect(annotations.map((line) => line.slice(0, 21))).toEqual([
    ...Array(5).fill('::error file=new.json'),
    'driftmend: 4 breaking',
  ]);
  expect(annotations[0]).toContain('100%25');
  for (const format of ['text', 'json']) expect(await diffAs(place, format), format).not.toMatch(/^\s*::|##\[/m);
  expect(JSON.parse(await diffAs(place, 'json')).findings.flatMap(({ subjects }) => subjects)).toContain(HOSTILE);
});

test.skipIf(hasNoBrowser)('the html report stands alone, and passes axe', async () => {
  const place = hostilePair();
  place.write('report.html', await diffAs(place, 'html'));
  const { page, expectSound } = await browse(pathToFileURL(place.folder).href, { path: '/report.html', token: null });
  expect([await page.locator('img').count(), await page.locator('ins').textContent()]).toEqual([
    0,
    expect.stringContaining('<img src=x>'),
  ]);
  expect(await page.evaluate('getComputedStyle(document.querySelector("li")).display')).toBe('grid');
  await expectSound();
});

test("a long report is cut to its destination's limit, and says how much is left out", async () => {
  const fields = Object.fromEntries(
    Array.from({ length: 9000 }, (_, index) => [`a_field_with_quite_a_long_name_${index}`, STRING]),
  );
  const place = workspace({ 'old.json': specReturning(fields), 'new.json': specReturning({}), summary: 'earlier\n' });
  const flags = ['markdown=comment', 'markdown=summary', 'sarif=sarif', 'junit=junit', 'github=github'].flatMap(
    (each) => ['--report', each],
  );
  const { stdout } = await place.run(['diff', 'old.json', 'new.json', '--format', 'json', ...flags], {
    GITHUB_STEP_SUMMARY: `${place.folder}/summary`,
  });
  expect(JSON.parse(stdout).findings).toHaveLength(9000);
  for (const [name, limit] of [
    ['comment', 65_536],
    ['summary', 1024 * 1024],
  ]) {
    const text = place.read(name);
    expect(Buffer.byteLength(text) / limit).toBeCloseTo(0.97, 1);
    expect(text.match(/^- /gm).length + Number(/(\d+) more did not fit/.exec(text)[1])).toBe(9000);
  }
  expect(place.read('summary')).toMatch(/^earlier\n## /);
  expect(JSON.parse(place.read('sarif')).runs[0]).toMatchObject({
    results: { length: 5000 },
    invocations: [{ toolExecutionNotifications: [{ message: { text: expect.stringMatching(/^4000 more/) } }] }],
  });
  expect(xmlOf(place.read('junit')).testsuite[0].testcase.at(-1).failure.message).toMatch(/^4000 more/);
  expect(
    place
      .read('github')
      .match(/^::error.*/gm)
      .slice(9),
  ).toEqual(['::error title=driftmend::8991 more did not fit in the annotations']);

  // A slow reader gets all of it, and one that leaves early changes nothing.
  const piped = (reader) =>
    spawnSync(
      'bash',
      [
        '-c',
        `"$0" "$1" diff old.json new.json | ${reader}; echo "\${PIPESTATUS[0]}"`,
        process.execPath,
        repositoryPath('dist/cli/main.js'),
      ],
      { cwd: place.folder, encoding: 'utf8' },
    );
  expect([piped('(sleep 2; tail -n 1)'), piped('head -n 1')]).toMatchObject([
    { stdout: 'openapi: 9000 breaking\n2\n', stderr: '' },
    { stdout: 'Breaking\n2\n', stderr: '' },
  ]);
});

test('colours only where it is asked to, and never in a file', async () => {
  const place = workspace({ 'old.json': V1, 'new.json': V2 });
  const isColoured = async (env) =>
    (await place.run(['diff', 'old.json', 'new.json', '--report', 'text=out'], env)).stdout.includes('\u001b');
  expect([
    await isColoured({}),
    await isColoured({ FORCE_COLOR: '1', NO_COLOR: '1' }),
    await isColoured({ FORCE_COLOR: '1' }),
  ]).toEqual([false, false, true]);
  expect(place.read('out')).not.toContain('\u001b');
});

test('a run that cannot start still replaces its reports, and one that cannot be written hides no drift', async () => {
  const place = workspace({ 'driftmend.yaml': 'targts: {}', 'out.xml': 'stale', 'old.json': V1, 'new.json': V2 });
  expect((await place.run(['check', '--report', 'junit=out.xml'])).code).toBe(1);
  expect(xmlOf(place.read('out.xml')).testsuite[0].testcase[0].error.message).toContain('targts');
  const unwritable = (to) => place.run(['diff', 'old.json', to, '--report', 'html=out.xml/report']);
  expect([await unwritable('new.json'), await unwritable('old.json')]).toMatchObject([
    { code: 2, stderr: expect.stringContaining('cannot write') },
    { code: 1 },
  ]);
  expect((await place.run(['check', '--report', 'sarf=x'])).stderr).toContain('Did you mean "sarif"?');
  expect((await place.run(['rules', '--format', 'sarif'])).stderr).toContain('is for check and diff');
});

test("the GitHub Action's script checks, annotates, and writes the summary and its output", async () => {
  const place = workspace({
    'my ops/driftmend.yaml': { targets: { spec: file('spec.json') } },
    'my ops/spec.json': V1,
    output: '',
  });
  await place.run(['approve', '--config', 'my ops']);
  place.write('my ops/spec.json', V2);
  const { run } = parse(readFileSync(repositoryPath('action.yml'), 'utf8')).runs.steps.at(-1);
  const inputs = { CONFIG: 'my ops', TARGETS: '*', FAIL_ON: '', REPORTS: 'sarif=my report.sarif\n' };
  const runner = {
    PATH: process.env.PATH,
    GITHUB_ACTION_PATH: repositoryPath(''),
    GITHUB_STEP_SUMMARY: 'summary',
    GITHUB_OUTPUT: 'output',
  };
  const { status, stdout } = spawnSync('bash', ['-eo', 'pipefail', '-c', run], {
    cwd: place.folder,
    env: { ...inputs, ...runner },
    encoding: 'utf8',
  });
  expect([status, place.read('output'), stdout]).toEqual([
    2,
    'result=drift\n',
    expect.stringContaining('::error file=my ops/baselines/spec.json,'),
  ]);
  expect([place.read('summary'), place.read('my report.sarif')]).toEqual([
    expect.stringContaining('grams'),
    expect.stringContaining('my%20ops/baselines'),
  ]);
});

test('the line for cron prints only when the check fails', async () => {
  const place = workspace({ 'driftmend.yaml': { targets: { spec: file('spec.json') } }, 'spec.json': V1 });
  await place.approve();
  const [, line] = /^17 \* \* \* \* (.*)$/m.exec(readFileSync(repositoryPath('examples/ci/crontab'), 'utf8'));
  const script = `driftmend() { "${process.execPath}" "${repositoryPath('dist/cli/main.js')}" "$@"; }; ${line.replace('/srv/driftmend', place.folder)}`;
  expect(String(execFileSync('sh', ['-c', script]))).toBe('');
  place.write('spec.json', V2);
  expect(String(execFileSync('sh', ['-c', script]))).toContain('grams');
});

test.each([
  [['json=-'], 'For standard output, use --format json'],
  [['json=out', 'html=./out'], 'names ./out twice'],
])('reports that would not land where they are meant to are refused: %s', async (reports, cause) => {
  const { code, stderr } = await hostilePair().run([
    'diff',
    'old.json',
    'new.json',
    ...reports.flatMap((each) => ['--report', each]),
  ]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
});
