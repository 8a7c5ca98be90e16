import { randomBytes } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, fileError } from '../model/errors.ts';

export const databasePath = (dataFolder: string) => join(dataFolder, 'driftmend.db');

export async function makeDataFolder(folder: string): Promise<void> {
  try {
    if (await mkdir(folder, { recursive: true, mode: 0o700 })) await writeFile(join(folder, '.gitignore'), '*\n');
  } catch (error) {
    throw fileError('create', folder, error);
  }
}

/** A random value that is made once and kept in a file that only its owner can read. */
export async function keptSecret(
  folder: string,
  name: string,
  encoding: 'base64' | 'base64url',
): Promise<{ value: string; isNew: boolean }> {
  const path = join(folder, name);
  const existing = await readFile(path, 'utf8').catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw fileError('read', path, error);
  });
  if (existing !== undefined) return { value: existing.trim(), isNew: false };
  const value = randomBytes(32).toString(encoding);
  const temporary = `${path}.${process.pid}.${randomBytes(4).toString('hex')}`;
  try {
    await writeFile(temporary, `${value}\n`, { mode: 0o600, flush: true });
    // Linking fails if another process made the file first, and never shows a half-written one.
    await link(temporary, path);
    return { value, isNew: true };
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return keptSecret(folder, name, encoding);
    throw fileError('write', path, error);
  } finally {
    await rm(temporary, { force: true });
  }
}
