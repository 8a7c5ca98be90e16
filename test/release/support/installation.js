import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startVendor } from './vendor.js';

const PATIENCE_MS = 30_000;

export async function until(what, look) {
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await sleep(50)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`Waited in vain for ${what}`);
}

/** Calls the API with a token. Any refusal is an error. */
export const apiOf =
  (url, token) =>
  async (path, method = 'GET', body) => {
    const response = await fetch(`${url}${path.startsWith('/') ? '' : '/api/v1/'}${path}`, {
      method,
      headers: { authorization: `Bearer ${token}`, ...(body && { 'content-type': 'application/json' }) },
      ...(body && { body: JSON.stringify(body) }),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`);
    return response.headers.get('content-type').includes('json') ? JSON.parse(text) : text;
  };

/**
 * A temporary folder and a vendor, with the build at `main` to run there. Unlike the workspace of other tests, it runs
 * any release, and also outside Vitest.
 */
export async function install(main, inputs, variables = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'driftmend-')));
  const vendor = await startVendor(inputs);
  const env = { PATH: process.env.PATH, HOME: folder, DRIFTMEND_BY: 'ops', ...vendor.variables, ...variables };
  const started = [];

  function start(args, more = {}) {
    const child = spawn(process.execPath, [main, ...args], { cwd: folder, env: { ...env, ...more } });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'])
      child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
    const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
    const stop = () => {
      child.kill('SIGTERM');
      return ended;
    };
    started.push(stop);
    return { child, output, ended, stop };
  }

  async function run(args, more) {
    const { code, stdout, stderr } = await start(['--format', 'json', ...args], more).ended;
    if (!stdout) throw new Error(`driftmend ${args.join(' ')} printed nothing, and exited with ${code}: ${stderr}`);
    return { code, printed: JSON.parse(stdout) };
  }

  return {
    folder,
    vendor,
    start,
    run,
    /** What a command prints, which must not fail. */
    async succeed(...args) {
      const { code, printed } = await run(args);
      if (code !== 0) throw new Error(`driftmend ${args.join(' ')} exited with ${code}: ${JSON.stringify(printed)}`);
      return printed;
    },
    /** `token` is the admin's, which only the very first start prints. */
    async serve(more) {
      const { child, output, stop } = start(['serve', '--port', '0'], more);
      const [, url, token] = await until('the daemon', () => {
        if (child.exitCode !== null) throw new Error(`The daemon did not start: ${output.stderr}`);
        return /Open (http:\/\/[^/]+)\/(?:\?token=(\S+))?.*\n/.exec(output.stdout);
      });
      return { url, token, output, stop };
    },
    write(name, content) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
    },
    async remove() {
      await Promise.all(started.map((stop) => stop()));
      vendor.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
