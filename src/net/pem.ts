import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fileError } from '../model/errors.ts';

/** A key or a certificate, given as PEM or as the path of a file. A variable often holds its line breaks as `\n`. */
export async function readPem(written: string, folder: string, what: string): Promise<string> {
  if (written.includes('-----BEGIN ')) return written.replaceAll('\\n', '\n');
  // What is neither may be a mangled key, so the message does not repeat it.
  return readFile(resolve(folder, written), 'utf8').catch((error: unknown) => {
    throw fileError(
      'read',
      written.length < 200 ? `${what} ${written}` : what,
      written.length < 200 ? error : 'it is neither PEM nor a path',
    );
  });
}
