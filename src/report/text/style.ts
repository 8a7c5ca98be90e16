import picocolors from 'picocolors';
import type { Environment } from '../../model/environment.ts';
import type { Severity, SeverityCounts } from '../../model/finding.ts';
import { plural } from '../../text/visible.ts';

export type Style = ReturnType<typeof picocolors.createColors>;

export function styleFor(stream: { isTTY?: boolean }, { NO_COLOR, FORCE_COLOR, TERM }: Environment): Style {
  const isForced = Boolean(FORCE_COLOR) && FORCE_COLOR !== '0';
  return picocolors.createColors(
    !NO_COLOR && (isForced || (stream.isTTY === true && TERM !== 'dumb' && FORCE_COLOR !== '0')),
  );
}

export function paint(style: Style, severity: Severity, text: string): string {
  return { breaking: style.red, warning: style.yellow, info: style.dim }[severity](text);
}

export function describeCounts(style: Style, { breaking, warning, info }: SeverityCounts, ignored: number): string {
  const parts = [
    breaking > 0 && paint(style, 'breaking', `${breaking} breaking`),
    warning > 0 && paint(style, 'warning', plural(warning, 'warning')),
    info > 0 && paint(style, 'info', `${info} info`),
    ignored > 0 && style.dim(`${ignored} ignored`),
  ];
  return parts.filter((part) => part !== false).join(', ') || 'no changes';
}

export const indent = (lines: readonly string[]): string[] => lines.map((line) => (line === '' ? '' : `  ${line}`));
