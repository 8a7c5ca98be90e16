import { posix } from 'node:path';
import { type Kysely, sql } from 'kysely';
import { LRUCache } from 'lru-cache';
import type { NewAuditEntry } from '../../model/access.ts';
import { InputError, StaleError } from '../../model/errors.ts';
import type { WorkspaceFiles } from '../../workspace/files.ts';
import { contentHash, type FileChange, type FileHistory, isPortable } from '../../workspace/sync.ts';
import { AuditLog } from '../audit.ts';
import type { Tables } from '../tables.ts';
import type { ClusterTables } from './migrations.ts';

export const WORKSPACE_CHANNEL = 'driftmend_workspace';
const CACHED_BYTES = 64 * 2 ** 20;
const AT_ONCE = 200;
const KEPT_HASHES = 200;

/** Marks changes as coming from a checkout. */
interface Push {
  /** Its git commit, where that is to be the base of checkouts that know no other. */
  commit?: string | undefined;
}

/** Writes files in a transaction. A change that says what it replaces is refused if that is no longer there. */
export async function changeFiles(
  transaction: Kysely<Tables>,
  changes: readonly FileChange[],
  push?: Push,
): Promise<void> {
  const db = transaction.withTables<ClusterTables>();
  const counting = db
    .updateTable('workspace')
    .set((row) => ({ revision: row('revision', '+', 1), pushed_from: push?.commit }));
  const { revision } = await counting.returning('revision').executeTakeFirstOrThrow();
  for (let start = 0; start < changes.length; start += AT_ONCE) {
    const some = changes.slice(start, start + AT_ONCE);
    const present = await db
      .selectFrom('files')
      .select(['path', 'hash'])
      .where(
        'path',
        'in',
        some.map(({ path }) => path),
      )
      .execute();
    const rows = some.map(({ path, text, replaces }) => {
      if (!isPortable(path))
        throw new InputError(`${path} is hidden or outside the workspace, so a cluster cannot hold it`);
      if (replaces !== undefined && replaces !== (present.find((row) => row.path === path)?.hash ?? null))
        throw new StaleError(`${path} has just been changed in the cluster. Try again`);
      const common = { path, revision, was_pushed: push !== undefined };
      return text === undefined
        ? { ...common, hash: null, content: null }
        : { ...common, hash: contentHash(text), content: Buffer.from(text) };
    });
    await db
      .insertInto('files')
      .values(rows)
      .onConflict((conflict) =>
        conflict.column('path').doUpdateSet((row) => ({
          revision,
          hash: row.ref('excluded.hash'),
          content: row.ref('excluded.content'),
          was_pushed: push !== undefined,
          earlier: sql`(coalesce(files.hash, '') || files.earlier)[:${sql.lit(KEPT_HASHES)}]`,
        })),
      )
      .execute();
  }
  await sql`select pg_notify(${WORKSPACE_CHANNEL}, '')`.execute(db);
}

/** The workspace as a table. Every call asks what has changed first, so it sees all that any node has written. */
export class PostgresFiles implements WorkspaceFiles {
  hasWritten = false;
  readonly #db: Kysely<Tables>;
  readonly #index = new Map<string, { hash: string | null; revision: number }>();
  /** By hash. */
  readonly #contents = new LRUCache<string, Uint8Array>({
    maxSize: CACHED_BYTES,
    sizeCalculation: ({ length }) => length + 500,
  });
  #revision = 0;

  constructor(db: Kysely<Tables>) {
    this.#db = db;
  }

  /** What `push` and `pull` go by. The id tells this workspace from that of another cluster. */
  async past(): Promise<{ id: string; pushedFrom: string | null; histories: Map<string, FileHistory> }> {
    const db = this.#db.withTables<ClusterTables>();
    const own = await db.selectFrom('workspace').select(['id', 'pushed_from as pushedFrom']).executeTakeFirstOrThrow();
    const rows = await db.selectFrom('files').select(['path', 'hash', 'earlier', 'was_pushed as wasPushed']).execute();
    return { ...own, histories: new Map(rows.map(({ path, ...history }) => [path, history])) };
  }

  async revision(): Promise<number> {
    await this.#refresh();
    return this.#revision;
  }

  async stamps(paths: readonly string[]): Promise<Map<string, string>> {
    await this.#refresh();
    return this.#hashesOf(paths);
  }

  async read(path: string): Promise<Uint8Array | undefined> {
    return (await this.readAll([path])).get(path);
  }

  async readAll(paths: readonly string[]): Promise<Map<string, Uint8Array>> {
    const found = new Map([...(await this.stamps(paths))].map(([path, hash]) => [path, this.#contents.get(hash)]));
    const missing = [...found].filter(([, bytes]) => !bytes).map(([path]) => path);
    const fetched = new Map<string, Uint8Array>();
    if (missing.length > 0) {
      const query = sql<{ path: string; hash: string; content: Buffer }>`
        select path, hash, content from files where path = any(${missing.map((path) => posix.normalize(path))}) and hash is not null`;
      for (const { path, hash, content } of (await query.execute(this.#db)).rows) {
        fetched.set(path, content);
        this.#contents.set(hash, content);
      }
    }
    return new Map(
      [...found].flatMap(([path, cached]) => {
        const bytes = cached ?? fetched.get(posix.normalize(path));
        return bytes ? [[path, bytes] as const] : [];
      }),
    );
  }

  async list(folder: string): Promise<string[]> {
    await this.#refresh();
    const prefix = `${folder}/`;
    return [...this.#index]
      .filter(([path, { hash }]) => hash !== null && path.startsWith(prefix))
      .map(([path]) => path)
      .sort();
  }

  write(path: string, text: string): Promise<void> {
    return this.change([{ path: posix.normalize(path), text }]);
  }

  remove(path: string): Promise<void> {
    return this.change([{ path: posix.normalize(path), text: undefined }]);
  }

  async writeAudited(texts: ReadonlyMap<string, string>, entry: NewAuditEntry): Promise<void> {
    const changes = [...texts].map(([path, text]) => ({ path: posix.normalize(path), text }));
    await this.#db.transaction().execute(async (transaction) => {
      if (changes.length > 0) await changeFiles(transaction, changes);
      await new AuditLog(transaction).add(entry);
    });
    this.hasWritten ||= changes.length > 0;
  }

  /** All of them land at once, or none. */
  async change(changes: readonly FileChange[], push?: Push): Promise<void> {
    await this.#db.transaction().execute((transaction) => changeFiles(transaction, changes, push));
    this.hasWritten = true;
  }

  #hashesOf(paths: readonly string[]): Map<string, string> {
    const hashes = new Map<string, string>();
    for (const path of paths) {
      const { hash } = this.#index.get(path) ?? this.#index.get(posix.normalize(path)) ?? {};
      if (hash) hashes.set(path, hash);
    }
    return hashes;
  }

  async #refresh(): Promise<void> {
    const query = sql<{ path: string; hash: string | null; revision: number }>`
      select path, hash, revision from files where revision > ${this.#revision}`;
    for (const { path, ...entry } of (await query.execute(this.#db)).rows) {
      if (entry.revision > (this.#index.get(path)?.revision ?? 0)) this.#index.set(path, entry);
      this.#revision = Math.max(this.#revision, entry.revision);
    }
  }
}
