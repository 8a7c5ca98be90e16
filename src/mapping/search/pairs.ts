import { getOrInsert, groupBy } from '../../collections/maps.ts';
import { countShared } from '../../text/similarity.ts';
import type { Field, Item } from '../shape/field.ts';
import { identifies, tokensOfItem } from './tokens.ts';

/** One record, seen in both shapes. */
export type Pair = readonly [before: Item, after: Item];

/** For each item, the values that few others hold: up to two, as a record can be in two samples. */
function marksOf(items: readonly Item[]): Map<Item, Set<string>> {
  const marks = new Map(items.map((item) => [item, tokensOfItem(item)]));
  const holders = new Map<string, number>();
  for (const tokens of marks.values()) for (const token of tokens) holders.set(token, (holders.get(token) ?? 0) + 1);
  const most = items.length > 8 ? 2 : 1;
  for (const tokens of marks.values())
    for (const token of tokens) if ((holders.get(token) ?? 0) > most) tokens.delete(token);
  return marks;
}

/** `related` items are in one record, so less is needed to tell that two are the same. */
function pairByContent(before: readonly Item[], after: readonly Item[], related: boolean): Pair[] {
  const [old, fresh] = [marksOf(before), marksOf(after)];
  const holders = new Map<string, Item[]>();
  for (const [item, tokens] of fresh) for (const token of tokens) getOrInsert(holders, token, () => []).push(item);
  const offers = [...old].flatMap(([item, tokens]) => {
    const hits = [...tokens].flatMap((token) => (holders.get(token) ?? []).map((other) => ({ other, token })));
    return groupBy(hits, ({ other }) => other).flatMap((shared) => {
      const other = shared[0]?.other;
      const share = other ? shared.length / Math.min(tokens.size, fresh.get(other)?.size ?? 1) : 0;
      const hasSameKey = item.key !== undefined && item.key === other?.key && shared.length >= 2;
      const same = related
        ? share >= 0.4
        : hasSameKey || (share >= 0.5 && shared.length >= 2 && shared.some(({ token }) => identifies(token)));
      return other && same ? [{ pair: [item, other] as const, shared: shared.length }] : [];
    });
  });
  const taken = new Set<Item>();
  return offers
    .toSorted((a, b) => b.shared - a.shared)
    .flatMap(({ pair }) => {
      if (pair.some((item) => taken.has(item))) return [];
      for (const item of pair) taken.add(item);
      return [pair];
    });
}

const known = new WeakMap<Field, Map<Field, Pair[]>>();

/** The objects of an old and a new field that are the same by their distinctive values, wherever the two fields are. */
export function pairsBetween(before: Field, after: Field): Pair[] {
  const ofField = getOrInsert(known, before, () => new Map<Field, Pair[]>());
  return getOrInsert(ofField, after, () => pairByContent(before.items, after.items, false));
}

/** Within one record, elements are paired by content, and those left over by position if their numbers agree. */
function pairSiblings(before: readonly Item[], after: readonly Item[]): Pair[] {
  const pairs = pairByContent(before, after, true);
  const taken = new Set(pairs.flat());
  const [old, fresh] = [before.filter((item) => !taken.has(item)), after.filter((item) => !taken.has(item))];
  const rest = old.flatMap((item, index): Pair[] => {
    const other = fresh[index];
    return other && countShared(tokensOfItem(item), tokensOfItem(other)) > 0 ? [[item, other]] : [];
  });
  const isInOrder = pairs.every(([item, other]) => before.indexOf(item) === after.indexOf(other));
  return before.length === after.length && (isInOrder || old.length === 1) ? [...pairs, ...rest] : pairs;
}

/** For each object, the items that are somewhere inside it. */
function heldBy(items: readonly Item[]): Map<Item, Item[]> {
  const held = new Map<Item, Item[]>();
  for (const item of items) {
    for (let holder: Item | undefined = item; holder; holder = holder.parent)
      getOrInsert(held, holder, () => []).push(item);
  }
  return held;
}

/** The objects of two fields that are the same because the records around them are. */
export function pairsWithin(outer: readonly Pair[], before: Field, after: Field): Pair[] {
  const [old, fresh] = [heldBy(before.items), heldBy(after.items)];
  return outer.flatMap(([item, other]) => pairSiblings(old.get(item) ?? [], fresh.get(other) ?? []));
}
