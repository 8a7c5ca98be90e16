import { getOrInsert } from '../../collections/maps.ts';
import type { Read } from '../impact/read.ts';
import type { Fate } from '../match/choice.ts';
import { NONE } from '../match/conversions.ts';
import { driftBetween } from '../match/drift.ts';
import { carried, type Evidence, fateOfLeaf, isClearlyGone, keptBy } from '../match/fate.ts';
import { lostElements } from '../match/lists.ts';
import { carriedPicks } from '../match/successor.ts';
import { type Field, isContainer, isWithin, lineage, recordOf } from '../shape/field.ts';

/** The fate of every read. A container that other reads start from goes where their successors can be reached. */
export class Plan {
  readonly reads: readonly Read[];
  readonly evidence: Evidence;
  readonly #fates = new Map<Read, Fate>();
  readonly #contexts = new Map<Field, Field | null>();

  constructor(reads: readonly Read[], evidence: Evidence) {
    this.reads = reads;
    this.evidence = evidence;
  }

  fateOf(read: Read): Fate {
    return getOrInsert(this.#fates, read, () => {
      const change = lostElements(read, this.evidence);
      if (change) return { change, reason: 'nothing shows where the rest went', proven: false };
      if (isContainer(read.field)) return this.#fateOfContainer(read);
      return this.#fateOfCovered(read) ?? fateOfLeaf(read, this.evidence);
    });
  }

  /** A field has gone, but the mapping already falls back on the one that came, as in `town ?? city`. */
  #fateOfCovered(read: Read): Fate | undefined {
    const { layout } = this.evidence;
    if (!read.choice || read.field.present === 0 || layout.counterpartOf(read.field)?.present) return undefined;
    const covered = this.reads.some(({ choice, output, field }) => {
      if (choice !== read.choice || output !== read.output || field.present > 0) return false;
      const now = carried(field, layout);
      return now.present === now.parent?.items.length && now.scalars.length > 0 && !driftBetween(read.field, now);
    });
    return covered
      ? { successor: keptBy(read, layout), reason: 'the mapping has a fallback for it', proven: true }
      : undefined;
  }

  /** What a step that gave this container gives in the repaired mapping. */
  contextOf(container: Field): Field | undefined {
    if (!this.#contexts.has(container)) {
      // Until it is known, so that a read which climbs back here ends.
      this.#contexts.set(container, null);
      this.#contexts.set(container, this.#findContext(container) ?? null);
    }
    return this.#contexts.get(container) ?? undefined;
  }

  #inner(container: Field) {
    return this.reads
      .filter(({ from, climbs, field }) => from === container && !climbs && field.present > 0)
      .flatMap((read) => this.fateOf(read).successor ?? []);
  }

  #findContext(container: Field): Field | undefined {
    const { layout } = this.evidence;
    const counterpart = layout.counterpartOf(container);
    if (!container.parent || (counterpart && container.list)) return counterpart;
    if (!isContainer(container)) return carried(container, layout);
    const holders = this.#inner(container).flatMap(({ field, join }) => (join?.key ?? field).parent ?? []);
    const start = counterpart ?? (container.list ? undefined : holders[0]);
    if (!start)
      return isClearlyGone(container, layout) || layout.namesakeOf(container)?.types.size
        ? undefined
        : carried(container, layout);
    const common = lineage(start).findLast((field) => holders.every((holder) => isWithin(holder, field)));
    return counterpart && common && recordOf(common) !== recordOf(counterpart) ? counterpart : common;
  }

  #fateOfContainer({ field, picks }: Read): Fate {
    const { layout } = this.evidence;
    const context = this.contextOf(field);
    if (!context || (field.declared && !context.present) || (!context.types.size && isClearlyGone(field, layout))) {
      const change = layout.namesakeOf(field)?.types.size ? 'it holds something else' : 'it is gone';
      return { change, reason: 'no one object in the new shape holds what it held', proven: false };
    }
    const dissolved = !layout.counterpartOf(field) && layout.originOf(context) !== undefined;
    if (dissolved && !field.list && field.items.length < (field.parent?.items.length ?? 0))
      return {
        change: 'its fields moved out of it',
        reason: 'nothing now shows which records lacked it',
        proven: false,
      };
    const allPicks = new Map([
      ...carriedPicks(picks, layout),
      ...this.#inner(field).flatMap((inner) => [...inner.picks]),
    ]);
    return {
      successor: { field: context, picks: allPicks, conversion: NONE },
      reason: 'it holds the same fields',
      proven: true,
    };
  }
}
