import { DEFAULT_LIMITS } from '../model/limits.ts';
import { headOf, isAncestor, readAtRevision } from '../sources/file/git.ts';
import { makeDataFolder } from '../store/data-folder.ts';
import { decodeText } from '../text/decode.ts';
import { localPathOf, readBase, readCheckout, writeBase } from '../workspace/checkout.ts';
import { contentHash, differingPaths, type Hashes, hashesOf, isPortable, planSync } from '../workspace/sync.ts';
import type { Workspace } from '../workspace/workspace.ts';
import type { openCluster } from './installation.ts';

/** A checkout and a cluster, with the state that they last had in common. */
export type Sides = Awaited<ReturnType<typeof openSides>>;

export async function openSides(workspace: Workspace, cluster: Awaited<ReturnType<typeof openCluster>>) {
  const { id, pushedFrom, histories } = await cluster.files.past();
  const theirs: Hashes = new Map(
    [...histories].flatMap(([path, { hash }]) => (hash && isPortable(path) ? [[path, hash] as const] : [])),
  );
  const texts = await readCheckout(workspace, theirs.keys());
  const ours = hashesOf(texts);
  const git = { folder: workspace.folder, limits: DEFAULT_LIMITS, signal: new AbortController().signal };
  const head = await headOf(git);
  // A commit that this checkout does not descend from says nothing of what it has seen.
  const follows = head !== undefined && pushedFrom !== null && (await isAncestor(pushedFrom, git));
  const kept = await readBase(workspace, id);
  const base = new Map(kept);
  const unknown = kept ? planSync(ours, theirs, kept).conflicts : differingPaths(ours, theirs);
  for (const path of follows ? unknown : []) {
    const bytes = await readAtRevision(pushedFrom ?? '', localPathOf(workspace, path), git);
    if (bytes) base.set(path, contentHash(decodeText(bytes, path)));
    else base.delete(path);
  }
  return {
    ...cluster,
    workspace,
    id,
    histories,
    texts,
    ours,
    theirs,
    base,
    head,
    hasBase: kept !== undefined || follows,
    isAhead: follows || pushedFrom === null,
  };
}

/** `moved` are the paths that have been made as they are in `from`. */
export async function rememberBase(
  { workspace, id, ours, theirs, base }: Sides,
  moved: readonly string[],
  from: Hashes,
): Promise<void> {
  const left = new Set(differingPaths(ours, theirs));
  for (const path of moved) left.delete(path);
  const common = [...[...from].filter(([path]) => !left.has(path)), ...[...base].filter(([path]) => left.has(path))];
  await makeDataFolder(workspace.dataFolder);
  await writeBase(workspace, id, new Map(common));
}
