import type { WorkspaceFiles } from './files.ts';

import { isShared, type Workspace } from './workspace.ts';

export type ReadableFiles = Pick<WorkspaceFiles, 'read' | 'readAll'>;

/** Collects the writes of one decision, and shows the workspace as it will be after them. */
export class StagedFiles implements ReadableFiles {
  /** By path, in the order in which to write them. */
  readonly texts = new Map<string, string>();
  readonly #files: ReadableFiles;

  constructor(files: ReadableFiles) {
    this.#files = files;
  }

  async read(path: string): Promise<Uint8Array | undefined> {
    const text = this.texts.get(path);
    return text === undefined ? this.#files.read(path) : Buffer.from(text);
  }

  async readAll(paths: readonly string[]): Promise<Map<string, Uint8Array>> {
    const found = await this.#files.readAll(paths);
    for (const [path, text] of this.texts) if (paths.includes(path)) found.set(path, Buffer.from(text));
    return found;
  }

  write(path: string, text: string): void {
    this.texts.set(path, text);
  }
}

/**
 * The same workspace, except that what is written to its committed files is put into `texts`, for the caller to write.
 * Hidden files are written at once: `.env` holds secrets, which must not be copied anywhere.
 */
export function withHeldWrites(workspace: Workspace, texts: Map<string, string>): Workspace {
  const real = workspace.files;
  const files: WorkspaceFiles = {
    read: (path) => real.read(path),
    readAll: (paths) => real.readAll(paths),
    list: (folder) => real.list(folder),
    stamps: (paths) => real.stamps(paths),
    remove: (path) => real.remove(path),
    write: async (path, text) =>
      path.startsWith('.') && path !== workspace.configFile ? real.write(path, text) : void texts.set(path, text),
  };
  return { ...workspace, files, localFiles: isShared(workspace) ? workspace.localFiles : files };
}
