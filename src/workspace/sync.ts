import { sortedUnion } from '../model/json.ts';
import { sha256 } from '../text/stringify.ts';

/** By path. A file that does not exist has no entry. */
export type Hashes = ReadonlyMap<string, string>;

export interface FileChange {
  path: string;
  /** Absent to remove the file. */
  text: string | undefined;
  /** The hash of what it must replace; null where there must be no such file. */
  replaces?: string | null;
}

/** What a cluster knows of one file. In `earlier`, '' stands for a time without it. */
export interface FileHistory {
  hash: string | null;
  earlier: string[];
  /** Whether it came from a checkout as it is, and was not written in the cluster. */
  wasPushed: boolean;
}

export interface SyncPlan {
  /** Changed on the sending side alone. */
  sent: string[];
  /** Changed on the receiving side alone, and left as they are. */
  newer: string[];
  /** Changed on both sides, or in doubt. */
  conflicts: string[];
}

/** Line ends are left out, as git changes them from machine to machine. */
export const contentHash = (text: string): string => sha256(text.replaceAll('\r\n', '\n'));

export const hashesOf = (texts: ReadonlyMap<string, string>): Hashes =>
  new Map([...texts].map(([path, text]) => [path, contentHash(text)]));

/** Whether a path means the same in every checkout, and is nothing like `.env` or `.git/config`. */
export const isPortable = (path: string): boolean => path.split('/').every((part) => /^[^.\\:][^\\:]*$/.test(part));

export const differingPaths = (a: Hashes, b: Hashes): string[] =>
  sortedUnion([...a.keys(), ...b.keys()]).filter((path) => a.get(path) !== b.get(path));

/** Holds each file of two sides against `base`, the state that they last had in common. */
export function planSync(
  from: Hashes,
  to: Hashes,
  base: Hashes,
  isInDoubt: (path: string) => boolean = () => false,
): SyncPlan {
  const plan: SyncPlan = { sent: [], newer: [], conflicts: [] };
  for (const path of differingPaths(from, to)) {
    const was = base.get(path);
    const oneSided = to.get(path) === was ? plan.sent : from.get(path) === was ? plan.newer : undefined;
    (oneSided && !isInDoubt(path) ? oneSided : plan.conflicts).push(path);
  }
  return plan;
}

/** A cluster that never had the common version has been restored from a backup, so its own is not the newer one. */
export const hasLostBase = (history: FileHistory | undefined, base: string | undefined): boolean =>
  base !== undefined && base !== history?.hash && !history?.earlier.includes(base);

/** git brings back such a version with a stash or another branch, and pushing it would undo a decision unseen. */
export const wouldUndo = (
  history: FileHistory | undefined,
  ours: string | undefined,
  base: string | undefined,
): boolean => history !== undefined && !history.wasPushed && ours !== base && history.earlier.includes(ours ?? '');
