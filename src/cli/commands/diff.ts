import { countBySeverity, type Direction, reaches } from '../../model/finding.ts';
import { diffCaptures } from '../../monitor/diff.ts';
import { captureOnce } from '../../monitor/one-off.ts';
import { describeCounts } from '../../report/text/style.ts';
import { type OneOffFlags, withOneOff } from '../one-off.ts';
import { EXIT, print, type VerdictOptions } from '../output.ts';
import { failOnOf } from '../settings.ts';

export interface DiffOptions extends VerdictOptions, OneOffFlags {
  direction?: Direction;
  uses?: string[];
}

export async function diff(oldSource: string, newSource: string, options: DiffOptions): Promise<number> {
  const failOn = failOnOf(options.failOn, process.env);
  const { direction, explain, uses } = options;
  const report = await withOneOff([oldSource, newSource], options, async ({ fetch, read, context }) => {
    const [before, after] = await Promise.allSettled([
      captureOnce(oldSource, fetch, context),
      captureOnce(newSource, fetch, context),
    ]);
    // When both fail, the message must not depend on which failed sooner.
    if (before.status === 'rejected') throw before.reason;
    if (after.status === 'rejected') throw after.reason;
    return diffCaptures(before.value, after.value, read, { direction, explain, policy: { uses }, today: '' });
  });
  await print(options, report, async (text) => {
    const { comparisonLines } = await import('../../report/text/findings.ts');
    return [
      ...comparisonLines(report, text),
      `${report.kind}: ${describeCounts(text.style, countBySeverity(report.findings), report.ignored.length)}`,
    ];
  });
  return reaches(report.findings, failOn) ? EXIT.drift : EXIT.clean;
}
