import { groupBy } from '../../../collections/maps.ts';
import { spelling } from '../../search/names.ts';
import { CERTAIN_FIT, joined, LEAST_FIT, type Place, pathFit, placesUnder, ranked, replaces } from '../places.ts';
import type { Slot } from '../slot.ts';
import type { Constructor } from './built.ts';

/** One constructor, as the object of both contracts that it builds. */
export interface Frame {
  object: Constructor;
  before: Slot;
  /** Undefined where the object is gone, and its pairs can only move out. */
  after: Slot | undefined;
  /** The frame that it is written directly in, under the key `name`. */
  outer?: { frame: Frame; name: string } | undefined;
  /** It is one part of a `$merge`, which would let one new inner object replace another. */
  merged: boolean;
  /** Where it is in the old body. */
  path: string;
  /** The keys that it has in the new body, with those of new objects in it. */
  sent: Sent;
}

export type Sent = Map<string, Sent>;

export interface Destination extends Place {
  /** From the pair's own frame out to the one that `names` start from. */
  way: Frame[];
  fit: number;
  why: string;
}

const MOST_DEPTH = 3;
const ANNOUNCED_FIT = 3;

export const pathOfDestination = ({ way, names }: Destination) => joined(way.at(-1)?.path ?? '', ...names);

const slotAt = (slot: Slot, names: readonly string[]) =>
  names.reduce<Slot | undefined>((holder, name) => holder?.members.get(name), slot);

const goneFrom = ({ before, after }: Frame) => [...before.members].filter(([name]) => !after?.members.has(name));

function isFree(object: Constructor, [name, ...rest]: readonly string[]): boolean {
  const taken = object.pairs.find((pair) => pair.name === name);
  return !taken || (rest.length > 0 && taken.inner !== undefined && isFree(taken.inner, rest));
}

function sharedKeys(names: Iterable<string>, slot: Slot | undefined): number {
  const spelt = new Set([...(slot?.members.keys() ?? [])].map(spelling));
  return [...names].filter((name) => spelt.has(spelling(name))).length;
}

function fitOf(
  old: Pick<Place, 'names' | 'slot'>,
  place: Place,
  own: Frame,
  home: Frame,
): { fit: number; why: string } {
  if (replaces(old, place)) return { fit: ANNOUNCED_FIT, why: 'the contract names it as the replacement' };
  if (slotAt(home.before, place.names)) return { fit: 0, why: '' };
  const fit = pathFit(old.names, place.names);
  if (fit >= CERTAIN_FIT) return { fit, why: 'its name has the same words' };
  const { description, members, types } = old.slot;
  const holder = home.after && slotAt(home.after, place.names.slice(0, -1));
  const sameKey = spelling(old.names.at(-1) ?? '') === spelling(place.names.at(-1) ?? '');
  const siblings = goneFrom(own).map(([name]) => name);
  if (sameKey && sharedKeys(siblings, holder) > 1) return { fit: CERTAIN_FIT, why: 'it moved there with its siblings' };
  const isSibling = own === home && place.names.length === 1;
  if (isSibling && members.size > 1 && sharedKeys(members.keys(), place.slot) === members.size)
    return { fit: CERTAIN_FIT, why: 'it holds the same fields' };
  // A number's unit or a flag's sense can change under the same words.
  if (isSibling && description && description === place.slot.description)
    return { fit: types.has('string') ? CERTAIN_FIT : CERTAIN_FIT - 0.1, why: 'it has the same description' };
  if (fit < LEAST_FIT && isSibling && [...types].some((type) => place.slot.types.has(type)))
    return { fit: LEAST_FIT, why: 'it is new, and of the same type' };
  return { fit, why: 'its name is similar' };
}

/** Where a key that is gone may have gone, the likeliest first. */
export function destinationsOf(name: string, slot: Slot, own: Frame): Destination[] {
  const found: Destination[] = [];
  const isObject = slot.types.has('object');
  let [way, names] = [[own], [name]];
  for (let home: Frame | undefined = own; home; home = home.outer?.frame) {
    const frame = home;
    for (const place of frame.after ? placesUnder(frame.after, MOST_DEPTH) : []) {
      if (place.inList || (isObject !== place.slot.types.has('object') && place.slot.types.size > 0)) continue;
      if (!isFree(frame.object, place.names) || (frame.merged && place.names.length > 1)) continue;
      const { fit, why } = fitOf({ names, slot }, place, own, frame);
      const isContested = () =>
        goneFrom(own).some(
          ([other, its]) =>
            other !== name && fitOf({ names: names.with(-1, other), slot: its }, place, own, frame).fit >= fit,
        );
      const contested = fit >= CERTAIN_FIT && isContested();
      found.push({
        ...place,
        way,
        ...(contested ? { fit: LEAST_FIT, why: `${why}, but it fits another key too` } : { fit, why }),
      });
    }
    if (frame.outer)
      [way, names] = [
        [...way, frame.outer.frame],
        [frame.outer.name, ...names],
      ];
  }
  // A place is seen from each frame around it. The nearest writes it, and the best fit counts.
  const places = groupBy(
    groupBy(found, ({ slot: its }) => its),
    ([first]) => first && pathOfDestination(first),
  );
  return ranked(
    places.flatMap((views) => {
      const all = views.flat();
      const [[nearest], [best]] = [all, ranked(all)];
      return nearest && best ? { ...nearest, fit: best.fit, why: best.why } : [];
    }),
  );
}
