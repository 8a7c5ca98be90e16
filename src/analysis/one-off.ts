import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Reading, type ReadRequest, readContract } from '../contracts/read.ts';
import { InputError } from '../model/errors.ts';
import type { HttpClient } from '../net/client.ts';
import type { HttpResponse } from '../net/request.ts';
import { captureFile, captureStandardInput } from '../sources/file/capture.ts';
import { type Capture, type CaptureContext, NO_PARTS } from '../sources/source.ts';

/** How a file or URL that is named on the command line is fetched. */
export interface OneOffOptions {
  headers?: Record<string, string>;
  allow?: string[];
}

/** Has an HTTP client only where a source is a URL. */
export type OneOffContext = Pick<CaptureContext, 'folder' | 'limits' | 'signal'> & { http?: HttpClient };

export const isUrl = (source: string): boolean => /^https?:\/\//i.test(source);

/** A file of that name wins, and a drive's letter is no revision. */
const namesRevision = (source: string, folder: string) =>
  /^(?!-|[a-z]:[\\/]|\w+:\/\/).*:./i.test(source) && !existsSync(resolve(folder, source));

/** Captures a file, a revision, standard input or a URL without a config. `onResponse` sees the HTTP answer, also when it is an error. */
export async function captureOnce(
  source: string,
  options: OneOffOptions,
  context: OneOffContext,
  onResponse?: (response: HttpResponse) => void,
): Promise<Capture> {
  const { http } = context;
  if (source === '-') return captureStandardInput(context);
  if (namesRevision(source, context.folder))
    return (await import('../sources/file/git.ts')).captureRevision(source, context);
  if (!http || !isUrl(source)) return captureFile(source, context);
  const [{ captureHttp }, { MemoryVault }] = await Promise.all([
    import('../sources/http/capture.ts'),
    import('../store/vault.ts'),
  ]);
  // Nothing on a command line is a template, and its secrets are known beforehand.
  const bare = { values: {}, vault: new MemoryVault(), hide: () => {} };
  const capture = await captureHttp(
    { url: source.replaceAll('{{', '%7B%7B'), ...options },
    { ...context, ...bare, http, onResponse },
  );
  if (capture === 'not-modified')
    throw new InputError('the server answered "not modified" to a request that was not conditional');
  return capture;
}

export function readCapture({ document, fetchPart = NO_PARTS }: Capture, request: ReadRequest): Promise<Reading> {
  return readContract(document, request, fetchPart);
}
