// node bench/start.js: how long `--help` takes beside bare Node, and `check` on 100 local targets.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { CLI, percentile, workspace } from './running.js';

const ROUNDS = 15;
const spec = readFileSync(new URL('../examples/parcels/openapi.yaml', import.meta.url), 'utf8');
const names = Array.from({ length: 100 }, (_, index) => `t${index}`);
const targets = Object.fromEntries(names.map((name) => [name, { source: { type: 'file', path: `${name}.yaml` } }]));
const place = workspace({
  'driftmend.yaml': { targets },
  ...Object.fromEntries(names.map((name) => [`${name}.yaml`, spec.replaceAll('/parcels', `/${name}`)])),
});
place.run('approve');

const commands = { 'bare Node': ['-e', ''], '--help': [CLI, '--help'], 'check, 100 targets': [CLI, 'check'] };
const rounds = Array.from({ length: ROUNDS }, () =>
  Object.values(commands).map((args) => {
    const start = performance.now();
    const { status, stderr } = spawnSync(process.execPath, args, { cwd: place.cwd });
    if (status !== 0) throw new Error(String(stderr));
    return performance.now() - start;
  }),
);
const medianOf = (read) => percentile(rounds.map(read), 0.5);
console.table(
  Object.keys(commands).map((command, index) => ({
    command,
    ms: Math.round(medianOf((times) => times[index])),
    'more than bare Node, ms': Math.round(medianOf((times) => times[index] - times[0])),
    times: medianOf((times) => times[index] / times[0]).toFixed(1),
  })),
);
