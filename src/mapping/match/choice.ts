import type { Read, Use } from '../impact/read.ts';
import { type Field, type Item, pathOf } from '../shape/field.ts';
import { datesOf } from '../shape/patterns.ts';
import { type Conversion, NONE } from './conversions.ts';
import { survivesCast } from './drift.ts';
import type { Candidate, Successor } from './successor.ts';

/** What became of a value that a mapping reads. */
export interface Fate {
  /** Absent when nothing is certain. */
  successor?: Successor;
  /** What happened to it, unless it is as it was. */
  change?: string;
  /** Why the successor is right, or why there is none. */
  reason: string;
  /** Paired records confirm the successor. */
  proven: boolean;
  /** Old records in which the value has changed since, as data does. */
  outdated?: Item[];
  candidates?: Candidate[];
}

const MOST_SUGGESTED = 5;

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

/** Takes the best candidate only where it is good enough, and well ahead of the next. */
export function choose(
  read: Read,
  change: string,
  candidates: Candidate[],
  bar: { least: number; lead: number },
): Fate {
  const ranked = candidates.toSorted((a, b) => b.score - a.score);
  const [best, next] = ranked;
  const undecided = (reason: string): Fate => ({
    change,
    reason,
    proven: false,
    candidates: ranked.slice(0, MOST_SUGGESTED),
  });
  if (!best) return undecided('nothing in the new shape takes its place');
  if (best.doubt) return undecided(`${pathOf(best.field)} comes closest, but ${best.doubt}`);
  if (best.score < bar.least) return undecided(`${pathOf(best.field)} comes closest, but the evidence is too weak`);
  if (next && best.score - next.score < bar.lead) {
    return undecided(
      next.field === best.field
        ? `${pathOf(best.field)} fits in more than one way`
        : `${pathOf(best.field)} and ${pathOf(next.field)} both fit`,
    );
  }
  const conversion = needed(best.conversion, read.use, read.field, best.field);
  return { change, successor: { ...best, conversion }, reason: best.why, proven: best.proven };
}
