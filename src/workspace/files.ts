import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdir, open, readdir, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { groupBy } from '../collections/maps.ts';
import { TimeSlice } from '../concurrency/time-slice.ts';
import type { NewAuditEntry } from '../model/access.ts';
import { codeOf, fileError } from '../model/errors.ts';

/** The files in which people's decisions are kept. Paths are relative, with forward slashes. */
export interface WorkspaceFiles {
  read(path: string): Promise<Uint8Array | undefined>;
  /** The paths of all files below a folder, in order; none when there is no such folder. */
  list(folder: string): Promise<string[]>;
  /** Those of the files that exist. */
  readAll(paths: readonly string[]): Promise<Map<string, Uint8Array>>;
  /** For each of the files that exists, a text that changes when the file does. */
  stamps(paths: readonly string[]): Promise<Map<string, string>>;
  /** Replaces a file at once: a reader sees the old content or the new, never a part. */
  write(path: string, text: string): Promise<void>;
  remove(path: string): Promise<void>;
  /** Where the files and the audit log are in one database: writes both in one transaction. */
  writeAudited?(texts: ReadonlyMap<string, string>, entry: NewAuditEntry): Promise<void>;
  /** Where changes are counted: a number that stays the same as long as all files do. */
  revision?(): Promise<number>;
}

/** From this many paths in one folder, it is cheaper to list it than to ask for each: most do not exist. */
const MANY_PATHS = 64;

/** A file that cannot be looked at counts as absent here. Whoever reads it gets the cause. */
function unlessFailing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

async function writeAtomically(
  path: string,
  text: string,
  scratch: string | undefined,
  newMode = 0o666,
): Promise<void> {
  // Through a symbolic link, the file that it points at is the one to replace.
  const target = await realpath(path).catch(() => path);
  await mkdir(dirname(target), { recursive: true });
  const mode = await stat(target).then(
    (existing) => existing.mode,
    () => newMode,
  );
  const temporary = join(scratch ?? dirname(target), `.${basename(target)}.${randomBytes(6).toString('hex')}.tmp`);
  try {
    const file = await open(temporary, 'wx', mode);
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    // The scratch folder may be missing, read-only, or on another file system.
    if (scratch === undefined) throw error;
    await writeAtomically(path, text, undefined, newMode);
  }
}

export class FolderFiles implements WorkspaceFiles {
  readonly #folder: string;

  readonly #scratch: string | undefined;

  /** New content is first written to `scratch`, so that a crash leaves no temporary file among those that are committed. */
  constructor(folder: string, scratch?: string) {
    this.#folder = folder;
    this.#scratch = scratch;
  }

  async read(path: string): Promise<Uint8Array | undefined> {
    try {
      return await readFile(resolve(this.#folder, path));
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw fileError('read', path, error);
    }
  }

  async list(folder: string): Promise<string[]> {
    try {
      const paths: string[][] = [];
      // Node's own recursive listing asks the system about every file again.
      for (const entry of await readdir(resolve(this.#folder, folder), { withFileTypes: true })) {
        const path = `${folder}/${entry.name}`;
        const below = entry.isFile() ? [] : await this.list(path);
        paths.push(below.length > 0 || entry.isDirectory() ? below : [path]);
      }
      return paths.flat().sort();
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return [];
      throw fileError('list', folder, error);
    }
  }

  /** Here and below, synchronous calls are several times cheaper for thousands of small files. */
  async readAll(paths: readonly string[]): Promise<Map<string, Uint8Array>> {
    const [found, slice] = [new Map<string, Uint8Array>(), new TimeSlice()];
    for (const path of paths) {
      const bytes = unlessFailing(() => readFileSync(resolve(this.#folder, path))) ?? (await this.read(path));
      if (bytes) found.set(path, bytes);
      if (slice.isUsedUp) await slice.yield();
    }
    return found;
  }

  async stamps(paths: readonly string[]): Promise<Map<string, string>> {
    const [found, slice] = [new Map<string, string>(), new TimeSlice()];
    for (const siblings of groupBy(paths, dirname)) {
      const folder = resolve(this.#folder, dirname(siblings[0] ?? ''));
      const names = siblings.length < MANY_PATHS ? undefined : new Set(unlessFailing(() => readdirSync(folder)));
      for (const path of siblings) {
        const name = basename(path);
        if (names && !names.has(name)) continue;
        const stats = unlessFailing(() => statSync(folder + sep + name, { throwIfNoEntry: false }));
        if (stats) found.set(path, `${stats.ino} ${stats.size} ${stats.mtimeMs}`);
        if (slice.isUsedUp) await slice.yield();
      }
    }
    return found;
  }

  async remove(path: string): Promise<void> {
    await rm(resolve(this.#folder, path), { force: true }).catch((error: unknown) => {
      throw fileError('write', path, error);
    });
  }

  async write(path: string, text: string): Promise<void> {
    try {
      await writeAtomically(resolve(this.#folder, path), text, this.#scratch, path === '.env' ? 0o600 : undefined);
    } catch (error) {
      throw fileError('write', path, error);
    }
  }
}
