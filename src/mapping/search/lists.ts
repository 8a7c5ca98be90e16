import { groupBy } from '../../collections/maps.ts';
import { enclosing, type Field, type Item, isContainer, lineage, listsOn, pathOf } from '../shape/field.ts';
import type { Layout } from './layout.ts';
import type { Wanted } from './successor.ts';

/** Fewer records than this may all lose elements by chance. */
const FEWEST_SHRUNK = 3;

function sizesOf(items: readonly Item[], holder: Field): Map<Item | undefined, number> {
  const groups = groupBy(items, (item) => enclosing(item, holder));
  return new Map(groups.map((same) => [same[0] && enclosing(same[0], holder), same.length]));
}

function lossIn(list: Field, layout: Layout): string | undefined {
  const counterpart = layout.counterpartOf(list);
  if (!counterpart || !list.parent) return undefined;
  const single =
    !counterpart.list && isContainer(counterpart) && listsOn(layout.homeOf(list).after, counterpart).length === 0;
  if (single && (list.declared || list.items.length > list.present)) return `${pathOf(list)} is no longer a list`;
  const outer = layout.outerRecordOf(list);
  const pairs = layout.isRecord(outer) ? layout.pairsOf(outer) : [];
  if (!pairs[0] || (counterpart.types.size > 0 && !isContainer(counterpart))) return undefined;
  const [old, fresh] = [sizesOf(list.items, outer), sizesOf(counterpart.items, pairs[0][1].field)];
  // A list that is cut to its first element leaves the lists of one as they were.
  const telling = pairs.filter(([before, after]) => (old.get(before) ?? 0) > (fresh.has(after) ? 1 : 0));
  const shrunk = telling.every(([before, after]) => (fresh.get(after) ?? 0) < (old.get(before) ?? 0));
  return shrunk && telling.length >= FEWEST_SHRUNK ? `${pathOf(list)} lost elements in every paired record` : undefined;
}

/** How a list that is read whole has lost elements.  */
export function lostElements({ field, picks }: Wanted, layout: Layout): string | undefined {
  const lists = lineage(field).filter((each) => each.list && isContainer(each) && !picks.has(each));
  return lists.map((list) => lossIn(list, layout)).find(Boolean);
}
