import { setTimeout as sleep } from 'node:timers/promises';
import type { Daemon } from '../../daemon/daemon.ts';
import { asArray, asObject, type Json } from '../../model/json.ts';
import type { Narrator } from './narrator.ts';
import type { Vendor } from './vendor.ts';
import { LIVE, SPEC } from './workspace.ts';

const POLL_MS = 500;

interface Stage {
  daemon: Daemon;
  vendor: Vendor;
  narrator: Narrator;
  folder: string;
  url: string;
  token: string;
  pauseSeconds: number;
  signal: AbortSignal;
}

const stepsAt = (url: string) => ({
  repair: [
    'Step 1 of 2: repair the mapping. The courier renamed a field that it reads, and driftmend has a repair ready.',
    `Press "Accept and approve" at ${url}/targets/${LIVE}/mappings/shipment`,
  ],
  approveLive: [
    'The mapping works again. Approve the new response, so that later checks compare with it.',
    `Press "Approve" at ${url}/targets/${LIVE}`,
  ],
  approveSpec: [
    'Step 2 of 2: decide on the other change. A shipment can now have the status "returned".',
    'The switch in app/order-page.js has a default case, so this is safe to approve.',
    `Press "Approve" at ${url}/targets/${SPEC}`,
  ],
  done: [
    'Done: both targets are green, and your app works with the new release.',
    'Press Ctrl-C to end the demo. To watch an API of your own, run "driftmend init" and then "driftmend add URL".',
  ],
});

/** The team's application: it has the daemon apply the mapping, so an accepted repair reaches it with no deploy. */
async function firstShipment({ vendor, url, token, signal }: Stage): Promise<string> {
  const response = await fetch(`${url}/api/v1/targets/${LIVE}/mappings/shipment/apply`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: await (await fetch(`${vendor.url}/v1/shipments`, { signal })).text(),
    signal,
  });
  const answer: Json = JSON.parse(await response.text());
  return JSON.stringify(asArray(asObject(answer).data)[0] ?? answer);
}

/** Read from the daemon's state, so that the advice holds in whatever order the user acts, and after a rollback. */
async function nextStep({ daemon }: Stage, isAppRight: boolean): Promise<keyof ReturnType<typeof stepsAt>> {
  if (!isAppRight) return 'repair';
  const statuses = await daemon.statuses(daemon.runtime.config.instances);
  const needsApproval = (target: string) => statuses.some(({ id, state }) => id === target && state !== 'trusted');
  if (needsApproval(LIVE)) return 'approveLive';
  return needsApproval(SPEC) ? 'approveSpec' : 'done';
}

async function guide(stage: Stage, right: string): Promise<void> {
  const { daemon, narrator, url, signal } = stage;
  for (let [lastOutput, lastStep] = [right, '']; ; await sleep(POLL_MS, undefined, { signal })) {
    const output = await firstShipment(stage);
    const isRight = output === right;
    if (output === lastOutput) {
      const step = await nextStep(stage, isRight);
      if (step !== lastStep) narrator.say('next', ...stepsAt(url)[step]);
      lastStep = step;
      continue;
    }
    lastOutput = output;
    const verdict = isRight ? 'That is right again, with no deploy.' : 'That is wrong, and no error says so.';
    narrator.say('your app', `gets ${output}`, verdict);
    // Ahead of the schedule, so that the page is up to date by the time that the next step points to it.
    for (const instance of daemon.runtime.config.instances) await daemon.check(instance);
  }
}

/** Runs until the signal ends it. */
export async function tellStory(stage: Stage): Promise<void> {
  const { vendor, narrator, folder, url, token, pauseSeconds, signal } = stage;
  try {
    const right = await firstShipment(stage);
    narrator.open(`${url}/?token=${token}`, folder);
    narrator.say('your app', `gets ${right}`);
    narrator.say('next', 'Open the link above, which signs you in. Both targets are green until the courier ships.');
    await sleep(pauseSeconds * 1000, undefined, { signal });
    vendor.shipRelease();
    narrator.say('vendor', 'ships a release that changes much of its API, and tells nobody');
    await guide(stage, right);
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}
