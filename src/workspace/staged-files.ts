import type { WorkspaceFiles } from './files.ts';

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
