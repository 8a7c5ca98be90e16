import { jsonEqual } from '../../model/json.ts';
import { takesElements } from '../impact/read.ts';
import {
  enclosing,
  type Field,
  type Item,
  isSelected,
  isSingle,
  lineage,
  listsOn,
  reader,
  recordOf,
} from '../shape/field.ts';
import type { Layout } from './layout.ts';
import type { Pair } from './pairs.ts';
import { type Example, isNone, leavesOf, type Wanted } from './successor.ts';

/** What the records that both samples have say about one field. */
export interface Examples {
  all: Example[];
  /** The mapping takes the values one by one, so it does not matter how they are grouped into lists. */
  isSequence: boolean;
  /** Two bodies that are not known to be one record. A value that agrees still counts, and one that differs does not. */
  isTrial: boolean;
  /** The share of the records' other fields that hold another value now. */
  noise: number;
}

export const NO_EXAMPLES: Examples = { all: [], isSequence: false, isTrial: false, noise: 0 };

const MOST_MEASURED = 12;
const noises = new WeakMap<readonly Pair[], number>();

function noiseOf(record: Field, pairs: readonly Pair[], layout: Layout): number {
  const [first] = pairs;
  if (!first || noises.has(pairs)) return noises.get(pairs) ?? 0;
  const changes = leavesOf(record).flatMap((field) => {
    const now = layout.counterpartOf(field);
    if (!now || recordOf(field) !== record || field.types.has('boolean')) return [];
    const [then, fresh] = [reader(record, field), reader(first[1].field, now)];
    return pairs
      .slice(0, MOST_MEASURED)
      .flatMap(([before, after]) =>
        isNone(then(before)) || isNone(fresh(after)) ? [] : !jsonEqual(then(before), fresh(after)),
      );
  });
  const noise = changes.filter(Boolean).length / (changes.length + 1);
  noises.set(pairs, noise);
  return noise;
}

function examplesAt(wanted: Wanted, record: Field, pairs: readonly Pair[], layout: Layout): Examples | undefined {
  const { field, picks, use } = wanted;
  const joined = [...picks].flatMap(([list, pick]) => (typeof pick === 'number' ? [] : { list, ...pick }));
  const passes = (item: Item) =>
    [...wanted.filters, ...joined].every((filter) => {
      const element = enclosing(item, filter.list);
      return !element || isSelected(element.value, filter.list, filter);
    });
  const runsThrough = listsOn(record, field).some((list) => list !== field && typeof picks.get(list) !== 'number');
  const valueThen = reader(record, field, picks);
  const all = pairs
    .filter(([before]) => passes(before))
    .map(([before, after]) => {
      const value = valueThen(before);
      return { value: runsThrough && jsonEqual(value, []) ? undefined : value, before, after };
    });
  const isSequence =
    runsThrough || (field.list && !picks.has(field) && (takesElements(use) || field.wildcard === true));
  return all.some(({ value }) => !isNone(value))
    ? { all, isSequence, isTrial: false, noise: noiseOf(record, pairs, layout) }
    : undefined;
}

/** From each level of records around a field that has pairs, the innermost first. */
export function examplesOf(wanted: Wanted, layout: Layout): Examples[] {
  const { top } = layout.before;
  const records = lineage(wanted.field)
    .filter((field) => recordOf(field) === field)
    .toReversed();
  const levels = records.flatMap((record) => {
    // The lists of two pages differ by their records, so they are no example of each other.
    const isPage =
      record === top &&
      !layout.isRecord(top) &&
      listsOn(top, wanted.field).some(
        (list) => layout.counterpartOf(list) && !isSingle(list) && !wanted.picks.has(list) && list !== wanted.field,
      );
    return (isPage ? undefined : examplesAt(wanted, record, layout.pairsOf(record), layout)) ?? [];
  });
  const [[before, ...olds], [after, ...news]] = [top.items, layout.after.top.items];
  if (levels.length > 0 || !before || !after || olds.length + news.length > 0 || wanted.field.declared) return levels;
  const trial = examplesAt(wanted, top, [[before, after]], layout);
  return trial ? [{ ...trial, isTrial: true }] : [];
}
