import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
export const TOKEN = 'bench';
export const NEVER = '0 0 29 2 *';

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];

export const residentMegabytes = (pid, field = 'VmRSS') =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

export function processorSeconds(pid, withEndedChildren = false) {
  const ticks = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .split(') ')[1]
    .split(' ')
    .slice(11, withEndedChildren ? 15 : 13);
  return ticks.reduce((sum, each) => sum + Number(each), 0) / 100;
}

/** A temporary workspace that goes when the process does. Objects are written as JSON. */
export function workspace(files) {
  const cwd = mkdtempSync(join(tmpdir(), 'driftmend-bench-'));
  process.once('exit', () => rmSync(cwd, { recursive: true, force: true }));
  const write = (name, content) => {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(
      join(cwd, name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { cwd, write, run: (...args) => execFileSync(process.execPath, [CLI, ...args], { cwd, maxBuffer: Infinity }) };
}

/** Runs work against the real daemon, once it has checked every instance. */
export async function withDaemon({ cwd, env }, work) {
  const child = spawn(process.execPath, [...process.execArgv, CLI, 'serve', '--port', '0'], {
    cwd,
    env: { ...process.env, ...env, DRIFTMEND_TOKEN: TOKEN },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [url] = /http:\/\/[^/]+/.exec(String(await once(child.stdout, 'data')));
    child.stdout.resume();
    const get = (path) => fetch(`${url}/${path}`, { headers: { authorization: `Bearer ${TOKEN}` } });
    const api = async (path) => (await get(`api/v1/${path}`)).json();
    const metric = async (name) =>
      Number(new RegExp(`^driftmend_${name} (.*)`, 'm').exec(await (await get('metrics')).text())[1]);
    while ((await api('overview?limit=1')).totals.pending > 0) await sleep(500);
    return await work({ url, api, metric, pid: child.pid });
  } finally {
    child.kill();
    await once(child, 'close');
  }
}
