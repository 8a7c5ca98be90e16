import { useMemo } from 'react';
import { groupBy } from '../../../../src/collections/maps.ts';
import type { UsedSubject } from '../../../../src/model/usage.ts';
import { useDraft } from '../../parts/kept.ts';
import { asUse, type Edit, type InstanceUsage, isSame, type Ticks, ticksBySubject, withoutAssumed } from './ticks.ts';

/** What is known of one subject's use, with the ticks that are not saved yet. */
export interface SubjectUsage {
  ticks: Ticks | undefined;
  /** The uses that no box can take back: those of code, mappings, and patterns in `uses`. */
  others: UsedSubject[];
  /** Those, and the ticks. */
  all: UsedSubject[];
  setTicks: (ticks: Ticks | undefined) => void;
}

const DRAFTS = new Map<string, Edit[]>();
const NO_EDITS: Edit[] = [];

export function useTicks(id: string, usage: InstanceUsage | undefined) {
  const [edits, setEdits, forget] = useDraft(DRAFTS, id, NO_EDITS);
  const saved = useMemo(() => usage && ticksBySubject(usage), [usage]);
  const found = useMemo(
    () => new Map(groupBy(usage?.subjects ?? [], ({ subject }) => subject).map((uses) => [uses[0]?.subject, uses])),
    [usage],
  );
  const replaceEdits = (next: Edit[]) => {
    if (next.length === 0) forget();
    setEdits(next.length > 0 ? next : NO_EDITS);
  };
  const usageOf = (subject: string): SubjectUsage => {
    const written = saved?.get(subject);
    const edit = edits.find((each) => each.subject === subject);
    // An edit keeps the ticks that it started from, so that it does not undo what someone else saves meanwhile.
    const { before, after: ticks } = edit ?? { before: written, after: written };
    const others = (found.get(subject) ?? []).filter(({ source }) => source !== 'uses' || !written);
    return {
      ticks,
      others,
      all: ticks ? [...others.map(withoutAssumed), asUse(subject, ticks)] : others,
      setTicks: (after) =>
        replaceEdits([
          ...edits.filter((each) => each !== edit),
          ...(isSame(before, after) ? [] : [{ subject, before, after }]),
        ]),
    };
  };
  return { edits, usageOf, discard: () => replaceEdits([]) };
}
