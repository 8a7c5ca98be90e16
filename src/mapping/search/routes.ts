import { groupBy } from '../../collections/maps.ts';
import type { Json } from '../../model/json.ts';
import {
  enclosing,
  type Field,
  type Item,
  isWithin,
  listsOn,
  NO_PICKS,
  reader,
  recordOf,
  type Selector,
  wayBetween,
} from '../shape/field.ts';
import { quoted } from './conversions.ts';
import type { Layout } from './layout.ts';
import { termsOf } from './names.ts';
import { choicesFor, filtersFor, wayTo } from './picks.ts';
import { type Example, isNone, type Route, type Wanted } from './successor.ts';

/** A route, with what a search needs to try it on the records of the new shape. */
export interface Trial extends Route {
  read(record: Item): Json | undefined;
  cost: number;
  /** The elements that it takes from lists where the mapping took none. */
  chosen: (number | Selector)[];
}

/** The paths to one field: through its lists, and to one element of each. */
export function directRoutes(
  record: Field,
  field: Field,
  wanted: Wanted,
  probes: readonly Example[],
  layout: Layout,
): Trial[] {
  const { up, down } = wayBetween(record, field);
  if (down.some(({ list, keys }) => list && !keys) && up.some(({ list, longest }) => list && longest > 1)) return [];
  const way = wayTo(wanted, field, layout);
  const open = way.open.filter((list) => down.includes(list));
  const trial = (picks: Route['picks']): Trial => {
    const chosen = down.flatMap((list) => (way.picks.has(list) ? [] : (picks.get(list) ?? [])));
    const cost = chosen.reduce<number>((sum, pick) => sum + (pick === 0 ? 0.5 : 1), 0);
    return { field, picks, read: reader(record, field, picks), chosen, cost };
  };
  const choices = choicesFor(way, field, probes);
  const whole = new Map([...(choices[0] ?? [])].filter(([list]) => !open.includes(list)));
  const filtered =
    wanted.field.list && down.includes(recordOf(field)) && open.length === 0
      ? filtersFor(wanted.field, way, field, probes)
      : [];
  return [...(open.length > 0 && !(field.keys && up.length > 0) ? choices : []), ...filtered, whole].map(trial);
}

/** A nested object that gave way to its id, and to a list of such objects elsewhere in the body. */
function joins(record: Field, leaves: readonly Field[], top: Field): Trial[] {
  const isId = (field: Field) => !field.keys && termsOf(field.name).some((term) => term === 'id' || term === 'key');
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
            return { field, picks: NO_PICKS, join: { key, id }, read, cost: 1, chosen: [] };
          });
      });
  });
}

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
function concatenations(record: Field, leaves: readonly Field[], probes: readonly Example[], layout: Layout): Trial[] {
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
        if (probes.every(({ after }) => isNone(readFirst(after)) || isNone(readSecond(after)))) return [];
        return seamsOf(first, second).map(({ join, write }) => ({
          field: first,
          picks: NO_PICKS,
          partner: { field: second, picks: NO_PICKS, write },
          read: (item: Item) => join([readFirst(item), readSecond(item)]),
          cost: layout.originOf(second) ? 2 : 1,
          chosen: [],
        }));
      }),
  );
}

const MOST_PARTS = 6;

/** A field that became two, of which each record has one. `parts` are the routes that give some of the old values. */
export function alternatives(parts: readonly Trial[], examples: readonly Example[]): Trial[] {
  const some = parts.slice(0, MOST_PARTS);
  const has = (route: Trial, { after }: Example) => [route.read(after) ?? []].flat().length > 0;
  return some.flatMap((first, index) =>
    some
      .slice(index + 1)
      .filter(
        (second) => second.field !== first.field && !examples.some((each) => has(first, each) && has(second, each)),
      )
      .map((second) => ({
        ...first,
        partner: {
          field: second.field,
          picks: second.picks,
          write: (one: string, other: string) => `(${one} ?? ${other})`,
        },
        read: (item: Item) => first.read(item) ?? second.read(item),
        cost: first.cost + second.cost + 1,
        chosen: [...first.chosen, ...second.chosen],
      })),
  );
}

/** Routes that put two fields together. They are many, and are tried only when no direct one fits. */
export function indirectRoutes(
  record: Field,
  leaves: readonly Field[],
  probes: readonly Example[],
  layout: Layout,
): Trial[] {
  return [...joins(record, leaves, layout.after.top), ...concatenations(record, leaves, probes, layout)];
}
