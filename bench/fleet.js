// node bench/fleet.js [growth] [rate] [probes] [soak]: the real daemon on SQLite, against stand-in vendors in another process.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import { fleet, pathOf, rateAt, startVendor, VENDORS, watchTick } from './fleet-parts.js';
import { percentile, processorSeconds, residentMegabytes, withDaemon } from './running.js';

const INSTANCES = Number(process.env.INSTANCES ?? 10_000);
const SOAK_MINUTES = Number(process.env.SOAK_MINUTES ?? 6);
/** The daemon's default for one host. */
const AT_ONCE = 8;
const vendor = await startVendor();

const megabytesOf = ({ cwd }, file) => (statSync(join(cwd, '.driftmend', file)).size / 2 ** 20).toFixed(1);

async function growthAt(instances) {
  const place = fleet(vendor, instances, '* * * * *');
  const start = Date.now();
  return withDaemon(place, async ({ api, metric, pid }) => {
    const firstRound = (Date.now() - start) / 1000;
    const [parses, comparisons] = [await metric('parses_total'), await metric('comparisons_total')];
    const { checked, requests, lateness, waits } = await watchTick(vendor, api);
    const busy = processorSeconds(pid);
    await sleep(60_000);
    return {
      instances,
      'start to all checked, s': Math.round(firstRound),
      'comparisons at first': comparisons,
      'checked in a tick': `${checked} (${requests} requests)`,
      'parses in it': (await metric('parses_total')) - parses,
      'late, p99 ms': percentile(lateness, 0.99),
      'latest, ms': Math.max(...lateness),
      'overview p50, ms': Math.round(percentile(waits, 0.5)),
      'overview p99, ms': Math.round(percentile(waits, 0.99)),
      'processor s a minute': (processorSeconds(pid) - busy).toFixed(1),
      'peak MB': Math.round(residentMegabytes(pid, 'VmHWM')),
      'database MB': megabytesOf(place, 'driftmend.db'),
    };
  });
}

async function bareRate(ids, get) {
  let [next, isRunning] = [0, true];
  const loop = async () => {
    while (isRunning) {
      const bytes = await get(vendor.url + pathOf(ids[next++ % ids.length]));
      createHash('sha256').update(new Uint8Array(bytes)).digest('hex');
    }
  };
  const loops = Promise.all(Array.from({ length: AT_ONCE }, loop));
  await sleep(2000);
  const measured = await rateAt(vendor, 5);
  isRunning = false;
  await loops;
  return measured;
}

/** On a schedule of every second the daemon always has work. It is paused while a bare loop has the machine. */
async function rate() {
  const place = fleet(vendor, INSTANCES, '* * * * * *');
  const rounds = await withDaemon(place, async ({ pid }) => {
    const results = [];
    for (let round = 0; round < 3; round += 1) {
      await sleep(3000);
      const daemon = await rateAt(vendor, 8);
      process.kill(pid, 'SIGSTOP');
      const withFetch = await bareRate(place.ids, async (url) => (await fetch(url)).arrayBuffer());
      const withUndici = await bareRate(place.ids, async (url) => (await request(url)).body.arrayBuffer());
      process.kill(pid, 'SIGCONT');
      results.push([daemon, withFetch, withUndici]);
    }
    return results;
  });
  return ['the daemon', 'a bare loop with fetch', "a bare loop with undici's request"].map((contender, index) => ({
    contender,
    'a second': Math.round(
      percentile(
        rounds.map((rates) => rates[index]),
        0.5,
      ),
    ),
    "the daemon's share": percentile(
      rounds.map((rates) => rates[0] / rates[index]),
      0.5,
    ).toFixed(2),
  }));
}

/** A probe's live values differ each time, so each answer is parsed. */
function probes() {
  const place = fleet(vendor, INSTANCES, '* * * * * *', { probes: { things: { path: '/things' } } });
  return withDaemon(place, async ({ pid }) => {
    const busy = processorSeconds(pid);
    const perSecond = await rateAt(vendor, 20);
    return {
      'probes a second': Math.round(perSecond),
      'processor ms a check': (((processorSeconds(pid) - busy) * 1000) / (perSecond * 20)).toFixed(1),
      'peak MB': Math.round(residentMegabytes(pid, 'VmHWM')),
    };
  });
}

/** Six times the usual pace, while a vendor gives out a new version every two seconds and retention keeps one minute. */
function soak() {
  const place = fleet(vendor, INSTANCES, '*/10 * * * * *', { retentionDays: 1 / 1440 });
  return withDaemon(place, async ({ pid }) => {
    const rows = [];
    let [checks, releases] = [0, 0];
    for (let minute = 1; minute <= SOAK_MINUTES; minute += 1) {
      for (const end = Date.now() + 60_000; Date.now() < end; await sleep(2000))
        checks += (await vendor.arrivals(`v${releases++ % VENDORS}`)).length;
      const sizes = {
        'database MB': megabytesOf(place, 'driftmend.db'),
        'its log MB': megabytesOf(place, 'driftmend.db-wal'),
      };
      rows.push({ minute, checks, releases, 'memory MB': Math.round(residentMegabytes(pid)), ...sizes });
    }
    return rows;
  });
}

async function growth() {
  const sizes = [await growthAt(INSTANCES / 10), await growthAt(INSTANCES)];
  return Object.fromEntries(Object.keys(sizes[0]).map((key) => [key, sizes.map((size) => size[key])]));
}

const parts = { growth, rate, probes, soak };
console.log(`Each spec has ${Math.round(vendor.bytes / 1000)} kB.`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts))
  console.table(await parts[name]());
vendor.stop();
