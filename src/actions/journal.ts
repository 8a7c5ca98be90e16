import { randomUUID } from 'node:crypto';
import { readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { Services } from '../check/services.ts';
import type { NewAuditEntry } from '../model/access.ts';
import { codeOf, InputError } from '../model/errors.ts';
import { decodeText } from '../text/decode.ts';
import { sha256 } from '../text/stringify.ts';
import { FolderFiles } from '../workspace/files.ts';

// A decision writes several files and an audit entry. A folder has no transactions, so the whole decision is first written
// to a journal in the data folder, and one that a crash cut short is finished from there.

type Installation = Pick<Services, 'workspace' | 'store'>;

/** After this long a process with the same id is taken to be another one. */
const LONGEST_DECISION_MS = 60_000;

const optional = z.string().optional();
const intentSchema = z.object({
  version: z.literal(1),
  entry: z.object({
    at: z.string(),
    actor: z.string(),
    action: z.string(),
    target: optional,
    note: optional,
    detail: optional,
  }),
  /** `replaces` is the hash of what the file held, or null where there was none. */
  files: z.array(z.object({ path: z.string(), text: z.string(), replaces: z.string().nullable() })),
});

/** An entry is named after the process that carries it out, and when that began. */
const newName = () => `journal-${process.pid}-${Date.now()}-${randomUUID()}.json`;
const OWNER_IN_NAME = /^journal-(\d+)-(\d+)-[\w-]+\.json$/;

/** The journal entries that this process is carrying out. */
const underWay = new Set<string>();

const hashOf = (bytes: Uint8Array | undefined) => (bytes ? sha256(bytes) : null);

/** Writes the files and the audit entry of a decision: all of them, or none. */
export async function commitDecision(
  { workspace: { files, dataFolder }, store }: Installation,
  texts: ReadonlyMap<string, string>,
  given: NewAuditEntry,
): Promise<void> {
  if (files.writeAudited) return files.writeAudited(texts, given);
  const entry = { ...given, at: new Date().toISOString() };
  const before = await files.readAll([...texts.keys()]);
  const changes = [...texts].map(([path, text]) => ({ path, text, replaces: hashOf(before.get(path)) }));
  // Without a data folder there is no audit log, and a decision is one baseline.
  const journal = store && changes.length > 0 ? new FolderFiles(dataFolder) : undefined;
  const name = newName();
  const written: string[] = [];
  underWay.add(name);
  try {
    await journal?.write(name, JSON.stringify({ version: 1, entry, files: changes }));
    try {
      for (const { path, text } of changes) await files.write(path, text).then(() => written.push(path));
      await store?.audit.add(entry);
    } catch (error) {
      // If this fails too, the journal entry stays, and the decision is finished later.
      for (const path of written.toReversed()) {
        const bytes = before.get(path);
        await (bytes ? files.write(path, decodeText(bytes, path)) : files.remove(path));
      }
      await journal?.remove(name);
      throw error;
    }
    await journal?.remove(name);
  } finally {
    underWay.delete(name);
  }
}

function isRunning(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function parseIntent(bytes: Uint8Array, path: string): z.output<typeof intentSchema> {
  try {
    return intentSchema.parse(JSON.parse(Buffer.from(bytes).toString()));
  } catch {
    throw new InputError(
      `${path} holds an unfinished decision, but is damaged or from a newer driftmend. Upgrade, or delete it`,
    );
  }
}

/** Finishes the decisions of processes that have ended, and describes each. A file that someone has changed since is left alone. */
export async function finishDecisions({ workspace: { files, dataFolder }, store }: Installation): Promise<string[]> {
  if (!store || files.writeAudited) return [];
  const journal = new FolderFiles(dataFolder);
  const finished: string[] = [];
  for (const found of await readdir(dataFolder).catch(() => [])) {
    const [, pid, since] = OWNER_IN_NAME.exec(found) ?? [];
    if (pid === undefined || underWay.has(found)) continue;
    if (isRunning(Number(pid)) && Date.now() - Number(since) < LONGEST_DECISION_MS) continue;
    // Of two processes that find it, only one can rename it.
    const name = newName();
    const bytes = await rename(join(dataFolder, found), join(dataFolder, name)).then(
      () => journal.read(name),
      () => undefined,
    );
    if (!bytes) continue;
    const { entry, files: changes } = parseIntent(bytes, join(dataFolder, name));
    if (!(await store.audit.has(entry))) {
      for (const { path, text, replaces } of changes)
        if (hashOf(await files.read(path)) === replaces) await files.write(path, text);
      await store.audit.add(entry);
      finished.push(`finished an interrupted decision: ${entry.action} of ${entry.target}, by ${entry.actor}`);
    }
    await journal.remove(name);
  }
  return finished;
}
