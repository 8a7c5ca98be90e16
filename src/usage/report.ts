import { groupBy } from '../collections/maps.ts';
import { subjectIndex } from '../contracts/findings/policy.ts';
import type { Contract } from '../model/contract.ts';
import { byCodeUnit } from '../model/json.ts';
import {
  distinctPlaces,
  type FieldUse,
  type SubjectUse,
  type UsageReport,
  type UsedField,
  type UsedSubject,
  type UsesEntry,
} from '../model/usage.ts';
import { formatFieldPath } from '../text/field-path.ts';
import { type Subject, type Value, valuesAt } from './declarations.ts';
import { declarationsOf } from './kinds.ts';
import { type Consumers, resolveUsage } from './resolve.ts';

const isBelow = (inner: readonly string[], outer: readonly string[]) =>
  inner.length > outer.length && outer.every((name, index) => inner[index] === name);

/** Each field once, and none that another covers. A field that has nothing in it is written as a whole one. */
function fieldsOf(uses: readonly FieldUse[], top: Value | undefined): UsedField[] {
  const hasContent = (names: readonly string[]) =>
    !top ||
    valuesAt(top, names).some(({ objects, entries }) => objects.length > 0 || (entries && entries.entries !== entries));
  const merged = groupBy(uses, ({ names }) => JSON.stringify(names)).map((same) => {
    const names = same[0]?.names ?? [];
    const isWhole = same.some((use) => use.isWhole) || (names.length > 0 && !hasContent(names));
    return { names, isWhole, usedAt: distinctPlaces(same.flatMap(({ at }) => at)) };
  });
  const isCovered = ({ names }: (typeof merged)[number]) =>
    merged.some((other) => other.isWhole && isBelow(names, other.names));
  // A path also stands for the fields that it passes through.
  const isImplied = ({ names, isWhole }: (typeof merged)[number]) =>
    !isWhole && (names.length === 0 || merged.some((other) => isBelow(other.names, names)));
  return merged
    .filter((field) => !isCovered(field) && !isImplied(field))
    .sort((a, b) => a.names.length - b.names.length || byCodeUnit(a.names.join(), b.names.join()))
    .map((field) => ({ path: formatFieldPath(field) || '*', usedAt: field.usedAt }));
}

/** What was found in code, as entries of `uses`. A change is to a declaration, so a shared object is listed only once. */
function entriesOf(uses: readonly SubjectUse[], declared: ReadonlyMap<string, Subject>): UsesEntry[] {
  return uses
    .map((use) => {
      const pathsOf = (side: 'reads' | 'sends') => {
        const fields = fieldsOf(
          use[side].filter(({ isRepeat }) => !isRepeat),
          declared.get(use.subject)?.[side](),
        );
        return fields.some(({ path }) => path === '*') ? undefined : fields.map(({ path }) => path);
      };
      return { subject: use.subject, reads: pathsOf('reads'), sends: pathsOf('sends') };
    })
    .sort((a, b) => byCodeUnit(a.subject, b.subject));
}

/** What was found of a contract's use, for people to read and for `uses` to hold. */
export async function reportUsage(contract: Contract, consumers: Consumers): Promise<UsageReport> {
  const declarations = await declarationsOf(contract);
  const { usage, bySource, notes, hints } = await resolveUsage(contract, consumers, declarations);
  const declared = new Map(declarations.subjects.map((subject) => [subject.name, subject]));
  const subjects = [...bySource].flatMap(([source, uses]) => {
    const usesOf = subjectIndex(uses);
    return [...declared.keys()].flatMap((name): UsedSubject[] => {
      const own = usesOf(name);
      if (own.length === 0) return [];
      const sideOf = (side: 'reads' | 'sends') =>
        fieldsOf(
          own.flatMap((use) => use[side]),
          declared.get(name)?.[side](),
        );
      const usedAt = distinctPlaces(own.flatMap(({ at }) => at));
      return [
        {
          subject: name,
          source,
          called: own.some(({ isCalled }) => isCalled),
          usedAt,
          reads: sideOf('reads'),
          sends: sideOf('sends'),
        },
      ];
    });
  });
  return {
    narrowedBy: usage?.sources,
    subjects: subjects.sort((a, b) => byCodeUnit(a.subject, b.subject)),
    entries: entriesOf(bySource.get('code') ?? [], declared),
    notes: [...notes, ...hints],
  };
}
