import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { commandsOf, environmentIn, fixture, repositoryPath, temporaryFolder } from './folder.ts';
import { isOnPostgres, newCluster } from './postgres.ts';
import { query } from './postgres-server.js';

export { fixture, repositoryPath } from './folder.ts';

/** A stale build would let a misnamed test pass here, and fail on a fresh checkout. */
function builtCli() {
  if (process.env.TEST_WITHOUT_BUILD)
    throw new Error('A test that starts the built CLI belongs in a *.e2e.test.ts file');
  return repositoryPath('dist/cli/main.js');
}

/** A folder that is removed after the test, with the built CLI to run in it. Objects are written as JSON. */
export function workspace(files = {}) {
  const disk = temporaryFolder(files);
  const { folder } = disk;
  const children = [];
  onTestFinished(async () => {
    for (const { child, ended } of children) {
      child.kill('SIGTERM');
      await ended;
    }
  });

  /** Once the workspace has moved into a cluster, commands act on that, and the folder follows it. */
  let cluster;
  const sync = (...args) =>
    execFileSync(process.execPath, [builtCli(), ...args], {
      cwd: folder,
      env: { PATH: process.env.PATH, ...cluster },
    });
  const moveIntoCluster = async () => {
    if (cluster) return;
    cluster = await newCluster();
    sync(existsSync(join(folder, '.driftmend/driftmend.db')) ? 'migrate' : 'push');
    await query(cluster.DRIFTMEND_DATABASE_URL, "delete from audit where action in ('migrate', 'push')");
  };
  const pulled = () => {
    if (cluster) sync('pull', '--force');
    return disk;
  };

  const write = (name, content) => {
    disk.write(name, content);
    // Past the checks of `push`, as a release with another idea of a valid config would write it.
    if (cluster && /^(?:driftmend\.yaml|accounts|baselines|mappings)/.test(name))
      execFileSync(process.execPath, [fixture('write-to-cluster.js'), name], { cwd: folder, env: cluster });
  };

  const start = (args, env = {}, wrapper = []) => {
    const [command, ...words] = [...wrapper, process.execPath, builtCli(), ...args];
    const child = spawn(command, words, {
      cwd: folder,
      env: { ...environmentIn(folder), ...cluster, ...env },
    });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'])
      child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
    const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
    children.push({ child, ended });
    return { child, output, ended };
  };
  const run = (args, env = {}) => start(args, env).ended;

  return {
    folder,
    write,
    start,
    ...commandsOf(run),
    moveIntoCluster,
    read: (name) => pulled().read(name),
    list: (name = '') => pulled().list(name),
    approve: async (env = {}) =>
      expect(await run(['approve'], env)).toMatchObject({
        code: 0,
        stderr: cluster ? expect.stringContaining('driftmend pull') : '',
      }),
  };
}

/** A workspace whose one target is named `vendor`. */
export const watching = (source, settings = {}, files = {}) =>
  workspace({ 'driftmend.yaml': { targets: { vendor: { source, ...settings } } }, ...files });

export const TOKEN = 'token-for-tests';

/** Starts the daemon on a free port, and waits until it listens. */
export async function serve(place, env = { DRIFTMEND_TOKEN: TOKEN }, flags = [], wrapper = []) {
  if (isOnPostgres && !('DRIFTMEND_DATABASE_URL' in env)) await place.moveIntoCluster();
  const running = place.start(['serve', '--port', '0', ...flags], env, wrapper);
  await expect.poll(() => running.output.stdout + running.output.stderr).toMatch(/Open http:/);
  const [, url] = /Open (http:\/\/[^/]+)/.exec(running.output.stdout);
  const api = async (path, method = 'GET', body) => {
    const headers = { authorization: `Bearer ${TOKEN}`, ...(body && { 'content-type': 'application/json' }) };
    const response = await fetch(`${url}/api/v1/${path}`, {
      method,
      headers,
      ...(body && { body: JSON.stringify(body) }),
    });
    return { status: response.status, ...(await response.json()) };
  };
  const stop = (signal = 'SIGTERM') => {
    running.child.kill(signal);
    return running.ended;
  };
  return { ...running, url, api, stop, stateOf: async (id) => (await api(`targets/${id}`)).state };
}

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // Where nothing reaps orphans, as in some containers, an ended process stays as a zombie.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
