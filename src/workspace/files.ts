import { randomBytes } from 'node:crypto';
import { mkdir, open, readdir, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { codeOf, fileError } from '../model/errors.ts';

/** The files in which people's decisions are kept. Paths are relative, with forward slashes. */
export interface WorkspaceFiles {
  read(path: string): Promise<Uint8Array | undefined>;
  /** The paths of all that is below a folder, in order; none when there is no such folder. */
  list(folder: string): Promise<string[]>;
  /** Replaces a file at once: a reader sees the old content or the new, never a part. */
  write(path: string, text: string): Promise<void>;
  remove(path: string): Promise<void>;
}

async function writeAtomically(path: string, text: string, newMode = 0o666): Promise<void> {
  // Through a symbolic link, the file that it points at is the one to replace.
  const target = await realpath(path).catch(() => path);
  await mkdir(dirname(target), { recursive: true });
  const mode = await stat(target).then(
    (existing) => existing.mode,
    () => newMode,
  );
  const temporary = join(dirname(target), `.${basename(target)}.${randomBytes(6).toString('hex')}.tmp`);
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
    await rm(temporary, { force: true });
    throw error;
  }
}

export class FolderFiles implements WorkspaceFiles {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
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
      const names = await readdir(resolve(this.#folder, folder), { recursive: true });
      return names.map((name) => `${folder}/${name.replaceAll(sep, '/')}`).sort();
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return [];
      throw fileError('list', folder, error);
    }
  }

  async remove(path: string): Promise<void> {
    await rm(resolve(this.#folder, path), { force: true }).catch((error: unknown) => {
      throw fileError('write', path, error);
    });
  }

  async write(path: string, text: string): Promise<void> {
    try {
      await writeAtomically(resolve(this.#folder, path), text, path === '.env' ? 0o600 : undefined);
    } catch (error) {
      throw fileError('write', path, error);
    }
  }
}
