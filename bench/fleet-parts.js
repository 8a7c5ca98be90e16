import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { workspace } from './running.js';

export const VENDORS = 100;

/** Gives the requests that came since it was last asked. With `release`, that vendor gives out a new version. */
export async function startVendor() {
  const child = fork(new URL('./vendor.js', import.meta.url), { execArgv: [] });
  const [{ port, bytes }] = await once(child, 'message');
  async function arrivals(release) {
    child.send({ release });
    return (await once(child, 'message'))[0].arrivals;
  }
  return { url: `http://127.0.0.1:${port}`, bytes, arrivals, stop: () => child.disconnect() };
}

export const pathOf = (id) => `/${id.includes('+') ? id.replace('+', '/') : `${id}/own`}`;

/** A hundred targets, each with a baseline, and accounts in files of their own with a token each. */
export function fleet(vendor, instances, schedule, { probes, ...settings } = {}) {
  const names = Array.from({ length: VENDORS }, (_, index) => `v${index}`);
  const addressOf = (url) => (probes ? { type: 'api', baseUrl: url, probes } : { type: 'http', url });
  const targetOf = (name) => ({
    source: {
      ...addressOf(`${vendor.url}/${name}/{{context.account}}`),
      auth: { type: 'bearer', token: '{{context.token}}' },
    },
    context: { account: 'own', token: `tok${name}x0000000000` },
  });
  const targets = Object.fromEntries(names.map((name) => [name, targetOf(name)]));
  const place = workspace({ 'driftmend.yaml': { defaults: { schedule }, targets, ...settings } });
  place.run('approve');
  const ids = [...names];
  for (let index = VENDORS; index < instances; index += 1) {
    const [target, account] = [names[index % VENDORS], `a${index}`];
    place.write(
      `accounts/${target}/${account}.yaml`,
      `context:\n  account: ${account}\n  token: tok${account}x0000000000\n`,
    );
    ids.push(`${target}+${account}`);
  }
  return { ...place, ids };
}

/** Requests a second, as the vendor counts them. */
export async function rateAt(vendor, seconds) {
  await vendor.arrivals();
  const start = Date.now();
  await sleep(seconds * 1000);
  const end = Date.now();
  return (await vendor.arrivals()).filter(([, at]) => at <= end).length / ((end - start) / 1000);
}

/**
 * One tick of a schedule with that period: how late each check came, against the time that the API gave for it, and how
 * long the overview took meanwhile.
 */
export async function watchTick(vendor, api, periodMs = 60_000) {
  await sleep((1.75 * periodMs - (Date.now() % periodMs)) % periodMs);
  const planned = new Map();
  for (let cursor = ''; cursor !== undefined; ) {
    const { targets, nextCursor } = await api(`targets?limit=500${cursor && `&cursor=${encodeURIComponent(cursor)}`}`);
    for (const { id, nextCheckAt } of targets) planned.set(pathOf(id), Date.parse(nextCheckAt));
    cursor = nextCursor;
  }
  const tick = Math.ceil(Date.now() / periodMs) * periodMs;
  await sleep(tick - Date.now() - 500);
  await vendor.arrivals();
  const waits = [];
  for (; Date.now() < tick + periodMs / 2 + 2000; await sleep(100)) {
    const asked = performance.now();
    await api('overview');
    waits.push(performance.now() - asked);
  }
  await sleep(8000);
  const arrivals = await vendor.arrivals();
  return {
    checked: new Set(arrivals.map(([path]) => path)).size,
    requests: arrivals.length,
    waits,
    lateness: arrivals.map(([path, at]) => at - planned.get(path)),
  };
}
