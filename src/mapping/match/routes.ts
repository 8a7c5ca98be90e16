import { groupBy } from '../../collections/maps.ts';
import type { Json } from '../../model/json.ts';
import {
  enclosing,
  type Field,
  type Item,
  isWithin,
  NO_PICKS,
  reader,
  recordOf,
  type Selector,
  wayBetween,
} from '../shape/field.ts';
import { distinctOf } from '../shape/patterns.ts';
import { isSteady } from './by-name.ts';
import type { Layout } from './containers.ts';
import { quoted } from './conversions.ts';
import { termsOf } from './names.ts';
import { carriedPicks, leavesOf, listsOn, type Successor, type Wanted } from './successor.ts';

/** One way to get a value, given a record of the new shape. */
export interface Route extends Omit<Successor, 'conversion' | 'none'> {
  read(record: Item): Json | undefined;
  cost: number;
  /** It takes an element of a list where the mapping took none. */
  chosen?: boolean;
  /** It knows that element by a label or a flag, not by its place. */
  selector?: Selector;
}

const MOST_SELECTORS = 60;

/** The labels and flags that recur from list to list, and never within one. */
function selectorsOn(list: Field, field: Field): Selector[] {
  const keys = [...list.children.values()].filter(
    (key) => key !== field && !key.list && distinctOf(key).size <= MOST_SELECTORS,
  );
  return keys.flatMap((key) => {
    const valueOf = reader(list, key);
    return groupBy(list.items, valueOf).flatMap((same) => {
      const value = same[0] && valueOf(same[0]);
      const recurs = same.length > 1 && new Set(same.map(({ parent }) => parent)).size === same.length;
      return recurs && value && typeof value !== 'object' ? [{ key: key.name, value }] : [];
    });
  });
}

function directRoutes(record: Field, field: Field, wanted: Wanted, layout: Layout): Route[] {
  const carried = carriedPicks(wanted.picks, layout);
  const lists = listsOn(record, field).filter((list) => !carried.has(list));
  if (lists.length > 0 && wayBetween(record, field).up.some(({ list }) => list)) return [];
  const plain = { field, picks: carried, read: reader(record, field, carried), cost: 0 };
  const [list] = lists;
  if (!list || list.wildcard || lists.length > 1) return [plain];
  const steady = isSteady(record, field);
  const picking = (pick: number | Selector): Route => {
    const picks = new Map([...carried, [list, pick]]);
    const how = typeof pick === 'number' ? { chosen: true } : { selector: pick };
    return { field, picks, read: reader(record, field, picks), cost: 1, ...how };
  };
  const picks = steady ? [0] : list === field ? [0, 1] : [0, -1, ...selectorsOn(list, field)];
  return [plain, ...picks.map(picking)];
}

/** A nested object that gave way to its id, and to a list of such objects elsewhere in the body. */
function joins(record: Field, leaves: readonly Field[], top: Field): Route[] {
  const isId = (field: Field) => termsOf(field.name).some((term) => term === 'id' || term === 'key');
  const keys = leaves.filter((field) => recordOf(field) === record && !field.list);
  const ids = leaves.filter(
    (field) =>
      isId(field) &&
      field.parent?.list &&
      (!record.parent || !isWithin(field, record)) &&
      listsOn(top, field).length === 1,
  );
  return ids.flatMap((id) => {
    const [list, known] = [recordOf(id), new Set(id.scalars)];
    const idOf = reader(list, id);
    const byId = new Map(groupBy(list.items, idOf).map((same) => [same[0] && idOf(same[0]), same]));
    return keys
      .filter(({ scalars }) => scalars.length > 0 && scalars.every((value) => known.has(value)))
      .flatMap((key) => {
        const keyOf = reader(record, key);
        const joined = (item: Item) =>
          byId.get(keyOf(item))?.find((other) => enclosing(other, top) === enclosing(item, top));
        return leaves
          .filter((field) => field !== id && recordOf(field) === list)
          .map((field) => {
            const valueOf = reader(list, field);
            const read = (item: Item) => {
              const other = joined(item);
              return other && valueOf(other);
            };
            return { field, picks: NO_PICKS, join: { key, id }, read, cost: 1 };
          });
      });
  });
}

/** An old value, and its record in the new shape. */
type Probe = { value: Json | undefined; after: Item };

const GLUES = ['', ' ', '-', ':', '/', ', ', 'T'];
const MOST_HALVES = 24;

/** How two halves make one text: as a function to search with, and as JSONata. */
interface Seam {
  join: (halves: (Json | undefined)[]) => string | undefined;
  write: (first: string, second: string) => string;
}

/** Of words, either half may be missing, and then so is the space. */
const betweenWords = (glue: string): Seam => ({
  join: (halves) => halves.flatMap((half) => (typeof half === 'string' && half ? [half] : [])).join(glue) || undefined,
  write: (first, second) => `$join([${first}, ${second}][$], ${quoted(glue)})`,
});

function glued(glue: string, padded: boolean): Seam {
  const pad = (source: string) => (padded ? `$formatNumber(${source}, "00")` : source);
  return {
    join: (halves) =>
      halves.every((half) => typeof half === 'string' || typeof half === 'number')
        ? halves.map((half) => `${half}`.padStart(padded ? 2 : 0, '0')).join(glue)
        : undefined,
    write: (first, second) => `(${[pad(first), ...(glue ? [quoted(glue)] : []), pad(second)].join(' & ')})`,
  };
}

function seamsOf(first: Field, second: Field): Seam[] {
  const bothHold = (type: 'string' | 'number') => first.types.has(type) && second.types.has(type);
  return GLUES.flatMap((glue) => {
    if (bothHold('number')) return [glued(glue, true), glued(glue, false)];
    return bothHold('string') && glue.includes(' ') ? betweenWords(glue) : glued(glue, false);
  });
}

/** Text that was split into two new fields side by side. */
function concatenations(record: Field, leaves: readonly Field[], probes: readonly Probe[], layout: Layout): Route[] {
  const occurs = (field: Field) => {
    const halfOf = reader(record, field);
    return probes.some(({ value, after }) => {
      const held = halfOf(after);
      const half = typeof held === 'string' || typeof held === 'number' ? `${held}` : '';
      return typeof value === 'string' && half !== '' && value.includes(half);
    });
  };
  const halves = leaves
    .filter((field) => recordOf(field) === record && !field.list && occurs(field))
    .slice(0, MOST_HALVES);
  return halves.flatMap((first) =>
    halves
      .filter((second) => second !== first && second.parent === first.parent)
      .flatMap((second) => {
        const [readFirst, readSecond] = [reader(record, first), reader(record, second)];
        return seamsOf(first, second).map(({ join, write }) => ({
          field: first,
          picks: NO_PICKS,
          partner: { field: second, write },
          read: (item: Item) => join([readFirst(item), readSecond(item)]),
          cost: layout.originOf(second) ? 2 : 1,
        }));
      }),
  );
}

/** The indirect ones are many, and are tried only when no direct one fits. */
export function routesFrom(
  record: Field,
  wanted: Wanted,
  probes: readonly Probe[],
  layout: Layout,
): { direct: Route[]; indirect: () => Route[] } {
  const leaves = leavesOf(layout.after.top);
  return {
    direct: leaves.flatMap((field) => directRoutes(record, field, wanted, layout)),
    indirect: () => [...joins(record, leaves, layout.after.top), ...concatenations(record, leaves, probes, layout)],
  };
}
