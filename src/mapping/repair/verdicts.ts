import { groupBy } from '../../collections/maps.ts';
import type { Break, Edit, Suggestion } from '../../model/mend.ts';
import type { Read } from '../impact/read.ts';
import { type Splice, spliced } from '../impact/syntax.ts';
import type { Fate } from '../search/successor.ts';
import { pathOf } from '../shape/field.ts';
import type { Plan } from './plan.ts';
import { splicesFor } from './rewrite.ts';

/** A read, what became of its field, and what that means for the text. */
export interface Verdict {
  read: Read;
  fate: Fate;
  /** Undefined where the read needs review. */
  splices: Splice[] | undefined;
}

export function verdictsOf(plan: Plan, source: string): Verdict[] {
  const verdicts = plan.reads.map((read): Verdict => {
    const fate = plan.fateOf(read);
    // Under a container that is lost, the container is what needs review.
    if (!plan.contextOf(read.from)) return { read, fate, splices: [] };
    const splices = fate.successor && splicesFor(read, fate.successor, plan, source);
    const unreachable = fate.successor && !splices;
    return {
      read,
      splices,
      fate: unreachable
        ? { ...fate, reason: `${pathOf(fate.successor?.field ?? read.field)} cannot be reached from where it is read` }
        : fate,
    };
  });
  return groupBy(verdicts, ({ read }) => read.start).flatMap((same) => {
    const seen = same.filter(({ read }) => read.field.present > 0);
    const deciding = seen.length > 0 ? seen : same;
    const agree = new Set(deciding.map(({ splices }) => splices?.map(({ text }) => text).join())).size === 1;
    return agree
      ? deciding
      : deciding.map(({ read, fate, splices }) => ({
          read,
          splices: undefined,
          fate: splices
            ? { ...fate, reason: 'one piece of the mapping reads several fields, which changed in different ways' }
            : fate,
        }));
  });
}

const distinct = <T extends Splice>(splices: T[]) =>
  groupBy(splices, ({ start }) => start).flatMap((same) => same.slice(0, 1));

export function editsOf(verdicts: readonly Verdict[], source: string): (Splice & { edit: Edit })[] {
  const edits = verdicts.flatMap(({ read, fate, splices = [] }) =>
    splices.map((splice) => {
      const lines = source.slice(0, splice.start).split('\n');
      const converts = fate.successor?.conversion.kind ?? 'none';
      const kind =
        splice.start !== read.start ? 'literal' : converts === 'none' || splices.length > 1 ? 'path' : converts;
      const position = { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
      return {
        ...splice,
        edit: { kind, ...position, from: source.slice(splice.start, splice.end), to: splice.text, reason: fate.reason },
      };
    }),
  );
  return distinct(edits).toSorted((a, b) => a.start - b.start);
}

export function breaksOf(verdicts: readonly Verdict[]): Break[] {
  return groupBy(
    verdicts.filter(({ splices }) => splices?.length !== 0),
    ({ read }) => read.field,
  ).flatMap((same) => {
    const worst = same.find(({ splices }) => !splices) ?? same[0];
    if (!worst) return [];
    const { change, reason, successor } = worst.fate;
    const [path, now] = [pathOf(worst.read.field), successor && pathOf(successor.field)];
    const moved = now !== path && now !== undefined && (!change || change === 'it is gone');
    const outputs = [...new Set(same.map(({ read }) => read.output || '$'))];
    return {
      path,
      change: moved ? `it is now ${now}` : (change ?? 'it moved'),
      outputs,
      repaired: worst.splices !== undefined,
      reason,
    };
  });
}

export function suggestionsOf(
  verdicts: readonly Verdict[],
  certain: readonly Splice[],
  plan: Plan,
  source: string,
): Suggestion[] {
  return groupBy(
    verdicts.filter(({ splices }) => !splices),
    ({ read }) => read.field,
  ).flatMap((same) =>
    (same[0]?.fate.candidates ?? []).flatMap((candidate) => {
      const splices = distinct(same.flatMap(({ read }) => splicesFor(read, candidate, plan, source) ?? []));
      const reason = candidate.doubt ? `${candidate.why}, but ${candidate.doubt}` : candidate.why;
      return same.slice(0, 1).map(({ read }) => ({
        path: pathOf(read.field),
        successor: pathOf(candidate.field),
        reason,
        expression: spliced(source, [...certain, ...splices]),
      }));
    }),
  );
}
