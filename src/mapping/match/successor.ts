import type { Json } from '../../model/json.ts';
import type { Read } from '../impact/read.ts';
import { descendants, type Field, isContainer, type Picks, type Selector, wayBetween } from '../shape/field.ts';
import type { Layout } from './containers.ts';
import type { Conversion } from './conversions.ts';
import { isCommon, likeness, spelling, termsOf } from './names.ts';

/** Where a value is in the new shape, and how to get the old value from it. */
export interface Successor {
  field: Field;
  picks: Picks;
  conversion: Conversion;
  /** The other half of a field that was split. */
  partner?: { field: Field; write(first: string, second: string): string };
  /** The value is in another list, in the element whose `id` equals this record's `key`. */
  join?: { key: Field; id: Field };
  /** How the old shape said "none", where the new one says it the other way. */
  none?: 'null' | 'absent' | { blank: Json };
  /** It fits the samples, but they cannot show that it always will. */
  tentative?: boolean;
}

export interface Candidate extends Successor {
  score: number;
  why: string;
  /** It gave the old value on every paired record. */
  proven: boolean;
  /** Why it cannot be taken even if it ranks first. */
  doubt?: string;
}

export type Wanted = Pick<Read, 'field' | 'picks'>;

/** What some APIs send where others send null or nothing. */
export const isBlank = (value: Json | undefined): value is Json =>
  value === '' || value === false || value === 0 || (Array.isArray(value) && value.length === 0);

export const leavesOf = (top: Field) => descendants(top).filter((field) => field.present > 0 && !isContainer(field));

export const listsOn = (from: Field, to: Field) => wayBetween(from, to).down.filter(({ list }) => list);

/** The mapping's indexes, on the lists that took the place of the old ones. */
export function carriedPicks(picks: Picks, layout: Layout): Map<Field, number | Selector> {
  return new Map(
    [...picks].flatMap(([list, index]): [Field, number | Selector][] => {
      const counterpart = layout.counterpartOf(list);
      const holder = counterpart && listsOn(layout.homeOf(list).after, counterpart).at(-1);
      return holder ? [[holder, index]] : [];
    }),
  );
}

/** A container that is made of its siblings' former fields only groups them, and its name adds no meaning. */
function onlyGroups(container: Field, oldHome: Field, layout: Layout): boolean {
  const moved = [...oldHome.children.values()]
    .filter((field) => !layout.counterpartOf(field))
    .map(({ name }) => spelling(name));
  return (
    !layout.originOf(container) &&
    descendants(container).filter(({ name }) => moved.includes(spelling(name))).length > 1
  );
}

/** How alike two fields' names are, with the containers on the way to each from the last one that they share. */
export function nameFit(before: Field, after: Field, layout: Layout): number {
  const home = layout.homeOf(before);
  const old = wayBetween(home.before, before).down.flatMap((field) => layout.termsOf(field));
  const { down, up } = wayBetween(home.after, after);
  const fresh = down.flatMap(({ name }) => termsOf(name));
  const wrappers = down.slice(0, -1).filter((field) => onlyGroups(field, home.before, layout));
  const implied = [
    ...layout.termsOf(home.before),
    ...termsOf(home.after.name),
    ...wrappers.flatMap(({ name }) => termsOf(name)),
  ];
  const spelt = spelling(before.name) === spelling(after.name) && down.length === 1 && before.parent === home.before;
  const fit = spelt ? 1 : likeness(old, fresh, implied);
  // Seen from outside its container, a bare `id` or `name` is another thing's.
  return up.length > 0 && old.every(isCommon) ? fit / 2 : fit;
}
