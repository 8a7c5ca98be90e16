import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { browse, hasNoBrowser } from '../support/browser.ts';
import { repositoryPath, workspace } from '../support/cli.ts';
import { STRING, specReturning, V1, V2 } from '../support/contracts.ts';
import { APP } from '../support/parcel-app.ts';
import { diffAs, HOSTILE_PAIR, xmlOf } from '../support/reports.ts';

const file = (path) => ({ source: { type: 'file', path } });

test.skipIf(hasNoBrowser)('the html report stands alone, and passes axe', async () => {
  const place = workspace(HOSTILE_PAIR);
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

test("the GitHub Action's script checks, annotates, and writes the summary and its output", async () => {
  const place = workspace({
    'my ops/driftmend.yaml': { targets: { spec: file('spec.json') } },
    'my ops/spec.json': V1,
    'my app/parcels.js': APP,
    output: '',
  });
  await place.run(['approve', '--config', 'my ops']);
  place.write('my ops/spec.json', V2);
  const { run } = parse(readFileSync(repositoryPath('action.yml'), 'utf8')).runs.steps.at(-1);
  const inputs = { CONFIG: 'my ops', TARGETS: '*', FAIL_ON: '', CODE: 'my app\n', REPORTS: 'sarif=my report.sarif\n' };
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
    expect.stringContaining('::error file=my app/parcels.js,line=3,'),
  ]);
  expect([place.read('summary'), place.read('my report.sarif')]).toEqual([
    expect.stringContaining('grams'),
    expect.stringContaining('my%20app/parcels.js'),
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
