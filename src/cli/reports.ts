import { appendFile, mkdir, writeFile } from 'node:fs/promises';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileError, InputError } from '../model/errors.ts';
import type { Digest } from '../report/digest.ts';
import { FORMATS, type Format, isFormat, RENDERERS } from '../report/registry.ts';
import type { TextOptions } from '../report/text/findings.ts';
import { didYouMean } from '../text/similarity.ts';
import { visible } from '../text/visible.ts';
import { EXIT, inertLines, jsonText, print, printError, type VerdictOptions } from './output.ts';

/** A result, in the three forms that all formats are made from. */
export interface Result {
  json: unknown;
  text: (options: TextOptions) => string[] | Promise<string[]>;
  digest: () => Promise<Digest>;
}

/** GitHub drops a step's summary that is past 1 MiB. */
const SUMMARY_BYTES = 1_000_000;

/** CI systems want paths from the repository's root. */
export const pathInRepository = (path: string): string =>
  relative(process.env.GITHUB_WORKSPACE ?? process.env.CI_PROJECT_DIR ?? '.', path).replaceAll(sep, '/');

function filesOf({ report = [] }: VerdictOptions): { format: Format; path: string }[] {
  const files = report.map((written) => {
    const [, format = '', path = ''] = /^([^=]*)=(.+)$/s.exec(written) ?? [];
    if (isFormat(format)) return { format, path };
    throw new InputError(
      `--report takes FORMAT=FILE, with one of ${FORMATS.join(', ')}.${didYouMean(format, FORMATS)}`,
    );
  });
  for (const [index, { format, path }] of files.entries()) {
    if (path === '-') throw new InputError(`--report writes files. For standard output, use --format ${format}`);
    if (files.slice(0, index).some((other) => resolve(other.path) === resolve(path)))
      throw new InputError(`--report names ${path} twice. Give each report a file of its own`);
  }
  return files;
}

async function render(format: Format, result: Result, all: boolean, mostBytes?: number): Promise<string> {
  if (format === 'json') return jsonText(result.json);
  if (format !== 'text') return (await RENDERERS[format]())(await result.digest(), { mostBytes });
  const { styleFor } = await import('../report/text/style.ts');
  return inertLines(await result.text({ style: styleFor({}, {}), all }));
}

async function writeFiles(options: VerdictOptions, result: Result): Promise<void> {
  const failures: string[] = [];
  for (const { format, path } of filesOf(options)) {
    // Other commands of the step write to the summary too.
    const isSummary = resolve(path) === resolve(process.env.GITHUB_STEP_SUMMARY ?? '');
    const text = await render(format, result, options.all ?? false, isSummary ? SUMMARY_BYTES : undefined);
    await mkdir(dirname(path), { recursive: true })
      .then(() => (isSummary ? appendFile : writeFile)(path, text))
      .catch((error: unknown) => failures.push(fileError('write', path, error).message));
  }
  if (failures.length > 0) throw new InputError(failures.join('\n'));
}

async function deliver(options: VerdictOptions, result: Result): Promise<void> {
  const { format } = options;
  if (format === 'text' || format === 'json') await print(options, result.json, result.text);
  else process.stdout.write(await render(format, result, options.all ?? false));
}

/** Prints the work's result and writes its reports. Gives its exit code; 2 wins over a report that cannot be written. */
export async function reporting(
  options: VerdictOptions,
  work: () => Promise<Result & { exitCode: number }>,
): Promise<number> {
  filesOf(options);
  const result = await work().catch(async (error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    const digest = async () =>
      (await import('../report/digest.ts')).digestOfFailure(
        error.message,
        pathInRepository(options.config ?? 'driftmend.yaml'),
      );
    const failure = { json: { error: error.message }, text: () => [`error: ${visible(error.message)}`], digest };
    if (options.format !== 'text' && options.format !== 'json') await deliver(options, failure);
    await writeFiles(options, failure).catch(() => {});
    throw error;
  });
  await deliver(options, result);
  return writeFiles(options, result).then(
    () => result.exitCode,
    (error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      printError(error);
      return result.exitCode || EXIT.failed;
    },
  );
}
