import type { Readable, Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { InputError } from '../model/errors.ts';

export const ACCEPTED_ENCODINGS = 'gzip, br, deflate';

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['br', createBrotliDecompress],
  ['deflate', createInflate],
]);
const MOST_ENCODINGS = 3;

/** Reads and decompresses a body, and stops at the first byte past the limit. */
export async function readBody(
  body: Readable,
  encoding: string,
  mostBytes: number,
  tooLarge: () => Error,
): Promise<Uint8Array> {
  const names = encoding
    .toLowerCase()
    .split(',')
    .map((name) => name.trim())
    .filter((name) => name !== '' && name !== 'identity');
  const decoders = names.reverse().flatMap((name) => DECODERS.get(name)?.() ?? []);
  if (decoders.length < names.length || names.length > MOST_ENCODINGS) {
    body.on('error', () => {}).destroy();
    throw new InputError(`the body has the unsupported encoding "${encoding}"`);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  const collect = async (source: AsyncIterable<Buffer>) => {
    for await (const chunk of source) {
      size += chunk.length;
      if (size > mostBytes) throw tooLarge();
      chunks.push(chunk);
    }
  };
  const last = decoders.at(-1);
  await Promise.all([collect(last ?? body), last && pipeline([body, ...decoders])]).catch((error: unknown) => {
    throw size > mostBytes ? tooLarge() : error;
  });
  return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
}
