import type { Use } from '../impact/read.ts';
import { type Field, pathOf } from '../shape/field.ts';
import { datesOf } from '../shape/patterns.ts';
import { type Conversion, NONE } from './conversions.ts';
import { survivesCast } from './drift.ts';
import type { Candidate, Fate, Wanted } from './successor.ts';

/** In bits: the evidence that a successor needs, and its lead over any other. */
export const ENOUGH = 7;
const LEAD = 1.5;
const MOST_SUGGESTED = 3;

/** Drops a conversion that the mapping's own code makes needless. */
export function needed(conversion: Conversion, use: Use, before: Field, after: Field): Conversion {
  const [old, fresh] = [datesOf(before), datesOf(after)];
  const sameInstant = use.as === 'instant' && conversion.kind === 'date' && old?.iso && fresh?.iso && !old.day;
  const sameText =
    use.as === 'text' &&
    conversion.kind === 'cast' &&
    (before.types.has('string') || after.declared !== undefined || survivesCast(after));
  const sameNumber = use.as === 'number' && (conversion.kind === 'cast' || conversion.kind === 'format');
  const samePresence = use.as === 'presence' && conversion.kind !== 'list';
  return sameInstant || sameText || sameNumber || samePresence ? NONE : conversion;
}

/** Takes the best of the `ranked` candidates only where it is good enough, and well ahead of the next. */
export function choose({ use, field }: Wanted, change: string, ranked: readonly Candidate[]): Fate {
  const [best, next] = ranked;
  const undecided = (reason: string): Fate => ({
    change,
    reason,
    proven: false,
    candidates: ranked.slice(0, MOST_SUGGESTED),
  });
  if (!best) return undecided('nothing in the new shape takes its place');
  if (best.doubt) return undecided(`${pathOf(best.field)} comes closest, but ${best.doubt}`);
  if (best.score < ENOUGH) return undecided(`${pathOf(best.field)} comes closest, but the evidence is too weak`);
  if (next && best.score - next.score < LEAD) {
    return undecided(
      next.field === best.field
        ? `${pathOf(best.field)} fits in more than one way`
        : `${pathOf(best.field)} and ${pathOf(next.field)} both fit`,
    );
  }
  // Where another field gives the old values too, only the names have decided.
  const hasRival = ranked.some(
    (other) => other.field !== best.field && other.proven && !other.tentative && other.score >= ENOUGH,
  );
  const conversion = needed(best.conversion, use, field, best.field);
  const successor = {
    ...best,
    conversion,
    tentative: best.tentative || (hasRival && best.score - (next?.score ?? 0) < 2 * LEAD),
  };
  return { change, successor, reason: best.why, proven: best.proven, isEdited: !best.proven };
}
