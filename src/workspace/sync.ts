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

export interface SyncPlan {
  /** Changed on the sending side alone. */
  sent: string[];
  /** Changed on the receiving side alone, and left as they are. */
  newer: string[];
  /** Changed on both sides. */
  conflicts: string[];
}

/** Line ends are left out, as git changes them from machine to machine. */
export const contentHash = (text: string): string => sha256(text.replaceAll('\r\n', '\n'));

/** Whether a path means the same in every checkout, and is nothing like `.env` or `.git/config`. */
export const isPortable = (path: string): boolean => path.split('/').every((part) => /^[^.\\:][^\\:]*$/.test(part));

export const differingPaths = (a: Hashes, b: Hashes): string[] =>
  sortedUnion([...a.keys(), ...b.keys()]).filter((path) => a.get(path) !== b.get(path));

/** Holds each file of two sides against `base`, the state that they last had in common. */
export function planSync(from: Hashes, to: Hashes, base: Hashes): SyncPlan {
  const plan: SyncPlan = { sent: [], newer: [], conflicts: [] };
  for (const path of differingPaths(from, to)) {
    const was = base.get(path);
    (to.get(path) === was ? plan.sent : from.get(path) === was ? plan.newer : plan.conflicts).push(path);
  }
  return plan;
}
