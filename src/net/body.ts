import { Duplex, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { InputError } from '../model/errors.ts';

export const ACCEPTED_ENCODINGS = 'gzip, br, deflate';

const ZLIB_METHOD = 8;

/** The standard asks for a zlib wrapper around the stream, and some servers leave it out. Its first byte tells. */
function inflateEither(): Duplex {
  return Duplex.from(async function* (source: AsyncIterable<Buffer>) {
    const chunks = source[Symbol.asyncIterator]();
    const first = await chunks.next();
    if (first.done) return;
    const inflater = ((first.value[0] ?? 0) & 0x0f) === ZLIB_METHOD ? createInflate() : createInflateRaw();
    inflater.write(first.value);
    // A fault in the input also ends the inflater, and so reaches the reader.
    pipeline({ [Symbol.asyncIterator]: () => chunks }, inflater).catch(() => {});
    yield* inflater;
  });
}

const DECODERS = new Map<string, () => Duplex>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['br', createBrotliDecompress],
  ['deflate', inflateEither],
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
