import { getOrInsert, groupBy } from '../../collections/maps.ts';
import { type Field, type Item, recordOf } from '../shape/field.ts';
import type { Layout } from './containers.ts';
import { tokensIn } from './tokens.ts';

/** One record, seen in both shapes. */
export type Pair = readonly [before: Item, after: Item];

/** For each item, the values that few others hold: up to two, as a record can be in two samples. */
function marksOf(items: readonly Item[]): Map<Item, Set<string>> {
  const marks = new Map(items.map((item) => [item, new Set(tokensIn(item.value))]));
  const holders = new Map<string, number>();
  for (const tokens of marks.values()) for (const token of tokens) holders.set(token, (holders.get(token) ?? 0) + 1);
  const most = items.length > 8 ? 2 : 1;
  for (const tokens of marks.values())
    for (const token of tokens) if ((holders.get(token) ?? 0) > most) tokens.delete(token);
  return marks;
}

/** An id, an instant or a long text: what two different records rarely share. */
const identifies = (token: string) => (/\d/.test(token) ? token.length >= 3 : token.length >= 12);

function pairByContent(before: readonly Item[], after: readonly Item[], related: boolean): Pair[] {
  const [old, fresh] = [marksOf(before), marksOf(after)];
  const holders = new Map<string, Item[]>();
  for (const [item, tokens] of fresh) for (const token of tokens) getOrInsert(holders, token, () => []).push(item);
  const offers = [...old].flatMap(([item, tokens]) => {
    const hits = [...tokens].flatMap((token) => (holders.get(token) ?? []).map((other) => ({ other, token })));
    return groupBy(hits, ({ other }) => other).flatMap((shared) => {
      const other = shared[0]?.other;
      const share = other ? shared.length / Math.min(tokens.size, fresh.get(other)?.size ?? 1) : 0;
      const same = related
        ? share >= 0.4
        : share >= 0.5 && shared.length >= 2 && shared.some(({ token }) => identifies(token));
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

/** Within one record, elements are paired by content, and those left over by position if their numbers agree. */
function pairSiblings(before: readonly Item[], after: readonly Item[]): Pair[] {
  const pairs = pairByContent(before, after, true);
  const taken = new Set(pairs.flat());
  const [old, fresh] = [before.filter((item) => !taken.has(item)), after.filter((item) => !taken.has(item))];
  const rest = old.flatMap((item, index): Pair[] => {
    const other = fresh[index];
    const tokens = new Set(other ? tokensIn(other.value) : []);
    return other && tokensIn(item.value).some((token) => tokens.has(token)) ? [[item, other]] : [];
  });
  return old.length === fresh.length && before.length === after.length && (pairs.length === 0 || old.length === 1)
    ? [...pairs, ...rest]
    : pairs;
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

/** Finds the records that both sets of samples hold, by their content and in any order. */
export class Pairing {
  readonly #layout: Layout;
  readonly #pairs = new Map<Field, Pair[]>();

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  /** `record` is an old list, or the top. */
  pairsOf(record: Field): Pair[] {
    return getOrInsert(this.#pairs, record, () => {
      const counterpart = this.#layout.counterpartOf(record);
      if (!counterpart) return [];
      const others = recordOf(counterpart).items;
      const outer = record.parent && recordOf(record.parent);
      // A page of a list is not a record: its elements may be on any page of the other side.
      const pairs = outer?.parent ? [] : pairByContent(record.items, others, false);
      if (!outer || pairs.length * 2 > record.items.length) return pairs;
      const [oldWithin, newWithin] = [heldBy(record.items), heldBy(others)];
      const nested = this.pairsOf(outer).flatMap(([before, after]) =>
        pairSiblings(oldWithin.get(before) ?? [], newWithin.get(after) ?? []),
      );
      if (outer.parent && nested.length === 0) return pairByContent(record.items, others, false);
      return nested.length > pairs.length && this.isRecord(outer) ? nested : pairs;
    });
  }

  /** A body is a record when it has identifying values of its own, outside its lists. */
  isRecord(holder: Field): boolean {
    if (holder.parent) return true;
    const own = (field: Field): string[] =>
      field.list ? [] : [...field.scalars.flatMap(tokensIn), ...[...field.children.values()].flatMap(own)];
    const after = new Set(own(this.#layout.after.top));
    return (
      new Set(own(holder).filter((token) => identifies(token) && after.has(token))).size >= this.pairsOf(holder).length
    );
  }
}
