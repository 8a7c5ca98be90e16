import type { Severity } from '../model/finding.ts';
import type { Log } from '../monitor/log.ts';
import type { TextOptions } from '../report/text/findings.ts';
import { stringifyJson } from '../text/stringify.ts';

export const EXIT = { clean: 0, failed: 1, drift: 2 } as const;

export interface GlobalOptions {
  config?: string;
  format: 'text' | 'json';
}

export interface VerdictOptions extends GlobalOptions {
  failOn?: Severity;
  all?: boolean;
  explain?: boolean;
}

/** JSON.stringify leaves these as they are, and a terminal would act on them. */
const TERMINAL_CONTROLS = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

export function printJson(value: unknown): void {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  process.stdout.write(`${stringifyJson(value, '  ').replace(TERMINAL_CONTROLS, escape)}\n`);
}

/** Prints a command's result in the format that was asked for. */
export async function print(
  options: GlobalOptions & { all?: boolean },
  json: unknown,
  text: (options: TextOptions) => string[] | Promise<string[]>,
): Promise<void> {
  if (options.format === 'json') return printJson(json);
  const { styleFor } = await import('../report/text/style.ts');
  const lines = await text({ style: styleFor(process.stdout, process.env), all: options.all ?? false });
  process.stdout.write(`${lines.join('\n')}\n`);
}

const toStderr = (message: string) => void process.stderr.write(`driftmend: ${message}\n`);

/** For commands whose standard output is a protocol. */
export const LOG_TO_STDERR: Log = { info: toStderr, error: toStderr };
