import type { Alert } from '../../alerts/channel.ts';
import { messageFor } from '../../alerts/message.ts';
import { styleFor } from '../../report/text/style.ts';
import type { GlobalOptions } from '../output.ts';
import { LIVE, SPEC } from './workspace.ts';

const style = styleFor(process.stdout, process.env);
const VOICES = { vendor: style.yellow, driftmend: style.blue, 'your app': style.green, next: style.bold };
const NAME_WIDTH = 11;

/** Prints who does what, and what the user should do next. */
export class Narrator {
  readonly #isJson: boolean;

  constructor(format: GlobalOptions['format']) {
    this.#isJson = format === 'json';
  }

  open(link: string, folder: string): void {
    const lines = [
      'A simulated courier runs on this machine, and your app depends on its API. driftmend watches two targets:',
      `  ${SPEC.padEnd(14)}the courier's OpenAPI spec, and which parts of it your code uses`,
      `  ${LIVE.padEnd(14)}a live response, which a JSONata mapping turns into your app's own format`,
      '',
      `Open ${style.bold(link)}`,
      '',
      `The app and its config are in ${folder}. Ctrl-C ends the demo and removes that folder.`,
    ];
    process.stdout.write(`${this.#isJson ? JSON.stringify({ url: link }) : lines.join('\n')}\n`);
  }

  say(who: keyof typeof VOICES, ...lines: string[]): void {
    const text = this.#isJson
      ? JSON.stringify({ who, message: lines.join('\n') })
      : `\n${VOICES[who](who.padEnd(NAME_WIDTH))}${lines.join(`\n${' '.repeat(NAME_WIDTH)}`)}`;
    process.stdout.write(`${text}\n`);
  }

  alerted(alert: Alert): void {
    const { title, lines } = messageFor(alert);
    // The end of an incident repeats its findings, which would read as if they still stood.
    this.say('driftmend', `alerts: ${title}`, ...(alert.type === 'incident.resolved' ? [] : lines));
  }
}
