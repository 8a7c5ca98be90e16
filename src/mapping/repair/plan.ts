import { getOrInsert } from '../../collections/maps.ts';
import { countShared } from '../../text/similarity.ts';
import type { Read } from '../impact/read.ts';
import { NONE } from '../search/conversions.ts';
import { driftBetween } from '../search/drift.ts';
import { examplesOf } from '../search/examples.ts';
import { carried, fateOfLeaf, isClearlyGone, keptBy, search } from '../search/fate.ts';
import type { Layout } from '../search/layout.ts';
import { lostElements } from '../search/lists.ts';
import { wayTo } from '../search/picks.ts';
import type { Fate, Successor } from '../search/successor.ts';
import { entriesOf, type Field, isContainer, isSingle, isWithin, keysOf, lineage, recordOf } from '../shape/field.ts';
import { distinctOf } from '../shape/patterns.ts';

/** The fate of every read. A container that other reads start from goes where their successors can be reached. */
export class Plan {
  readonly reads: readonly Read[];
  readonly layout: Layout;
  readonly #fates = new Map<Read, Fate>();
  readonly #contexts = new Map<Field, Field | null>();

  constructor(reads: readonly Read[], layout: Layout) {
    this.reads = reads;
    this.layout = layout;
  }

  fateOf(read: Read): Fate {
    return getOrInsert(this.#fates, read, () => {
      const change = lostElements(read, this.layout);
      if (change) return { change, reason: 'the samples do not show where the missing elements went', proven: false };
      if (isContainer(read.field)) return this.#fateOfRekeyed(read) ?? this.#fateOfContainer(read);
      return this.#fateOfCovered(read) ?? fateOfLeaf(read, this.layout);
    });
  }

  /** A field has gone, but the mapping already falls back on the one that came, as in `town ?? city`. */
  #fateOfCovered(read: Read): Fate | undefined {
    const { layout } = this;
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

  /** The keys of a dictionary, which the mapping needs, have become a field of its entries or of a list's elements. */
  #fateOfRekeyed(read: Read): Fate | undefined {
    const { layout } = this;
    const [keys, entries, now] = [keysOf(read.field), entriesOf(read.field), layout.counterpartOf(read.field)];
    if (read.use.as !== 'dictionary' || !keys || !entries || now?.children.size === 0) return undefined;
    const keysNow = now && keysOf(now);
    if (keysNow && countShared(distinctOf(keys), distinctOf(keysNow)) * 2 > distinctOf(keys).size) return undefined;
    if (!now && !layout.counterpartOf(entries) && !isClearlyGone(read.field, layout)) return undefined;
    const wanted = { ...read, field: keys, use: { as: 'elements' } as const };
    const fate = search(
      wanted,
      keysNow ? 'its keys are now values' : 'it is no longer a dictionary',
      examplesOf(wanted, layout),
      layout,
    );
    const { successor } = fate;
    // Other keys are other data, unless the old ones are found again in the entries.
    if (keysNow && (!fate.proven || !successor || successor.field.keys)) return undefined;
    const list = successor && recordOf(successor.field);
    if (successor?.field.keys && successor.field.parent)
      return { ...fate, change: 'it moved', successor: { ...successor, field: successor.field.parent } };
    const held = layout.counterpartOf(entries);
    if (
      !successor ||
      !list?.parent ||
      (held && recordOf(held) !== list) ||
      successor.conversion !== NONE ||
      successor.partner ||
      successor.join
    )
      return {
        ...fate,
        successor: undefined,
        candidates: [],
        reason: successor ? 'its keys cannot be rebuilt from the new shape' : fate.reason,
      };
    this.#contexts.set(entries, list);
    return { ...fate, successor: { ...successor, field: list, keyedBy: successor.field } };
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

  #inner(container: Field): Successor[] {
    return this.reads
      .filter(({ from, climbs, field }) => from === container && field !== container && !climbs && field.present > 0)
      .flatMap((read) => this.fateOf(read).successor ?? []);
  }

  #findContext(container: Field): Field | undefined {
    const { layout } = this;
    const counterpart = layout.counterpartOf(container);
    if (!container.parent) return counterpart;
    if (!isContainer(container)) return carried(container, layout);
    // `$each` and the like give a dictionary's own entries, however deep in them the fields have gone.
    const dictionary =
      container.wildcard &&
      this.reads.some(({ field, use }) => field === container.parent && use.as === 'dictionary') &&
      layout.counterpartOf(container.parent);
    const entries = dictionary && entriesOf(dictionary);
    if (entries && counterpart && isWithin(counterpart, entries)) return entries;
    const inner = this.#inner(container);
    const holders = inner.flatMap(({ field, join, partner }) =>
      [join?.key ?? field, partner?.field].flatMap((each) => each?.parent ?? []),
    );
    const start = counterpart ?? (container.list && !isSingle(container) ? undefined : holders[0]);
    if (!start)
      return isClearlyGone(container, layout) || layout.namesakeOf(container)?.types.size
        ? undefined
        : carried(container, layout);
    // Reads that take different elements of one list must start from above it.
    const isAgreed = (list: Field) => new Set(inner.map(({ picks }) => picks.get(list))).size <= 1;
    const common = lineage(start).findLast(
      (field) =>
        holders.every((holder) => isWithin(holder, field)) && (field === counterpart || lineage(field).every(isAgreed)),
    );
    const record = container.list ? counterpart : layout.counterpartOf(layout.outerRecordOf(container));
    return counterpart && common && record && !isWithin(common, recordOf(record)) ? counterpart : common;
  }

  #fateOfContainer(read: Read): Fate {
    const [{ field }, { layout }] = [read, this];
    const context = this.contextOf(field);
    const unsure = (change: string, reason: string): Fate => ({ change, reason, proven: false });
    if (!context || (field.declared && !context.present) || (!context.types.size && isClearlyGone(field, layout))) {
      const change = layout.namesakeOf(field)?.types.size ? 'it holds something else' : 'it is gone';
      return unsure(change, 'no single object in the new shape has all of its fields');
    }
    const dissolved = !layout.counterpartOf(field) && layout.originOf(context) !== undefined;
    if (dissolved && !field.list && field.items.length < (field.parent?.items.length ?? 0))
      return unsure('its fields moved out of it', 'the new shape does not show which records lacked it');
    const { picks, open } = wayTo(read, context, layout);
    const inner = this.#inner(field);
    for (const list of open) {
      const pick = inner.find((each) => each.picks.has(list))?.picks.get(list) ?? (isSingle(list) ? 0 : undefined);
      if (pick === undefined) return unsure('it is now in a list', 'it is unclear which element to use');
      picks.set(list, pick);
    }
    return { successor: { field: context, picks, conversion: NONE }, reason: 'it holds the same fields', proven: true };
  }
}
