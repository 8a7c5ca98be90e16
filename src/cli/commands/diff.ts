import { existsSync, statSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import type { ComparisonRequest } from '../../analysis/compare.ts';
import { type DiffReport, diffCaptures } from '../../analysis/diff.ts';
import { diffBaselines } from '../../analysis/diff-baselines.ts';
import { captureOnce, isUrl } from '../../analysis/one-off.ts';
import { dayOf } from '../../model/days.ts';
import { atLeast, type Direction, reaches, type Severity } from '../../model/finding.ts';
import { INSTANCE_ID } from '../../model/instance.ts';
import { displayUrl } from '../../text/secrets.ts';
import { type OneOffFlags, withOneOff } from '../one-off.ts';
import { EXIT, type VerdictOptions } from '../output.ts';
import { pathInRepository, type Result, reporting } from '../reports.ts';
import { failOnOf } from '../settings.ts';

export interface DiffOptions extends VerdictOptions, OneOffFlags {
  direction?: Direction;
  uses?: string[];
  code?: string[];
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
  request: ComparisonRequest,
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
    const sides = [before.value, after.value, read, request] as const;
    return (await diffBaselines(...sides)) ?? diffCaptures(...sides);
  });
}

/** A file of that name wins; a folder does not, as a target is often named after one. */
const namesInstance = (source: string) =>
  INSTANCE_ID.test(source) && statSync(source, { throwIfNoEntry: false })?.isDirectory() !== false;

/** A report is shown on a file. The new side's comes first; a revision's is that file as it is now. */
function fileOf(sources: readonly string[]): string {
  const paths = sources.toReversed().flatMap((source) => (isUrl(source) ? [] : [source, source.replace(/^.*?:/, '')]));
  return pathInRepository(paths.find((path) => existsSync(path)) ?? 'driftmend.yaml');
}

export function resultOfDiff(report: DiffReport, sources: readonly string[], failOn: Severity): Result {
  const name = sources.map((source) => (isUrl(source) ? displayUrl(source) : source)).join(' → ');
  return {
    json: report,
    text: async (text) => (await import('../../report/text/diff.ts')).diffLines(report.kind, report, text),
    digest: async () =>
      (await import('../../report/digest.ts')).digestOfDiff(report, {
        name,
        file: fileOf(sources),
        pathOf: pathInRepository,
        failsOn: (severity) => atLeast(severity, failOn),
      }),
  };
}

export function diff(oldSource: string, newSource: string, options: DiffOptions): Promise<number> {
  return reporting(options, async () => {
    const failOn = failOnOf(options.failOn, process.env);
    const { direction, explain, uses } = options;
    const code =
      options.code && (await (await import('../../workspace/code.ts')).readCode(process.cwd(), options.code));
    const request = { direction, explain, consumers: { uses, code }, today: dayOf(new Date()) };
    const report =
      namesInstance(oldSource) && namesInstance(newSource)
        ? await (await import('../diff-instances.ts')).diffInstances([oldSource, newSource], options, request)
        : await diffSources(oldSource, newSource, options, request);
    return {
      ...resultOfDiff(report, [oldSource, newSource], failOn),
      exitCode: reaches(report.findings, failOn) ? EXIT.drift : EXIT.clean,
    };
  });
}
