import { type Candidate, findRenames } from '../schema/renames.ts';
import type { Pairing, RootWriter } from './roots.ts';
import { SUBJECT } from './subject-rules.ts';

/** Reports the subjects that went and came, and gives the pairs to compare: those that stayed, and those renamed. */
export function settleSubjects<T extends { subject: string }>(
  out: RootWriter,
  { pairs, removed, added }: Pairing<T>,
  describe?: (item: T) => Omit<Candidate, 'name'>,
): [before: T, after: T][] {
  const candidates = (items: readonly T[], side: 0 | 1) => {
    if (!describe || removed.length === 0 || added.length === 0) return [];
    // A text that an author has copied from one subject to another says nothing of which is which.
    const shared = new Set(pairs.map((pair) => describe(pair[side]).description));
    return items.map((item) => {
      const { description, ...rest } = describe(item);
      return { ...rest, description: shared.has(description) ? undefined : description, name: item.subject };
    });
  };
  const renames = findRenames(candidates(removed, 0), candidates(added, 1));
  const fresh = new Map(added.map((item) => [item.subject, item]));
  const kept = [...pairs];
  for (const before of removed) {
    const renamedTo = renames.get(before.subject);
    out.at({ subject: before.subject }).change(SUBJECT.removed, { renamedTo });
    const after = renamedTo === undefined ? undefined : fresh.get(renamedTo);
    if (!after) continue;
    fresh.delete(after.subject);
    kept.push([before, after]);
  }
  for (const subject of fresh.keys()) out.at({ subject }).change(SUBJECT.added);
  return kept;
}

/** The same fault on both sides is said once. */
export function skippedNotes(before: ReadonlySet<string>, after: ReadonlySet<string>): string[] {
  const side = (note: string) =>
    !after.has(note) ? 'the old contract' : before.has(note) ? 'both contracts' : 'the new contract';
  return [...new Set([...before, ...after])].sort().map((note) => `in ${side(note)}, ${note}`);
}
