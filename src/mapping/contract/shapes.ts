import { groupBy } from '../../collections/maps.ts';
import { spelling } from '../search/names.ts';
import {
  addEntries,
  descendants,
  emptyField,
  type Field,
  isContainer,
  ROOT,
  type Shape,
  WILDCARD,
} from '../shape/field.ts';
import { notationOf } from './examples.ts';
import type { Slot } from './slot.ts';

/** How many levels away from the mapping's paths a successor is looked for, and among how many fields. */
const MOST_DISTANCE = 3;
const MOST_FIELDS = 2500;

interface Placed {
  slot: Slot;
  field: Field;
}

/** One place in both contracts. `used` is the same place in the tree of names that the mapping uses. */
interface Spot {
  before: Placed | undefined;
  after: Placed | undefined;
  used: Field | undefined;
  distance: number;
}

function place(slot: Slot | undefined, name: string, parent: Field | undefined, day: number): Placed | undefined {
  if (!slot || !parent) return undefined;
  const field = slot.toField(name, parent);
  field.scalars = notationOf(field, day);
  if (name === WILDCARD) addEntries(parent);
  return { slot, field };
}

function childrenOf({ before, after, used, distance }: Spot, usedNames: ReadonlySet<string>): Spot[] {
  const [olds, news] = [new Map(before?.slot.members), new Map(after?.slot.members)];
  // A map has whatever keys the mapping asks it for.
  for (const name of used?.children.keys() ?? []) {
    const [old, fresh] = [before?.slot.entries, after?.slot.entries];
    if (olds.has(name) || !old) continue;
    olds.set(name, old);
    if (fresh && !news.has(name)) news.set(name, fresh);
  }
  const names = [...new Set([...olds.keys(), ...news.keys()])];
  const pairs = groupBy(names, spelling).flatMap((alike) => {
    const [old, fresh] = [alike.filter((name) => olds.has(name)), alike.filter((name) => news.has(name))];
    return old.length === 1 && fresh.length === 1 ? [[...old, ...fresh]] : alike.map((name) => [name, name]);
  });
  return pairs.map(([old = '', fresh = '']) => {
    const inner = used?.children.get(old);
    const isShared = olds.has(old) && news.has(fresh);
    // What moved is likeliest in a container that only one side has, and under the names that it had.
    const step = isShared ? 1 : usedNames.has(spelling(old)) ? 0.25 : 0.5;
    return {
      before: place(olds.get(old), old, before?.field, 1),
      after: place(news.get(fresh), fresh, after?.field, 2),
      used: inner,
      distance: inner ? 0 : distance + step,
    };
  });
}

/**
 * The shapes of two declared bodies, along the paths in `used` and near them: a real schema is often recursive, and
 * vast. Both are cut off at the same places, or a field that one of them merely omits would pass for new or gone.
 */
export function shapesOf(before: Slot, after: Slot | undefined, used: Field): { before: Shape; after: Shape } {
  const [oldTop, newTop] = [emptyField(ROOT, undefined), emptyField(ROOT, undefined)];
  for (const top of [oldTop, newTop]) top.types.add('object');
  const root = { before: place(before, ROOT, oldTop, 1), after: place(after, ROOT, newTop, 2), used, distance: 0 };
  const usedNames = new Set(descendants(used).map(({ name }) => spelling(name)));
  let open: Spot[] = [root];
  let count = 0;
  while (open.length > 0) {
    const nearest = Math.min(...open.map(({ distance }) => distance));
    const due = open.filter(({ distance }) => distance === nearest);
    open = open.filter(({ distance }) => distance !== nearest);
    for (const spot of due) {
      const fields = [spot.before, spot.after].flatMap((side) => side?.field ?? []);
      if (!spot.used && !fields.some(isContainer)) continue;
      if (spot.used || (nearest <= MOST_DISTANCE && count < MOST_FIELDS)) {
        const children = childrenOf(spot, usedNames);
        count += children.length;
        open.push(...children);
      } else if (fields.length === 2 && fields.every(isContainer)) {
        // As values of no known type they stay each other's counterparts, without a search.
        for (const field of fields) field.types.clear();
      }
    }
  }
  const shapeUnder = (top: Field): Shape => ({ top, root: top.children.get(ROOT) ?? emptyField(ROOT, top) });
  return { before: shapeUnder(oldTop), after: shapeUnder(newTop) };
}
