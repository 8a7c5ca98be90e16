import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { INTEGER, STRING, specReturning } from '../support/contracts.ts';
import { workspace } from '../support/in-process.ts';
import { AFTER, AFTER_UNUSED, APP, BEFORE, configWith, driftedApp } from '../support/parcel-app.ts';
import { xmlOf } from '../support/reports.ts';

const FORMATS = ['text', 'markdown', 'junit', 'sarif', 'github', 'html'];
const HEADLINE = '1 of 3 changes touches your code';
const DROPPED = '2 changes dropped to info, as they touch nothing found in your code';

const checkAs = async (place, format, env = {}) => (await place.run(['check', '--format', format], env)).stdout;
const sarifResult = async (place, env) => JSON.parse(await checkAs(place, 'sarif', env)).runs[0].results[0];
const placeIn = ({ physicalLocation: { artifactLocation, region } }) => `${artifactLocation.uri}:${region.startLine}`;

test('diff leads with the headline, then what stays and where it is used', async () => {
  const place = workspace({ 'old.json': BEFORE, 'new.json': AFTER, 'src/app.js': APP });
  const { stdout } = await place.run(['diff', 'old.json', 'new.json', '--code', 'src']);
  expect(stdout.split('\n').slice(0, 7)).toEqual([
    HEADLINE,
    `${DROPPED}; --all lists every change`,
    '',
    'Breaking',
    '  GET /parcels',
    '    ✖ `grams` in the 200 response was removed  (output-field-removed)',
    '      used at src/app.js:3, src/app.js:4',
  ]);
  expect(stdout).toContain('breaking, but no use was found');
});

test.each(FORMATS)('%s has the headline, what dropped, and the place', async (format) => {
  const report = await checkAs(await driftedApp(), format);
  for (const text of [HEADLINE, DROPPED, 'src/app.js']) expect(report).toContain(text);
});

test.each(FORMATS)('%s says what dropped although the target stays trusted', async (format) => {
  const { code, stdout } = await (await driftedApp(undefined, AFTER_UNUSED)).run(['check', '--format', format]);
  expect([code, stdout]).toEqual([0, expect.stringContaining('The 1 change does not touch your code')]);
  expect(stdout).toContain('1 change dropped to info');
});

test.each(FORMATS)('%s says that nothing was narrowed, with or without changes', async (format) => {
  for (const after of [AFTER, BEFORE])
    expect(await checkAs(await driftedApp({ code: ['lost'] }, after), format)).toContain(
      'lost matches no file, so every change counts',
    );
});

test.each(FORMATS)('%s says nothing of usage where it is not known', async (format) => {
  const report = await checkAs(await driftedApp({}), format);
  expect(report).toContain('grams');
  expect(report).not.toMatch(/touch|dropped|used at|driftmend ignore/i);
});

test("SARIF and annotations land on the user's line, from the repository's root", async () => {
  const place = await driftedApp();
  const env = { GITHUB_WORKSPACE: `${place.folder}/..` };
  const app = `${place.folder.split('/').at(-1)}/src/app.js`;
  const result = await sarifResult(place, env);
  expect([result.locations.map(placeIn), result.relatedLocations.map(placeIn)]).toEqual([[`${app}:3`], [`${app}:4`]]);
  expect(await checkAs(place, 'github', env)).toContain(`::error file=${app},line=3,title=`);
  expect(xmlOf(await checkAs(place, 'junit', env)).testsuite[0].testcase).toMatchObject([{ file: app, line: '3' }]);
});

test('a fingerprint stays when the code moves, and when usage is not known', async () => {
  const place = await driftedApp();
  const before = await sarifResult(place);
  place.write('src/app.js', '');
  place.write('src/moved.js', `\n\n${APP}`);
  const moved = await sarifResult(place);
  expect([placeIn(moved.locations[0]), moved.partialFingerprints]).toEqual([
    'src/moved.js:5',
    before.partialFingerprints,
  ]);
  place.write('driftmend.yaml', configWith({}));
  expect(await checkAs(place, 'sarif')).toContain(before.partialFingerprints.primaryLocationLineHash);
});

test("a file's name stays text", async () => {
  const name = 'src/<img src=x>`[a](b) @all,\n::error::\u001b.js';
  const place = await driftedApp(undefined, AFTER, { [name]: APP });
  const markdown = new MarkdownIt({ html: true, linkify: true }).render(await checkAs(place, 'markdown'));
  expect(markdown).toContain('@all');
  expect(markdown.replace(/<code>.*?<\/code>/g, '')).not.toMatch(/<img|<a |@all/);
  expect(await checkAs(place, 'html')).not.toContain('<img');
  expect(xmlOf(await checkAs(place, 'junit')).testsuite[0].testcase[0].file).toContain('U+001B');
  expect(await checkAs(place, 'text')).toContain('@all,\\n::error::<U+001B>.js:3');
  expect(await checkAs(place, 'github')).toContain('@all%2C%0A%3A%3Aerror%3A%3A');
  expect(decodeURIComponent(placeIn((await sarifResult(place)).locations[0]))).toBe(`${name}:3`);
});

test('the remark on usage keeps its place among ten annotations', async () => {
  const fields = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`unread_${index}`, STRING]));
  const kept = { id: STRING, grams: INTEGER };
  const place = workspace({
    'old.json': specReturning({ ...kept, ...fields }),
    'new.json': specReturning(kept),
    'src/app.js': APP,
  });
  const { stdout } = await place.run(['diff', 'old.json', 'new.json', '--code', 'src', '--format', 'github']);
  const notices = stdout.match(/^::notice.*/gm);
  expect([notices.length, notices[0], notices[1], notices[9]]).toEqual([
    10,
    expect.stringContaining('None of 20 changes touches your code'),
    expect.stringContaining('(breaking if used)'),
    expect.stringContaining('12 more'),
  ]);
});

test.each(FORMATS)('%s gives a notice its place', async (format) => {
  const deprecated = structuredClone(BEFORE);
  deprecated.paths['/parcels'].get.responses[200].content['application/json'].schema.properties.grams = {
    ...INTEGER,
    deprecated: true,
    'x-sunset': '2001-01-01',
  };
  const place = await driftedApp(undefined, deprecated);
  await place.approve();
  expect(await checkAs(place, format)).toContain('src/app.js');
});

test("diff of two instances names the first one's code from the current folder", async () => {
  const targets = {
    old: { source: { type: 'file', path: 'old.json' }, code: ['src'] },
    fresh: { source: { type: 'file', path: 'new.json' } },
  };
  const place = workspace({
    'ops/driftmend.yaml': { targets },
    'ops/old.json': BEFORE,
    'ops/new.json': AFTER,
    'ops/src/app.js': APP,
  });
  for (const flags of [[], ['--code', 'ops/src']]) {
    const { findings } = await place.json(['diff', 'old', 'fresh', '--config', 'ops', ...flags]);
    expect(findings[0].usedAt[0]).toEqual({ file: 'ops/src/app.js', line: 3 });
  }
});
