import { type Candidate, findRenames } from '../schema/renames.ts';
import type { Pairing, RootWriter } from './roots.ts';
import { SUBJECT } from './subject-rules.ts';

/** Reports the subjects that went and came, and gives the pairs to compare: those that stayed, and those renamed. */
export function settleSubjects<T extends { subject: string }>(
  out: RootWriter,
  { pairs, removed, added }: Pairing<T>,
  describe?: (item: T) => Omit<Candidate, 'name'>,
): [before: T, after: T][] {
  const candidates = (items: readonly T[]) =>
    describe && removed.length > 0 ? items.map((item) => ({ ...describe(item), name: item.subject })) : [];
  const renames = findRenames(candidates(removed), candidates(added));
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
