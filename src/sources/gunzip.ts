import { codeOf, InputError } from '../model/errors.ts';
import { type Limits, limitError, MEGABYTE } from '../model/limits.ts';

/** Large specs are often kept or served as `.gz` files. Other bytes pass through. */
export async function unpacked(bytes: Uint8Array, name: string, limits: Limits): Promise<Uint8Array> {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const [{ gunzip }, { promisify }] = await Promise.all([import('node:zlib'), import('node:util')]);
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: Math.ceil(limits.documentMegabytes * MEGABYTE) });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw limitError(`${name}, unpacked,`, 'documentMegabytes', limits);
    throw new InputError(`${name} is a damaged or incomplete gzip file`);
  }
}
