import { statSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import type { CompareRequest } from '../../contracts/compare.ts';
import { dayOf } from '../../model/days.ts';
import { type Direction, reaches } from '../../model/finding.ts';
import { INSTANCE_ID } from '../../model/instance.ts';
import { type DiffReport, diffCaptures } from '../../monitor/diff.ts';
import { captureOnce } from '../../monitor/one-off.ts';
import { type OneOffFlags, withOneOff } from '../one-off.ts';
import { EXIT, print, type VerdictOptions } from '../output.ts';
import { failOnOf } from '../settings.ts';

export interface DiffOptions extends VerdictOptions, OneOffFlags {
  direction?: Direction;
  uses?: string[];
}

/**
 * A diff is over in a second, in which Node.js 20 spends a core on optimising code that is about to end. With a
 * higher threshold only the loops that stay hot are compiled. Later releases do not have the flag.
 */
function optimiseLater(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=2000000');
}

function diffSources(
  oldSource: string,
  newSource: string,
  options: DiffOptions,
  request: CompareRequest,
): Promise<DiffReport> {
  return withOneOff([oldSource, newSource], options, async ({ fetch, read, context }) => {
    const [before, after] = await Promise.allSettled([
      captureOnce(oldSource, fetch, context),
      captureOnce(newSource, fetch, context),
    ]);
    // When both fail, the message must not depend on which failed sooner.
    if (before.status === 'rejected') throw before.reason;
    if (after.status === 'rejected') throw after.reason;
    optimiseLater();
    return diffCaptures(before.value, after.value, read, request);
  });
}

/** A file of that name wins; a folder does not, as a target is often named after one. */
const namesInstance = (source: string) =>
  INSTANCE_ID.test(source) && statSync(source, { throwIfNoEntry: false })?.isDirectory() !== false;

export async function diff(oldSource: string, newSource: string, options: DiffOptions): Promise<number> {
  const failOn = failOnOf(options.failOn, process.env);
  const { direction, explain, uses } = options;
  const request = { direction, explain, policy: { uses }, today: dayOf(new Date()) };
  const report =
    namesInstance(oldSource) && namesInstance(newSource)
      ? await (await import('../diff-instances.ts')).diffInstances([oldSource, newSource], options, request)
      : await diffSources(oldSource, newSource, options, request);
  await print(options, report, async (text) =>
    (await import('../../report/text/diff.ts')).diffLines(report.kind, report, text),
  );
  return reaches(report.findings, failOn) ? EXIT.drift : EXIT.clean;
}
