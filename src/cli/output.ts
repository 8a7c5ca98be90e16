import type { Severity } from '../model/finding.ts';
import type { Log } from '../model/log.ts';
import type { Format } from '../report/registry.ts';
import type { TextOptions } from '../report/text/findings.ts';
import { stringifyJson } from '../text/stringify.ts';
import { visible } from '../text/visible.ts';

export const EXIT = { clean: 0, failed: 1, drift: 2 } as const;

export interface GlobalOptions {
  config?: string;
  format: Format;
}

export interface VerdictOptions extends GlobalOptions {
  failOn?: Severity;
  all?: boolean;
  explain?: boolean;
  /** Each `FORMAT=FILE`. */
  report?: string[];
}

/** JSON.stringify leaves these as they are, and a terminal would act on them. */
const TERMINAL_CONTROLS = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** A CI system obeys these in a job's log: `##[error]` and `##vso[…]` anywhere, and `::error::` first on a line. */
const LOG_COMMAND = /#(?=#(?:vso)?\[)/g;
// oxlint-disable-next-line no-control-regex -- a colour may come before it
const LEADING_LOG_COMMAND = /^((?:\s|\u001b\[\d+m)*:):/;

export function jsonText(value: unknown): string {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${stringifyJson(value, '  ').replace(TERMINAL_CONTROLS, escape).replace(LOG_COMMAND, escape)}\n`;
}

export const inertLines = (lines: readonly string[]): string =>
  `${lines.map((line) => line.replace(LOG_COMMAND, '# ').replace(LEADING_LOG_COMMAND, '$1 :')).join('\n')}\n`;

export function printError({ message }: Error): void {
  process.stderr.write(inertLines(message.split('\n').map((line) => `error: ${visible(line)}`)));
}

/** Prints a command's result in the format that was asked for. */
export async function print(
  options: GlobalOptions & { all?: boolean },
  json: unknown,
  text: (options: TextOptions) => string[] | Promise<string[]>,
): Promise<void> {
  if (options.format === 'json') return void process.stdout.write(jsonText(json));
  const { styleFor } = await import('../report/text/style.ts');
  const lines = await text({ style: styleFor(process.stdout, process.env), all: options.all ?? false });
  process.stdout.write(inertLines(lines));
}

const toStderr = (message: string) => void process.stderr.write(`driftmend: ${message}\n`);

/** For commands whose standard output is a protocol. */
export const LOG_TO_STDERR: Log = { info: toStderr, error: toStderr };

export const printNote = (text: string): void => void process.stderr.write(`note: ${visible(text)}\n`);
