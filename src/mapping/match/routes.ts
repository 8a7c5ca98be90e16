import type { Json } from '../../model/json.ts';
import { enclosing, type Field, type Item, isWithin, NO_PICKS, reader, recordOf, wayBetween } from '../shape/field.ts';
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
}

function directRoutes(record: Field, field: Field, wanted: Wanted, layout: Layout): Route[] {
  const carried = carriedPicks(wanted.picks, layout);
  const lists = listsOn(record, field).filter((list) => !carried.has(list));
  if (lists.length > 0 && wayBetween(record, field).up.some(({ list }) => list)) return [];
  const plain = { field, picks: carried, read: reader(record, field, carried), cost: 0 };
  const [list] = lists;
  if (!list || lists.length > 1) return [plain];
  const indexes = isSteady(record, field) ? [0] : list === field ? [0, 1] : [0, -1];
  return [
    plain,
    ...indexes.map((index) => {
      const picks = new Map([...carried, [list, index]]);
      return { field, picks, read: reader(record, field, picks), cost: 1, chosen: true };
    }),
  ];
}

/** A nested object that gave way to its id, and to a list of such objects elsewhere in the body. */
function joins(record: Field, leaves: readonly Field[], top: Field): Route[] {
  const isId = (field: Field) => termsOf(field.name).some((term) => term === 'id' || term === 'key');
  const keys = leaves.filter((field) => recordOf(field) === record && !field.list);
  const ids = leaves.filter(
    (field) => isId(field) && field.parent?.list && !isWithin(field, record) && listsOn(top, field).length === 1,
  );
  return ids.flatMap((id) => {
    const [list, known] = [recordOf(id), new Set(id.scalars)];
    const idOf = reader(list, id);
    return keys
      .filter(({ scalars }) => scalars.length > 0 && scalars.every((value) => known.has(value)))
      .flatMap((key) => {
        const keyOf = reader(record, key);
        const joined = (item: Item) =>
          list.items.find((other) => idOf(other) === keyOf(item) && enclosing(other, top) === enclosing(item, top));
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

const GLUES = ['', ' ', '-', ':', '/', ', '];
const MOST_HALVES = 24;

/** Text that was split into two new fields side by side. */
function concatenations(record: Field, leaves: readonly Field[], wanted: Wanted, layout: Layout): Route[] {
  const texts = wanted.field.scalars.filter((value) => typeof value === 'string');
  const occurs = (field: Field) =>
    field.scalars.some((value) => value !== '' && texts.some((text) => text.includes(String(value))));
  const halves = leaves
    .filter((field) => recordOf(field) === record && !field.list && occurs(field))
    .slice(0, MOST_HALVES);
  return halves.flatMap((first) =>
    halves
      .filter((second) => second !== first && second.parent === first.parent)
      .flatMap((second) => {
        const [readFirst, readSecond] = [reader(record, first), reader(record, second)];
        const paddings = first.types.has('number') && second.types.has('number') ? [2, 0] : [0];
        return GLUES.flatMap((glue) =>
          paddings.map((width): Route => {
            const padded = (source: string) => (width ? `$formatNumber(${source}, "00")` : source);
            const write = (a: string, b: string) =>
              `(${[padded(a), ...(glue ? [quoted(glue)] : []), padded(b)].join(' & ')})`;
            const read = (item: Item) => {
              const both = [readFirst(item), readSecond(item)];
              return both.every((half) => typeof half === 'string' || typeof half === 'number')
                ? both.map((half) => `${half}`.padStart(width, '0')).join(glue)
                : undefined;
            };
            return {
              field: first,
              picks: NO_PICKS,
              partner: { field: second, write },
              read,
              cost: layout.originOf(second) ? 2 : 1,
            };
          }),
        );
      }),
  );
}

/** The indirect ones are many, and are tried only when no direct one fits. */
export function routesFrom(record: Field, wanted: Wanted, layout: Layout): { direct: Route[]; indirect(): Route[] } {
  const leaves = leavesOf(layout.after.top);
  return {
    direct: leaves.flatMap((field) => directRoutes(record, field, wanted, layout)),
    indirect: () => [...joins(record, leaves, layout.after.top), ...concatenations(record, leaves, wanted, layout)],
  };
}
