// node bench/daemon.js OLD.json NEW.json: the API's latency while that pair is compared, and the memory of 100 idle targets.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { NEVER, percentile, residentMegabytes, withDaemon, workspace } from './running.js';

const SMALL_SPEC = new URL('../examples/parcels/openapi.yaml', import.meta.url);
/** Longer than worker threads wait for more work. */
const IDLE_MS = 45_000;
const [before, after] = process.argv.slice(2);

function watching(spec, count) {
  const target = { source: { type: 'file', path: 'spec' }, schedule: NEVER };
  const targets = Object.fromEntries(Array.from({ length: count }, (_, index) => [`t${index}`, target]));
  const place = workspace({ 'driftmend.yaml': { targets }, spec: readFileSync(spec) });
  place.run('approve');
  return place;
}

async function p99Until(api, isDone) {
  const times = [];
  for (let done = false; !done; await sleep(5)) {
    const start = performance.now();
    const { targets } = await api('targets');
    done = isDone(targets[0].state, times.push(performance.now() - start));
  }
  return percentile(times, 0.99);
}

const large = watching(before, 1);
await withDaemon(large, async ({ api }) => {
  const idle = await p99Until(api, (_, count) => count === 300);
  large.write('spec', readFileSync(after));
  const busy = await p99Until(api, (state) => state === 'drifted');
  console.log(
    `p99: ${idle.toFixed(1)} ms idle, ${busy.toFixed(1)} ms while comparing, ${(busy / idle).toFixed(1)} times`,
  );
});

const idleSize = (count) =>
  withDaemon(watching(SMALL_SPEC, count), ({ pid }) => sleep(IDLE_MS).then(() => residentMegabytes(pid)));
const [one, hundred] = await Promise.all([1, 100].map(idleSize));
console.log(
  `idle: ${one.toFixed(0)} MB with 1 target, ${hundred.toFixed(0)} MB with 100, ${(hundred / one).toFixed(2)} times`,
);
