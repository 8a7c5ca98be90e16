import { getOrInsert } from '../../collections/maps.ts';
import { countShared, overlap } from '../../text/similarity.ts';
import { type Field, isSingle, recordOf, wayBetween } from '../shape/field.ts';
import { likeness, termsOf } from './names.ts';
import { pairsBetween } from './pairs.ts';
import { tokensOfField } from './tokens.ts';

// How well a new object, or list of objects, continues an old one.

const childTerms = new WeakMap<Field, (readonly string[])[]>();

const termsOfChildren = (field: Field) =>
  getOrInsert(childTerms, field, () =>
    [...field.children.values()].filter(({ present, keys }) => present > 0 && !keys).map(({ name }) => termsOf(name)),
  );

/** From 0 to 1: how alike the names of their fields are. */
export function sharedChildren(before: Field, after: Field): number {
  const [old, fresh] = [termsOfChildren(before), termsOfChildren(after)];
  const shared = old.reduce(
    (sum, terms) => sum + fresh.reduce((best, other) => Math.max(best, likeness(terms, other)), 0) ** 2,
    0,
  );
  // Between the share of the smaller and of both, as a container often gains or loses many fields at once.
  return Math.min(1, shared / Math.sqrt(old.length * fresh.length || 1));
}

export interface Resemblance {
  children: number;
  values: number;
  /** The share of an old list's records that are found again among the new field's objects. */
  paired: number;
}

/** By what they hold, wherever they are. Undefined where they have next to nothing in common. */
export function resemblance(before: Field, after: Field): Resemblance | undefined {
  const children = sharedChildren(before, after);
  const values = overlap(tokensOfField(before), tokensOfField(after));
  const areRecords = before.list && before.items.length > 1 && values > 0.1 && recordOf(after).parent !== undefined;
  const paired = areRecords
    ? pairsBetween(before, after).length / Math.max(before.items.length, after.items.length)
    : 0;
  return children > 0 || values > 0.5 || paired > 0.5 ? { children, values, paired } : undefined;
}

/** What speaks against a place: its distance from where the old field's parent went, and lists that came or went. */
export function detourTo(before: Field, after: Field, home: { before: Field; after: Field }): number | undefined {
  const { up, down } = wayBetween(home.after, after);
  const repeats = (field: Field) => field.list && !isSingle(field);
  if (up.some(repeats)) return undefined;
  const [olds, news] = [
    wayBetween(home.before, before).down.filter(({ list }) => list),
    down.filter(({ list }) => list),
  ];
  const gained = news.filter(repeats).length - olds.length;
  const lost = before.list && news.length === 0;
  return (
    0.02 * (up.length + down.length) +
    0.15 * Number(lost) +
    0.25 * Math.max(0, gained) +
    0.05 * Math.max(0, news.length - olds.length)
  );
}

/** Whether a second new field has, in the same form, a part of the old one's values that the first lacks. */
export function holdsTheRest(before: Field, first: Field, second: Field): boolean {
  const rest = new Set([...tokensOfField(before)].filter((token) => !tokensOfField(first).has(token)));
  const found = countShared(rest, tokensOfField(second));
  return (
    before.list &&
    second.list &&
    found > 0 &&
    found * 2 >= rest.size &&
    sharedChildren(before, second) >= 0.8 * sharedChildren(before, first)
  );
}
