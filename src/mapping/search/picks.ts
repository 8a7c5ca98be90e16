import { isObject, type Json } from '../../model/json.ts';
import { looksLikeId } from '../../schema/samples/keys.ts';
import {
  descendants,
  enclosing,
  type Field,
  type Item,
  isContainer,
  isSingle,
  isWithin,
  lineage,
  listsOn,
  reader,
  recordOf,
  type Selector,
  stepInto,
  wayBetween,
} from '../shape/field.ts';
import type { Layout } from './layout.ts';
import { likeness, termsOf } from './names.ts';
import type { Example, Wanted } from './successor.ts';
import { tokenOf } from './tokens.ts';

// Which element to take from each list on the way to a new field.

export type Pick = number | Selector;

export interface Way {
  /** The mapping's own picks, on the lists that took the place of the old ones. */
  picks: Map<Field, Pick>;
  /** The lists that stand for no old one, and where the mapping wants one value. */
  open: Field[];
  /** The mapping read several values through a list that the way does not have. */
  hasLostList: boolean;
}

export function wayTo({ field, picks: old }: Wanted, to: Field, layout: Layout): Way {
  const lists = lineage(to).filter(({ list }) => list);
  const heirOf = (list: Field) => {
    const counterpart = layout.counterpartOf(list);
    const heir =
      counterpart && (counterpart.list ? counterpart : listsOn(layout.homeOf(list).after, counterpart).at(-1));
    if (heir && lists.includes(heir)) return heir;
    return list === field && to.list && !isContainer(field) ? to : undefined;
  };
  const picks = new Map<Field, Pick>();
  const continued: Field[] = [];
  const lost: Field[] = [];
  for (const list of lineage(field).filter((each) => each.list)) {
    const [heir, pick] = [heirOf(list), old.get(list)];
    const key = typeof pick === 'object' ? layout.counterpartOf(pick.key) : undefined;
    if (heir && pick === undefined) continued.push(heir);
    else if (heir && typeof pick === 'number') picks.set(heir, pick);
    else if (heir && key && typeof pick === 'object') picks.set(heir, { key, value: pick.value });
    else if (typeof pick !== 'number') lost.push(list);
  }
  // A path runs through a list above one that it ran through before, and gives all their elements.
  const extra = lists.filter((list) => !picks.has(list) && !continued.some((heir) => isWithin(heir, list)));
  return {
    picks,
    open: lost.length > 0 ? [] : extra,
    hasLostList: extra.length === 0 && lost.some((list) => !isSingle(list) && !old.has(list)),
  };
}

/** Whether a way never gives a choice: its lists have one element, or their elements agree. */
export function isSteady(record: Field, field: Field): boolean {
  return record.items.map(reader(record, field)).every((value) => !Array.isArray(value) || new Set(value).size <= 1);
}

const MOST_SELECTORS = 12;
const MOST_CHOICES = 40;
const DEEPEST_LABEL = 3;

const isLabel = (value: Json) =>
  value === true ||
  (typeof value === 'string' && /^[A-Za-z][^\n]{0,79}$/.test(value) && (value.includes('://') || !looksLikeId(value)));

/** The labels and flags that all the `chosen` elements of a list have, and none of the others. */
function selectorsOf(chosen: readonly Json[], all: readonly Json[], list: Field, wanted: Field): Selector[] {
  const valuesOf = (holder: Json | undefined, key: Field) =>
    [wayBetween(list, key).down.reduce((at, step) => stepInto(at, step), holder) ?? []].flat();
  return descendants(list)
    .filter(
      (key) => key !== wanted && !key.keys && !isContainer(key) && wayBetween(list, key).down.length <= DEEPEST_LABEL,
    )
    .flatMap((key) =>
      valuesOf(chosen[0], key)
        .filter(
          (value) =>
            isLabel(value) && all.every((other) => chosen.includes(other) === valuesOf(other, key).includes(value)),
        )
        .map((value) => ({ key, value })),
    )
    .slice(0, MOST_SELECTORS);
}

/** A list of values may have become the elements with one label in a longer list, as in `names[kind = "short"].text`. */
export function filtersFor({ name }: Field, way: Way, field: Field, examples: readonly Example[]): Map<Field, Pick>[] {
  const list = recordOf(field);
  const [example] = examples.toSorted((a, b) => [b.value].flat().length - [a.value].flat().length);
  if (!example || !Array.isArray(example.value) || list === example.after.field || list.wildcard) return [];
  const [old, valueOf] = [new Set<Json | undefined>(example.value), reader(list, field)];
  const all = list.items.filter((item) => enclosing(item, example.after.field) === example.after);
  const chosen = all.filter((item) => old.has(valueOf(item)));
  const valuesOf = (items: readonly Item[]) => items.map(({ value }) => value);
  // Some label marks any few elements by chance, so it must bear the old list's name.
  return selectorsOf(valuesOf(chosen), valuesOf(all), list, field)
    .filter(({ value }) => typeof value === 'string' && likeness(termsOf(name), termsOf(value)) > 0)
    .map((pick) => new Map([...way.picks, [list, pick]]));
}

/** The picks that lead from a value, down the `steps`, to one that `matches`. */
function* picksIn(
  value: Json | undefined,
  steps: readonly Field[],
  way: Way,
  matches: (found: Json | undefined) => boolean,
): Generator<[Field, Pick][]> {
  const [step, ...rest] = steps;
  if (!step) return matches(value) ? yield [] : undefined;
  const held = stepInto(value, step, way.picks);
  if (!way.open.includes(step) || !Array.isArray(held)) return yield* picksIn(held, rest, way, matches);
  for (const [index, element] of held.entries()) {
    for (const below of picksIn(element, rest, way, matches)) {
      const places = [...(index < 2 ? [index] : []), ...(index > 0 && index === held.length - 1 ? [-1] : [])];
      const labels =
        isObject(element) && !step.wildcard ? selectorsOf([element], held, step, steps.at(-1) ?? step) : [];
      for (const pick of [...places, ...labels]) yield [[step, pick], ...below];
    }
  }
}

/** The ways to pick from the open lists that are worth trying: the first element, and those that hold an old value. */
export function choicesFor(way: Way, field: Field, examples: readonly Example[]): Map<Field, Pick>[] {
  const first = new Map([...way.picks, ...way.open.map((list) => [list, 0] as const)]);
  const choices = new Map([['', first]]);
  const longest = ({ after }: { after: Item }) => [reader(after.field, field, way.picks)(after)].flat().length;
  const [example] = way.open.length > 0 ? examples.toSorted((a, b) => longest(b) - longest(a)) : [];
  if (!example) return [first];
  const { turn, down } = wayBetween(recordOf(example.after.field), field);
  const token = tokenOf(example.value);
  const matches = (found: Json | undefined) =>
    found === example.value || (token !== undefined && tokenOf(found) === token);
  for (const picks of picksIn(enclosing(example.after, turn)?.value, down, way, matches)) {
    const key = picks.map(([, pick]) =>
      typeof pick === 'number' ? pick || '' : `${pick.key.name} ${JSON.stringify(pick.value)}`,
    );
    choices.set(key.some(Boolean) ? key.join() : '', new Map([...first, ...picks]));
    if (choices.size >= MOST_CHOICES) break;
  }
  return [...choices.values()];
}
