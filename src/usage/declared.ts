import { subjectIndex } from '../contracts/findings/policy.ts';
import { everything, type FieldUse, type SubjectUse, type UsesEntry } from '../model/usage.ts';
import { parseFieldPath } from '../text/field-path.ts';
import { didYouMean } from '../text/similarity.ts';
import { type Declarations, type Subject, type Value, valuesAt } from './declarations.ts';

/** What one source of usage adds. */
export interface Found {
  uses: SubjectUse[];
  notes: string[];
  /** For someone who is looking at what was found. At every check they would be noise. */
  hints?: string[];
  /** Set where some use may have been missed, so that no finding may drop. */
  isUnreliable?: boolean;
}

/** A mistyped path would hide the changes to the field that was meant, so with one the whole list counts as missing. */
function fieldsOf(
  paths: readonly string[] | undefined,
  values: () => Value[],
  onUnknown: (path: string, hint: string) => void,
): FieldUse[] {
  if (!paths) return everything();
  const uses = paths.map((path) => ({ ...parseFieldPath(path), at: [], path }));
  const unknown = uses.filter(({ names }) => values().every((value) => valuesAt(value, names).length === 0));
  for (const { path, names } of unknown) {
    const parents = values().flatMap((value) => valuesAt(value, names.slice(0, -1)));
    const siblings = parents.flatMap(({ objects }) => objects.flatMap(({ fieldNames }) => fieldNames));
    onUnknown(path, didYouMean(names.at(-1) ?? '', new Set(siblings)));
  }
  return unknown.length > 0 ? everything() : uses.map(({ names, isWhole, at }) => ({ names, isWhole, at }));
}

/** Reads `uses`, and holds each subject and path in it against the approved contract. */
export function declaredUses(entries: readonly UsesEntry[], { subjects }: Declarations): Found {
  const written = entries.map((entry) => (typeof entry === 'string' ? { subject: entry } : entry));
  const entriesOf = subjectIndex(written);
  const matched = new Map(written.map((entry): [typeof entry, Subject[]] => [entry, []]));
  for (const subject of subjects) for (const entry of entriesOf(subject.name)) matched.get(entry)?.push(subject);

  const found: Found = { uses: [], notes: [] };
  for (const [{ subject, reads, sends }, matching] of matched) {
    if (matching.length === 0) {
      const hint = didYouMean(
        subject,
        subjects.map(({ name }) => name),
      );
      found.notes.push(`uses: "${subject}" matches no subject of the old contract, so every change counts.${hint}`);
      found.isUnreliable = true;
      continue;
    }
    const sideOf = (key: 'reads' | 'sends', paths: readonly string[] | undefined) =>
      fieldsOf(
        paths,
        () => matching.map((each) => each[key]()),
        (path, hint) =>
          found.notes.push(
            `uses: ${subject} has no field "${path}", so every field that it ${key === 'reads' ? 'returns' : 'takes'} counts as used.${hint}`,
          ),
      );
    found.uses.push({ subject, isCalled: true, at: [], reads: sideOf('reads', reads), sends: sideOf('sends', sends) });
  }
  return found;
}
