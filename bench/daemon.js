// node bench/daemon.js OLD.json NEW.json: the API's latency while that pair is compared, and the memory of 100 idle targets.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const SMALL_SPEC = fileURLToPath(new URL('../examples/parcels/openapi.yaml', import.meta.url));
/** Longer than worker threads wait for more work. */
const IDLE_MS = 45_000;
const [before, after] = process.argv.slice(2);

async function withDaemon(spec, count, work) {
  const cwd = mkdtempSync(join(tmpdir(), 'driftmend-bench-'));
  const target = { source: { type: 'file', path: 'spec' }, schedule: '0 0 29 2 *' };
  const targets = Object.fromEntries(Array.from({ length: count }, (_, index) => [`t${index}`, target]));
  writeFileSync(join(cwd, 'driftmend.yaml'), JSON.stringify({ targets }));
  copyFileSync(spec, join(cwd, 'spec'));
  execFileSync(process.execPath, [CLI, 'approve'], { cwd });
  const child = spawn(process.execPath, [CLI, 'serve', '--port', '0'], {
    cwd,
    env: { ...process.env, DRIFTMEND_TOKEN: 'bench' },
  });
  try {
    const [url] = /http:\/\/[^/]+/.exec(String(await once(child.stdout, 'data')));
    child.stdout.resume();
    const states = async () =>
      (await (await fetch(`${url}/api/v1/targets`, { headers: { authorization: 'Bearer bench' } })).json()).targets.map(
        ({ state }) => state,
      );
    while ((await states()).some((state) => state !== 'trusted')) await sleep(200);
    await work({ cwd, states, pid: child.pid });
  } finally {
    child.kill();
    await once(child, 'close');
    rmSync(cwd, { recursive: true });
  }
}

async function p99Until(states, isDone) {
  const times = [];
  for (let done = false; !done; await sleep(5)) {
    const start = performance.now();
    const seen = await states();
    done = isDone(seen, times.push(performance.now() - start));
  }
  return times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.99)];
}

await withDaemon(before, 1, async ({ cwd, states }) => {
  const idle = await p99Until(states, (_, count) => count === 300);
  copyFileSync(after, join(cwd, 'spec'));
  const busy = await p99Until(states, ([state]) => state === 'drifted');
  console.log(
    `p99: ${idle.toFixed(1)} ms idle, ${busy.toFixed(1)} ms while comparing, ${(busy / idle).toFixed(1)} times`,
  );
});

const residentOf = (pid) => Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
const sizes = {};
await Promise.all(
  [1, 100].map((count) =>
    withDaemon(SMALL_SPEC, count, async ({ pid }) => {
      await sleep(IDLE_MS);
      sizes[count] = residentOf(pid);
    }),
  ),
);
console.log(
  `idle: ${sizes[1].toFixed(0)} MB with 1 target, ${sizes[100].toFixed(0)} MB with 100, ${(sizes[100] / sizes[1]).toFixed(2)} times`,
);
