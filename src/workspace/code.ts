import { isUtf8 } from 'node:buffer';
import { type Dirent, readdirSync, readFileSync, statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { TimeSlice } from '../concurrency/time-slice.ts';
import { byCodeUnit } from '../model/json.ts';
import type { Code, SourceFile } from '../model/usage.ts';
import { decodeText } from '../text/decode.ts';

/** Other people's code, build output, and recorded responses, which hold every field whether or not it is used. */
const SKIPPED_FOLDERS = new Set(
  'node_modules bower_components vendor third_party site-packages venv Pods dist __pycache__ fixtures __fixtures__ __snapshots__ testdata cassettes vcr_cassettes'.split(
    ' ',
  ),
);
const SKIPPED_FILES =
  /^(?:driftmend\.ya?ml|package-lock\.json|pnpm-lock\.yaml|go\.sum)$|\.(?:lock|map|snap|har|csv|tsv|log|svg|css|scss|min\.js|versions\.json|png|jpe?g|gif|ico|webp|pdf|zip|tar|gz|jar|woff2?|ttf|mp[34]|wasm)$/i;
const LARGEST_FILE = 2 * 2 ** 20;
/** A contract or a baseline that is kept among the code names every operation. */
const CONTRACT =
  /^\s*["']?(?:openapi|swagger)["']?\s*:\s*["']?[23]|^ {2}"formatVersion": \d|"(?:__schema|inputSchema)"\s*:|"\$schema"\s*:\s*"https?:\/\/json-schema/m;
const DATA_FILE = /\.(?:json|ya?ml)$/i;

/** One `.gitignore`, and the folder that its patterns start from. */
type IgnoreFile = readonly [folder: string, rules: Ignore];

const withSlashes = (path: string) => (sep === '/' ? path : path.replaceAll(sep, '/'));

function ignoreFileIn(folder: string): IgnoreFile[] {
  try {
    return [
      [folder, ignore({ ignorecase: false }).add(decodeText(readFileSync(join(folder, '.gitignore')), '.gitignore'))],
    ];
  } catch {
    return [];
  }
}

/** Those of the folders above, up to the repository's root, the outermost first. Outside a repository, up to `top`. */
function ignoreFilesAbove(folder: string, top: string): IgnoreFile[] {
  const above: string[] = [];
  for (let at = folder; !statSync(join(at, '.git'), { throwIfNoEntry: false }); at = dirname(at)) {
    if (dirname(at) === at) return above.filter((each) => each.startsWith(top)).flatMap(ignoreFileIn);
    above.unshift(dirname(at));
  }
  return above.flatMap(ignoreFileIn);
}

/** As in git, the nearest file that has a pattern for the path decides. */
function isIgnored(path: string, isFolder: boolean, ignoreFiles: readonly IgnoreFile[]): boolean {
  for (const [folder, rules] of ignoreFiles.toReversed()) {
    const { ignored, unignored } = rules.test(withSlashes(path.slice(folder.length + 1)) + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** Links are not followed, as they can lead out of the project. Hidden files, such as `.env`, are never read. */
function isSkipped(entry: Dirent): boolean {
  if (entry.name.startsWith('.')) return entry.name !== '.github';
  if (entry.isDirectory()) return SKIPPED_FOLDERS.has(entry.name);
  return !entry.isFile() || SKIPPED_FILES.test(entry.name);
}

function* filesIn(
  folder: string,
  inherited: readonly IgnoreFile[],
  onUnreadable: (path: string) => void,
): Generator<string> {
  let entries: Dirent[] = [];
  try {
    entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => byCodeUnit(a.name, b.name));
  } catch {
    onUnreadable(folder);
  }
  const ignoreFiles = entries.some(({ name }) => name === '.gitignore')
    ? [...inherited, ...ignoreFileIn(folder)]
    : inherited;
  for (const entry of entries) {
    const path = folder + sep + entry.name;
    if (isSkipped(entry) || isIgnored(path, entry.isDirectory(), ignoreFiles)) continue;
    if (entry.isDirectory()) yield* filesIn(path, ignoreFiles, onUnreadable);
    else yield path;
  }
}

/** Names are ASCII in every code page, so a file in an unknown one is still searched. Gives nothing for a binary file. */
function textOf(bytes: Buffer): string | undefined {
  let text: string;
  try {
    text = decodeText(bytes, '');
  } catch {
    text = bytes.toString('latin1');
  }
  if (text.includes('\0') && !isUtf8(bytes)) return undefined;
  return text.replace(/\r(?!\n)/g, '\n');
}

/** Reads the source files under some paths. Both those paths and the files' names are relative to `top`. */
export async function readCode(top: string, paths: readonly string[]): Promise<Code> {
  const files = new Map<string, SourceFile>();
  const code: Omit<Code, 'files'> = { emptyPaths: [], unread: [] };
  const slice = new TimeSlice();
  const nameOf = (path: string) =>
    withSlashes(path.startsWith(top + sep) ? path.slice(top.length + 1) : relative(top, path));
  const onUnreadable = (path: string) => code.unread.push(nameOf(path));
  const read = (path: string): boolean => {
    try {
      const bytes = statSync(path).size > LARGEST_FILE ? undefined : readFileSync(path);
      if (!bytes && !DATA_FILE.test(path)) onUnreadable(path);
      const text = bytes && textOf(bytes);
      if (text === undefined || (DATA_FILE.test(path) && CONTRACT.test(text))) return false;
      files.set(path, { path: nameOf(path), text });
      return true;
    } catch {
      onUnreadable(path);
      return false;
    }
  };
  for (const written of paths) {
    const start = resolve(top, written);
    const stats = await stat(start).catch(() => undefined);
    const named = stats?.isFile() ? [start] : [];
    let hasFiles = false;
    for (const path of stats?.isDirectory() ? filesIn(start, ignoreFilesAbove(start, top), onUnreadable) : named) {
      hasFiles = read(path) || hasFiles;
      if (slice.isUsedUp) await slice.yield();
    }
    if (!hasFiles) code.emptyPaths.push(written);
  }
  return { ...code, files: [...files.values()] };
}
