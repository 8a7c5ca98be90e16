import { setTimeout as sleep } from 'node:timers/promises';
import type { Alert } from '../../alerts/channel.ts';
import { messageFor } from '../../alerts/message.ts';
import { asArray, asObject, type Json } from '../../model/json.ts';
import { styleFor } from '../../report/text/style.ts';
import type { GlobalOptions } from '../output.ts';
import type { Changes } from './courier.ts';
import type { Vendor } from './vendor.ts';

const style = styleFor(process.stdout, process.env);
const VOICES = { vendor: style.yellow, driftmend: style.blue, 'your app': style.green };
const APP_PAUSE_MS = 500;

const ACTS: [keyof Changes, string][] = [
  ['renamedField', 'renames tracking_code to tracking_number, and tells nobody'],
  ['announcedSunset', 'adds a Sunset header to /v1/rates'],
  ['poisonedTool', "slips an instruction into an MCP tool's description"],
];

/** Says who does what, a line each. */
export class Narrator {
  readonly #isJson: boolean;

  constructor(format: GlobalOptions['format']) {
    this.#isJson = format === 'json';
  }

  open(link: string): void {
    const lines = [
      'A stand-in courier runs on this machine, with a REST API, its spec and an MCP server.',
      'driftmend watches all three, and your app maps its shipments. The courier is about to change things.',
      '',
      `Open ${style.bold(link)}`,
      '',
      'Ctrl-C ends the demo, and removes all that it made.',
      '',
    ];
    process.stdout.write(`${this.#isJson ? JSON.stringify({ url: link }) : lines.join('\n')}\n`);
  }

  say(who: keyof typeof VOICES, message: string): void {
    process.stdout.write(
      `${this.#isJson ? JSON.stringify({ who, message }) : `${VOICES[who](who.padEnd(10))} ${message}`}\n`,
    );
  }

  alerted(alert: Alert): void {
    const { title, lines } = messageFor(alert);
    this.say('driftmend', `alerts: ${[title, ...lines.slice(0, 1)].join('. ')}`);
  }
}

interface Stage {
  vendor: Vendor;
  narrator: Narrator;
  url: string;
  token: string;
  pauseSeconds: number;
  signal: AbortSignal;
}

async function changeThings({ vendor, narrator, pauseSeconds, signal }: Stage): Promise<void> {
  for (const [change, words] of ACTS) {
    await sleep(pauseSeconds * 1000, undefined, { signal });
    vendor.changes[change] = true;
    narrator.say('vendor', words);
  }
}

/** The team's application: it has the daemon apply the mapping, so an accepted repair reaches it with no deploy. */
async function firstShipment({ vendor, url, token, signal }: Stage): Promise<string> {
  const response = await fetch(`${url}/api/v1/targets/shipments/mappings/shipment/apply`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: await (await fetch(`${vendor.url}/v1/shipments`, { signal })).text(),
    signal,
  });
  const answer: Json = JSON.parse(await response.text());
  return JSON.stringify(asArray(asObject(answer).data)[0] ?? answer);
}

async function runApplication(stage: Stage, right: string): Promise<void> {
  const { narrator, url, signal } = stage;
  for (let last = right; ; await sleep(APP_PAUSE_MS, undefined, { signal })) {
    const output = await firstShipment(stage);
    if (output === last) continue;
    last = output;
    narrator.say('your app', `gets ${output}`);
    narrator.say(
      'your app',
      output === right
        ? 'is right again, with no deploy'
        : `is wrong, and no error says so. Accept the repair at ${url}/repairs`,
    );
  }
}

/** Runs until the signal ends it. */
export async function tellStory(stage: Stage): Promise<void> {
  const { narrator, url, token, signal } = stage;
  try {
    const right = await firstShipment(stage);
    narrator.open(`${url}/?token=${token}`);
    narrator.say('your app', `gets ${right}`);
    await Promise.all([changeThings(stage), runApplication(stage, right)]);
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}
