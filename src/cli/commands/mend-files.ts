import { captureOnce, readCapture } from '../../analysis/one-off.ts';
import { Threads } from '../../analysis/threads/pool.ts';
import { detectKind } from '../../contracts/detect.ts';
import { parseRaw, type ReadRequest } from '../../contracts/read.ts';
import type { Sides } from '../../mapping/judge.ts';
import { underRoot } from '../../mapping/root.ts';
import { InputError } from '../../model/errors.ts';
import type { Direction } from '../../model/finding.ts';
import type { Json } from '../../model/json.ts';
import { mendLines } from '../../report/text/mend.ts';
import type { Capture } from '../../sources/source.ts';
import { decodeText } from '../../text/decode.ts';

import { FolderFiles } from '../../workspace/files.ts';
import { readMappingFile } from '../../workspace/mapping-files.ts';
import { type OneOffFlags, withOneOff } from '../one-off.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

export interface MendOptions extends GlobalOptions, OneOffFlags {
  old?: string[];
  new?: string[];
  subject?: string;
  direction?: Direction;
  root?: string;
  write?: boolean;
  all?: boolean;
}

/** The body in a file, unless the file is a contract. */
async function sampleIn({ document }: Capture, { kind, limits }: ReadRequest): Promise<Json | undefined> {
  const { bytes, name } = document;
  if (kind === 'graphql' || /\.(graphql|gql)$/.test(name)) return undefined;
  const { value } = await parseRaw(decodeText(bytes, name, document.charset), document, limits);
  if (typeof value !== 'object' || value === null)
    throw new InputError(`${name} is neither a JSON body nor a contract`);
  return ['json', 'document'].includes(kind ?? detectKind(value) ?? 'json') ? value : undefined;
}

async function sidesOf(
  old: Capture[],
  fresh: Capture[],
  read: ReadRequest,
  { subject, direction = 'output', root }: MendOptions,
): Promise<Sides> {
  // Several files on each side can only be samples, also where they are contracts of somebody else's.
  const areSamples = old.length > 1 && fresh.length > 1 && subject === undefined;
  const bodiesOf = async (captures: Capture[]) =>
    (
      await Promise.all(
        captures.map((capture) => sampleIn(capture, areSamples ? { ...read, kind: read.kind ?? 'json' } : read)),
      )
    ).flatMap((body) => (body === undefined ? [] : [underRoot(body, root)]));
  const samples = { before: await bodiesOf(old), after: await bodiesOf(fresh) };
  const found = samples.before.length + samples.after.length;
  if (found === old.length + fresh.length) {
    if (direction === 'input')
      throw new InputError('an input mapping is checked against contracts, and these files are samples');
    return { samples };
  }
  const [[before], [after]] = [old, fresh];
  if (found > 0 || !before || !after || old.length + fresh.length > 2)
    throw new InputError(
      'give samples on both sides, or one contract on each. To read every file as a sample, add --kind json',
    );
  return { before: await readCapture(before, read), after: await readCapture(after, read), subject, direction, root };
}

export async function mendFiles(paths: readonly string[], options: MendOptions): Promise<number> {
  const [path] = paths;
  const { old = [], new: fresh = [] } = options;
  if (path === undefined || paths.length > 1 || old.length === 0 || fresh.length === 0)
    throw new InputError(
      'to mend a file, give one mapping with its old and new samples: driftmend mend MAPPING --old FILE... --new FILE...',
    );
  const files = new FolderFiles(process.cwd());
  const source = await readMappingFile(files, path);
  if (source === undefined) throw new InputError(`there is no file ${path}`);

  const result = await withOneOff([...old, ...fresh], options, async ({ fetch, read, context }) => {
    const capture = (sources: string[]) => Promise.all(sources.map((each) => captureOnce(each, fetch, context)));
    const sides = await sidesOf(await capture(old), await capture(fresh), read, options);
    const threads = new Threads();
    try {
      return await threads.mend('judge', { source, sides }, read.limits, context.signal);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
    } finally {
      await threads.close();
    }
  });
  const written = Boolean(options.write) && result.status === 'repaired';
  if (written) await files.write(path, result.expression);
  const next = written
    ? `Wrote ${path}.`
    : result.status === 'repaired'
      ? 'To apply it, add --write.'
      : options.write && result.status === 'review' && 'Nothing was written.';
  await print(options, { ...result, written }, (text) => [
    ...mendLines(path, source, result, text),
    ...(next ? ['', next] : []),
  ]);
  return written || result.status === 'unaffected' ? EXIT.clean : EXIT.drift;
}
