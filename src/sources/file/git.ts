import { execFile } from 'node:child_process';
import { posix } from 'node:path';
import type { RawDocument } from '../../contracts/read.ts';
import { codeOf, InputError } from '../../model/errors.ts';
import { type Limits, limitError, MEGABYTE } from '../../model/limits.ts';
import { unpacked } from '../gunzip.ts';
import type { Capture, CaptureContext } from '../source.ts';

/** Files of a revision get addresses under a folder of their own, so that references between them resolve as usual. */
const ROOT = 'file:///revision/';

type GitContext = Pick<CaptureContext, 'folder' | 'limits' | 'signal'>;

function git(args: string[], name: string, { folder: cwd, limits, signal }: GitContext): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const options = {
      cwd,
      signal,
      encoding: 'buffer',
      maxBuffer: Math.ceil(limits.documentMegabytes * MEGABYTE),
    } as const;
    execFile('git', args, options, (error, stdout, stderr) =>
      error ? reject(failureOf(error, stderr.toString(), name, limits)) : resolve(stdout),
    );
  });
}

function failureOf(error: Error, said: string, name: string, limits: Limits): InputError {
  if (codeOf(error) === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') return limitError(name, 'documentMegabytes', limits);
  const cause =
    codeOf(error) === 'ENOENT'
      ? 'git is not installed'
      : said
          .trim()
          .split('\n')[0]
          ?.replace(/^fatal: /, '') || error.message;
  if (cause.endsWith(': bad file')) return new InputError(`${name} is a folder in git. Name a file in it`);
  const remote = name.startsWith('origin/') ? '' : ', or name it as origin/…';
  const advice = /invalid object name/i.test(cause) ? ` In CI, fetch that revision first${remote}` : '';
  return new InputError(`${name} is not a file, and cannot be read from git: ${cause}${advice}`);
}

const isAbsent = (error: unknown) => error instanceof InputError && /does not exist|but not in/.test(error.message);

/** Nothing outside a repository, and without git. */
export const headOf = (context: GitContext): Promise<string | undefined> =>
  git(['rev-parse', '--verify', 'HEAD'], 'HEAD', context).then(
    (said) => said.toString().trim(),
    () => undefined,
  );

export const isAncestor = (commit: string, context: GitContext): Promise<boolean> =>
  git(['merge-base', '--is-ancestor', '--end-of-options', commit, 'HEAD'], commit, context).then(
    () => true,
    () => false,
  );

/** A file of this folder as it was at a revision; nothing if there was no such file. */
export function readAtRevision(revision: string, path: string, context: GitContext): Promise<Uint8Array | undefined> {
  const name = `${revision}:./${path}`;
  return git(['cat-file', 'blob', '--end-of-options', name], name, context).catch((error: unknown) => {
    if (isAbsent(error)) return undefined;
    throw error;
  });
}

/** `REVISION:PATH`, as git reads it: from the repository's root, or with `./` from this folder. */
export async function captureRevision(written: string, context: GitContext): Promise<Capture> {
  const [, revision = '', given = ''] = /^((?:[^:{]|\{[^}]*\})*):(.*)$/s.exec(written) ?? [];
  const here = /^\.\.?\//.test(given)
    ? (await git(['rev-parse', '--show-prefix'], written, context)).toString().replace(/\n$/, '')
    : '';
  const read = async (path: string, name = `${revision}:${path}`): Promise<RawDocument> => {
    const bytes = await git(['cat-file', 'blob', `${revision}:${path}`], name, context);
    return {
      bytes: await unpacked(bytes, name, context.limits),
      name,
      uri: ROOT + path.split('/').map(encodeURIComponent).join('/'),
    };
  };
  return {
    document: await read(posix.join(here, given), written),
    fetchPart: async (uri) => {
      if (!uri.startsWith(ROOT) || !/\.(?:json|ya?ml)$/i.test(uri))
        return { skipped: 'it is not a .json, .yaml or .yml file of the same revision' };
      return read(decodeURIComponent(uri.slice(ROOT.length))).catch((error: unknown) => {
        if (isAbsent(error)) return { skipped: 'there is no such file' };
        throw error;
      });
    },
  };
}
