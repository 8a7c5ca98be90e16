import { existsSync, statSync } from 'node:fs';
import { chmod, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, fileError, InputError } from '../model/errors.ts';
import { databasePath } from './data-folder.ts';
import { Database } from './sqlite-driver.ts';

/** Holds a data folder for one daemon. It is a file lock, which the system frees however the process ends. */
export function claimDataFolder(dataFolder: string): { release: () => void } {
  const path = join(dataFolder, 'daemon.lock');
  try {
    const lock = new Database(path, { timeout: 0 });
    lock.exec('pragma journal_mode = memory; begin exclusive');
    return { release: () => void lock.close() };
  } catch (error) {
    throw codeOf(error) === 'SQLITE_BUSY'
      ? new InputError(`another daemon is running on ${dataFolder}. Stop it first`)
      : fileError('open', path, error);
  }
}

/** Gives a test of whether the database is still the file that it is now. An open file can be deleted, and still be written to. */
export function watchDatabaseFile(dataFolder: string): () => boolean {
  const inodeNow = () => statSync(databasePath(dataFolder), { throwIfNoEntry: false, bigint: true })?.ino;
  const inode = inodeNow();
  return () => inodeNow() === inode;
}

/** Copies the database as it is at one moment, also while a daemon writes to it. */
export async function backUp(dataFolder: string, destination: string): Promise<void> {
  if (!existsSync(databasePath(dataFolder))) throw new InputError(`there is no database in ${dataFolder}`);
  if (existsSync(destination)) throw new InputError(`${destination} exists. Choose another name`);
  if (!existsSync(dirname(destination))) throw new InputError(`there is no folder ${dirname(destination)}`);
  const partial = `${destination}.${process.pid}.partial`;
  const database = new Database(databasePath(dataFolder), { fileMustExist: true });
  try {
    database.prepare('vacuum into ?').run(partial);
    await chmod(partial, 0o600);
    await rename(partial, destination);
  } catch (error) {
    await rm(partial, { force: true });
    throw fileError('write', destination, error);
  } finally {
    database.close();
  }
}
