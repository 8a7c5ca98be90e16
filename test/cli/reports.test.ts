import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { INTEGER, STRING, specReturning, V1, V2 } from '../support/contracts.ts';
import { workspace } from '../support/in-process.ts';
import { diffAs, HOSTILE, HOSTILE_PAIR, xmlOf } from '../support/reports.ts';
import { MAPPING, shop } from '../support/shop.ts';

const file = (path) => ({ source: { type: 'file', path } });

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

    'error output-field-removed baselines/spec.json',
    'error not-checked driftmend.yaml',
    'warning output-field-removed baselines/shop.json',
    'note output-field-added baselines/shop.json',
    'note output-field-added baselines/spec.json',
  ]);
  expect(invocations[0].executionSuccessful).toBe(true);
  expect(place.read('out/markdown')).toContain('## driftmend: 3 of 4 targets need attention');
});

test("a vendor's text stays text in each", async () => {
  const place = workspace(HOSTILE_PAIR);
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

test.each([
  [['json=-'], 'For standard output, use --format json'],
  [['json=out', 'html=./out'], 'names ./out twice'],
])('reports that would not land where they are meant to are refused: %s', async (reports, cause) => {
  const { code, stderr } = await workspace(HOSTILE_PAIR).run([
    'diff',
    'old.json',
    'new.json',
    ...reports.flatMap((each) => ['--report', each]),
  ]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
});
