import { type FileHandle, open, realpath } from 'node:fs/promises';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { untilAborted } from '../../concurrency/deadline.ts';
import type { FetchPart, RawDocument } from '../../contracts/read.ts';
import { codeOf, fileError, InputError } from '../../model/errors.ts';
import { type Limits, limitError, MEGABYTE } from '../../model/limits.ts';
import { unpacked } from '../gunzip.ts';
import type { Capture, CaptureContext } from '../source.ts';

type FileContext = Pick<CaptureContext, 'folder' | 'limits'>;

/** For what has no size beforehand, and may have no end: a pipe, a device. */
async function readStream(stream: AsyncIterable<Buffer>, name: string, limits: Limits): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limits.documentMegabytes * MEGABYTE) throw limitError(name, 'documentMegabytes', limits);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** In one read: `readFile` goes in steps of 512 kB, each a round trip to another thread. */
async function readWhole(file: FileHandle, size: number, name: string, limits: Limits): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(size + 1));
  const start = buffer.subarray(0, bytesRead);
  if (bytesRead === size && size > 0) return start;
  return Buffer.concat([start, await readStream(file.createReadStream({ autoClose: false }), name, limits)]);
}

async function readDocument(path: string, name: string, limits: Limits): Promise<RawDocument> {
  try {
    const file = await open(path);
    try {
      const { size } = await file.stat();
      if (size > limits.documentMegabytes * MEGABYTE) throw limitError(name, 'documentMegabytes', limits);
      return {
        bytes: await unpacked(await readWhole(file, size, name, limits), name, limits),
        name,
        uri: pathToFileURL(path).href,
      };
    } finally {
      await file.close();
    }
  } catch (error) {
    throw error instanceof InputError ? error : fileError('read', name, error);
  }
}

/** Whether a path is below a folder without passing through a hidden one, such as `.ssh` or the data folder. */
function isPlainlyInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return !isAbsolute(way) && !way.split(sep).some((segment) => segment.startsWith('.'));
}

/** A spec's references may reach JSON and YAML files beside it or in the workspace, and nothing else. */
function partsNear(main: string, { folder, limits }: FileContext): FetchPart {
  return async (uri) => {
    if (!uri.startsWith('file:///')) return { skipped: 'a local file may refer only to other local files' };
    const path = fileURLToPath(uri);
    if (!/\.(?:json|ya?ml)$/i.test(path)) return { skipped: 'it is not a .json, .yaml or .yml file' };
    try {
      const [real, ...homes] = await Promise.all([realpath(path), realpath(dirname(main)), realpath(folder)]);
      if (!homes.some((home) => isPlainlyInside(real, home)))
        return { skipped: "it is outside the file's folder and the workspace" };
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return { skipped: 'there is no such file' };
      throw fileError('read', path, error);
    }
    return readDocument(path, relative(folder, path), limits);
  };
}

export async function captureFile(written: string, context: FileContext): Promise<Capture> {
  const path = resolve(context.folder, written);
  return { document: await readDocument(path, written, context.limits), fetchPart: partsNear(path, context) };
}

/** Its references are read from the current folder. */
export async function captureStandardInput(context: FileContext & Pick<CaptureContext, 'signal'>): Promise<Capture> {
  const [name, path] = ['standard input', resolve(context.folder, '-')];
  const bytes = await untilAborted(readStream(process.stdin, name, context.limits), context.signal).finally(() =>
    process.stdin.destroy(),
  );
  return {
    document: { bytes: await unpacked(bytes, name, context.limits), name, uri: pathToFileURL(path).href },
    fetchPart: partsNear(path, context),
  };
}

/** A text that is read as a local file would be, but refers to no other. */
export const captureOfText = (name: string, text: string): Capture => ({
  document: { bytes: Buffer.from(text), name, uri: pathToFileURL(name).href },
});
