import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { repositoryPath } from '../support/cli.ts';
import { INTEGER, STRING, specReturning } from '../support/contracts.ts';
import { temporaryFolder } from '../support/folder.ts';
import { APP, configWith } from '../support/parcel-app.ts';

const WORKFLOW = parse(readFileSync(repositoryPath('examples/ci/github-pull-request.yml'), 'utf8'));
/** The steps without a name only install. */
const STEPS = WORKFLOW.jobs.update.steps.filter(({ name }) => name);
const hasNoJq = spawnSync('jq', ['--version']).status !== 0;

const HOSTILE = '$(touch ran) `touch ran` "; touch ran; ${{ github.token }} @everyone\n::error::x';
const BEFORE = specReturning({ id: STRING, grams: INTEGER, sender_name: STRING, [HOSTILE]: { type: 'boolean' } });
const RENAMED = specReturning({ id: STRING, grams: INTEGER, senderName: STRING });

/** Keeps one pull request in files, beside one from a fork's branch of the same name. */
const GH = `#!/bin/bash
echo "$1 $2" >> "$HOME/gh-calls"
case "$1 $2" in
  "pr list")
    if [ -f "$HOME/body.md" ]; then own=', {"number": 7, "isCrossRepository": false}'; fi
    echo '[{"number": 6, "isCrossRepository": true}' "$own]" | jq -r "\${@: -1}" ;;
  "pr create" | "pr edit") cp "\${@: -1}" "$HOME/body.md" ;;
esac
`;

/** A repository with an approved vendor, whose spec is outside it. Each run starts from a fresh clone, as a runner does. */
function repository() {
  const place = temporaryFolder({
    'bin/gh': GH,
    'bin/driftmend': `#!/bin/sh\nexec "${process.execPath}" "${repositoryPath('dist/cli/main.js')}" "$@"\n`,
    'spec.json': BEFORE,
    'first/driftmend.yaml': configWith({
      source: { type: 'file', path: '../spec.json' },
      code: ['src'],
      mappings: { parcel: { subject: 'GET /parcels', file: 'mappings/parcel.jsonata' } },
    }),
    'first/mappings/parcel.jsonata': '{ "from": sender_name }',
    'first/src/app.js': APP,
  });
  const at = (path) => join(place.folder, path);
  for (const name of ['gh', 'driftmend']) chmodSync(at(`bin/${name}`), 0o755);
  const env = {
    PATH: `${at('bin')}:${process.env.PATH}`,
    HOME: place.folder,
    GITHUB_REF_NAME: 'main',
    ...WORKFLOW.env,
  };
  const shell = (folder, script) =>
    execFileSync('bash', ['-ec', script], { cwd: at(folder), env, encoding: 'utf8', stdio: 'pipe' });
  const commit = 'git -c user.name=Ada -c user.email=ada@example.com commit -m work';
  shell(
    'first',
    `driftmend approve; git init -b main; git add driftmend.yaml baselines mappings src; ${commit}; git clone --bare . ../origin`,
  );
  let runs = 0;
  const run = () => {
    const clone = `run-${++runs}`;
    shell('', `git clone origin ${clone}; mkdir ${clone}-temp; echo secret > ${clone}/untracked`);
    const options = { cwd: at(clone), env: { ...env, RUNNER_TEMP: at(`${clone}-temp`) }, encoding: 'utf8' };
    let log = '';
    const failed = STEPS.find((step) => {
      const { status, stdout, stderr } = spawnSync('bash', ['-eo', 'pipefail', '-c', step.run], options);
      log += stdout + stderr;
      return status !== 0;
    });
    expect(existsSync(at(`${clone}/ran`))).toBe(false);
    return { failed: failed?.name, log };
  };
  const proposed = () => shell('origin', 'git diff --name-only main "$BRANCH"').trim().split('\n');
  return { ...place, run, shell, commit, proposed };
}

test('no script has an expression, which the runner would paste into it', () => {
  expect(STEPS.map(({ run }) => run.includes('${{'))).toEqual([false, false, false]);
});

test.skipIf(hasNoJq)(
  "it opens one pull request, keeps it current, and leaves a person's commits alone",
  () => {
    const { run, write, read, list, shell, commit, proposed } = repository();
    expect(run()).toEqual({ failed: undefined, log: expect.stringContaining('No baseline or mapping has changed') });
    expect(list()).not.toContain('gh-calls');

    write('spec.json', RENAMED);
    const { failed, log } = run();
    expect([failed, log]).toEqual([undefined, expect.not.stringMatching(/^\s*::error/m)]);
    expect(proposed()).toEqual(['baselines/vendor.json', 'mappings/parcel.jsonata', 'mappings/parcel.versions.json']);
    expect(shell('origin', 'git show "$BRANCH:mappings/parcel.jsonata"')).toContain('senderName');
    expect(read('body.md')).toMatch(/\*\*1 of 2 changes touches your code\*\*[^]*touch ran/);

    write('spec.json', specReturning({ id: STRING, senderName: STRING }));
    expect(run().failed).toBeUndefined();
    expect(read('body.md')).toContain('`src/app.js:3`');

    shell(
      'first',
      `git fetch ../origin "$BRANCH"; git checkout FETCH_HEAD; ${commit} --allow-empty; git push ../origin "HEAD:$BRANCH"`,
    );
    expect(run()).toEqual({ failed: undefined, log: expect.stringContaining('left as it is') });
    expect(shell('origin', 'git log -1 --format=%cn "$BRANCH"')).toBe('Ada\n');
    expect(read('gh-calls').match(/create|edit/g)).toEqual(['create', 'edit']);
  },
  180_000,
);

test.skipIf(hasNoJq)(
  'a mapping that needs review, or a spec that cannot be read, fails the run and proposes nothing',
  () => {
    const { run, write, list } = repository();
    for (const spec of [specReturning({ id: STRING, grams: INTEGER }), '{']) {
      write('spec.json', spec);
      expect(run()).toEqual({ failed: STEPS.at(-1).name, log: expect.stringContaining('No new baseline for vendor') });
    }
    expect(list()).not.toContain('body.md');
  },
  180_000,
);
