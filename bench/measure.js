import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const REPORT_MEMORY =
  'data:text/javascript,import{writeSync}from"node:fs";process.on("exit",()=>writeSync(3,`${process.resourceUsage().maxRSS}`))';
const DEADLINE_MS = 120_000;

const PARSE = 'for (const file of process.argv.slice(1)) JSON.parse(fs.readFileSync(file, "utf8"))';
const SMART_DIFF = `
  const [before, after] = process.argv.slice(1).map((file) => JSON.parse(fs.readFileSync(file, "utf8")));
  console.log(require("api-smart-diff").apiDiff(before, after).length)`;

/** Node's arguments for each contender, given two JSON files. */
export const CONTENDERS = {
  'bare parse': (files) => ['-e', PARSE, ...files],
  driftmend: (files) => [CLI, 'diff', ...files, '--format', 'json'],
  'api-smart-diff': (files) => ['-e', SMART_DIFF, ...files],
};

function runOnce(args) {
  const started = performance.now();
  const { status, output, error } = spawnSync(process.execPath, args, {
    cwd: fileURLToPath(new URL('..', import.meta.url)),
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    timeout: DEADLINE_MS,
  });
  if (status !== 0 && status !== 2)
    throw new Error(
      error?.message ??
        `${output[2]}`
          .trim()
          .split('\n')
          .findLast((line) => /error/i.test(line)),
    );
  return { ms: performance.now() - started, megabytes: Number(output[3]) / 1024 };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Whole-process time as the median over rounds, each divided by the bare parse of its own round; and peak memory. */
export function measure(contender, files, rounds) {
  const runs = Array.from({ length: rounds }, () => [
    runOnce(CONTENDERS[contender](files)).ms,
    runOnce(CONTENDERS['bare parse'](files)).ms,
  ]);
  return {
    ms: Math.round(median(runs.map(([ms]) => ms))),
    'x parse': Number(median(runs.map(([ms, floor]) => ms / floor)).toFixed(2)),
    'peak MB': Math.round(runOnce(['--import', REPORT_MEMORY, ...CONTENDERS[contender](files)]).megabytes),
  };
}
