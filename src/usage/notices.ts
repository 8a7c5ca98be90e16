import { getOrInsert } from '../collections/maps.ts';
import { subjectIndex } from '../contracts/findings/policy.ts';
import type { Contract } from '../model/contract.ts';
import type { DeclaredSighting, Sighting } from '../model/notice.ts';
import { distinctPlaces, type FieldUse, MOST_PLACES, type SubjectUse, type Usage } from '../model/usage.ts';
import { type Declarations, type ObjectType, type Value, valuesAt } from './declarations.ts';
import { declarationsOf } from './kinds.ts';

type Use = Required<Pick<Sighting, 'usedBy' | 'usedAt'>>;

/** A value, and every value in it at any depth. */
function valuesIn(top: Value, visited: Set<Value | ObjectType>): Value[] {
  const isNew = (item: Value | ObjectType) => visited.size < visited.add(item).size;
  const values = [top];
  for (const { objects, entries } of values) {
    const fields = objects.filter(isNew).flatMap((object) => object.fieldNames.map((name) => object.field(name)));
    values.push(...[...fields, entries ?? []].flat().filter(isNew));
  }
  return values;
}

/** Which of a contract's declarations the used paths pass through or cover, and on behalf of which subjects. */
function usedDeclarations({ subjects }: Declarations, usesOf: (subject: string) => SubjectUse[]): Map<unknown, Use> {
  const used = new Map<unknown, Use>();
  // A field that is used whole can hold most of a contract, so each value is credited to the first use that covers it.
  const covered = new Set<Value | ObjectType>();
  for (const subject of subjects) {
    for (const use of usesOf(subject.name)) {
      for (const side of ['reads', 'sends'] as const) {
        for (const { names, isWhole, at } of use[side]) {
          const along = names.flatMap((_, length) => valuesAt(subject[side](), names.slice(0, length)));
          const ends = valuesAt(subject[side](), names).flatMap((value) =>
            isWhole ? valuesIn(value, covered) : value,
          );
          for (const declaration of [...along, ...ends].flatMap(({ declarations }) => declarations)) {
            const { usedBy, usedAt } = getOrInsert(used, declaration, (): Use => ({ usedBy: [], usedAt: [] }));
            if (!usedBy.includes(subject.name)) usedBy.push(subject.name);
            if (usedAt.length < MOST_PLACES) usedAt.push(...at);
          }
        }
      }
    }
  }
  return used;
}

/** Says of each deprecation that a contract declares through which subjects the team uses it, if any. */
export async function withUsage(
  declared: readonly DeclaredSighting[],
  contract: Contract,
  { uses }: Usage,
): Promise<DeclaredSighting[]> {
  const usesOf = subjectIndex(uses);
  const hasFields = declared.some(({ path }) => path !== undefined);
  const byDeclaration = hasFields ? usedDeclarations(await declarationsOf(contract), usesOf) : undefined;
  const isEverything = (fields: readonly FieldUse[]) =>
    fields.some(({ names, isWhole }) => isWhole && names.length === 0);
  return declared.map((sighting) => {
    const { path, subjects, declaration } = sighting;
    const counts = ({ isCalled, reads, sends }: SubjectUse) =>
      isCalled && (path === undefined || (isEverything(reads) && isEverything(sends)));
    const callers = subjects.filter((subject) => usesOf(subject).some(counts));
    const { usedBy = [], usedAt = [] } = (path === undefined ? undefined : byDeclaration?.get(declaration)) ?? {};
    const places = distinctPlaces([
      ...usedAt,
      ...callers.flatMap((subject) => usesOf(subject).flatMap(({ at }) => at)),
    ]);
    return {
      ...sighting,
      usedBy: [...new Set([...usedBy, ...callers])],
      usedAt: places.length > 0 ? places.slice(0, MOST_PLACES) : undefined,
    };
  });
}
