import { meaningDoubt } from '../search/doubts.ts';
import { isAnnounced } from '../search/hints.ts';
import { isCommon, likeness, spelling, termsOf } from '../search/names.ts';
import { type Field, ROOT } from '../shape/field.ts';
import type { Slot } from './slot.ts';

/** A slot, and the keys that lead to it from some object. */
export interface Place {
  names: string[];
  slot: Slot;
  /** The way to it leads through a list. */
  inList: boolean;
}

export const joined = (path: string, ...names: string[]) => [path, ...names].filter(Boolean).join('.');

const MOST_PLACES = 3000;

/** What an object holds, the nearest first. */
export function placesUnder(slot: Slot, depth: number): Place[] {
  const places: Place[] = [{ names: [], slot, inList: false }];
  for (const { names, slot: holder, inList } of places) {
    if (names.length >= depth || places.length > MOST_PLACES) break;
    for (const [name, member] of holder.members)
      places.push({ names: [...names, name], slot: member, inList: inList || (names.length > 0 && holder.list) });
  }
  return places.slice(1);
}

/** From here up, a fit settles a match, unless another is as good. Below `LEAST_FIT` it is not worth showing. */
export const CERTAIN_FIT = 1;
export const LEAST_FIT = 0.4;

/** Common words that still tell two fields apart: `owner_id` is not `owner`. */
const TELLING = new Set(['id', 'name', 'url', 'count', 'code', 'at', 'parent', 'to']);

/** How well two paths agree in their words. */
export function pathFit(a: readonly string[], b: readonly string[]): number {
  if (a.join('.') === b.join('.')) return CERTAIN_FIT + 0.75;
  if (a.map(spelling).join('') === b.map(spelling).join('')) return CERTAIN_FIT + 0.5;
  const [left, right] = [a.flatMap(termsOf), b.flatMap(termsOf)];
  const gist = (terms: string[]) => terms.filter((term) => !isCommon(term) || TELLING.has(term)).join();
  if (left.length > 0 && left.join() === right.join()) return CERTAIN_FIT + 0.25;
  if (gist(left) !== '' && gist(left) === gist(right)) return CERTAIN_FIT;
  const sameKey = spelling(a.at(-1) ?? '') === spelling(b.at(-1) ?? '');
  return Math.max(0.9 * likeness(left, right), sameKey ? LEAST_FIT : 0);
}

type Named = Pick<Place, 'names' | 'slot'>;

const fieldAt = ({ names, slot }: Named): Field =>
  names.reduce((parent, name) => slot.toField(name, parent), slot.toField(ROOT, undefined));

/** Whether a description names one as the other's replacement, and their names hint at no other unit or sense. */
export function replaces(before: Named, after: Named): boolean {
  if (before.slot.description === undefined && after.slot.description === undefined) return false;
  const [old, fresh] = [fieldAt(before), fieldAt(after)];
  return isAnnounced(old, fresh) && meaningDoubt(old, fresh) === undefined;
}

/** The best, where it is certain and has no equal. */
export function winnerOf<T extends { fit: number }>([best, next]: readonly T[]): T | undefined {
  return best && best.fit >= CERTAIN_FIT && best.fit > (next?.fit ?? 0) ? best : undefined;
}

const MOST_CANDIDATES = 5;

export const ranked = <T extends { fit: number }>(all: readonly T[]): T[] =>
  all
    .filter(({ fit }) => fit >= LEAST_FIT)
    .toSorted((a, b) => b.fit - a.fit)
    .slice(0, MOST_CANDIDATES);
