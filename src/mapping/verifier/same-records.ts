import { getOrInsert } from '../../collections/maps.ts';
import { isObject, type Json, mapValues } from '../../model/json.ts';

// Finds the records that two sets of bodies share, from their values alone. It knows nothing of shapes or of a repair.

/** In a form that outlasts a cast and a change of case. */
export const valuesIn = (value: Json | undefined): string[] => {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(valuesIn);
  return typeof value === 'boolean' || !(value || value === 0) ? [] : [`${value}`.toLowerCase()];
};

export const isDistinctive = (text: string): boolean => text.length >= (/\d/.test(text) ? 3 : 5);

/** Pairs lists of values by those that no other list on its side has. Gives positions, in the order of the old ones. */
function pairUp(olds: readonly string[][], news: readonly string[][], leastShare: number): [number, number][] {
  const ownersOf = (all: readonly string[][]) => {
    const owners = new Map<string, number>();
    for (const [at, values] of all.entries())
      for (const value of values) owners.set(value, (owners.get(value) ?? at) === at ? at : -1);
    const sizes = all.map(() => 0);
    for (const at of owners.values()) if (at >= 0) sizes[at] = (sizes[at] ?? 0) + 1;
    return { owners, sizes };
  };
  const [old, fresh] = [ownersOf(olds), ownersOf(news)];
  const shared = new Map<string, { from: number; to: number; values: string[] }>();
  for (const [value, from] of old.owners) {
    const to = fresh.owners.get(value) ?? -1;
    if (from >= 0 && to >= 0) getOrInsert(shared, `${from} ${to}`, () => ({ from, to, values: [] })).values.push(value);
  }
  const pairs = new Map<number, number>();
  const taken = new Set<number>();
  for (const { from, to, values } of [...shared.values()].sort((a, b) => b.values.length - a.values.length)) {
    const least = Math.min(old.sizes[from] ?? 0, fresh.sizes[to] ?? 0);
    const isSame =
      values.length >= Math.min(2, least) && values.length >= leastShare * least && values.some(isDistinctive);
    if (!isSame || pairs.has(from) || taken.has(to)) continue;
    pairs.set(from, to);
    taken.add(to);
  }
  return [...pairs].sort(([a], [b]) => a - b);
}

/** A list or a dictionary of records. */
interface Collection {
  holder: Json;
  entries: [key: string, record: Json][];
}

function isDictionaryOfRecords(value: Json): boolean {
  const records = isObject(value) ? Object.values(value) : [];
  const keys = records.flatMap((record) => (isObject(record) ? Object.keys(record) : []));
  return records.length > 2 && records.every(isObject) && keys.length >= 0.6 * records.length * new Set(keys).size;
}

/** The collections that are in no other. A list of one is a wrapper if it holds a collection. */
function collectionsIn(value: Json): Collection[] {
  if (typeof value !== 'object' || value === null) return [];
  const isCollection = Array.isArray(value) ? value.length > 0 && value.every(isObject) : isDictionaryOfRecords(value);
  const whole = isCollection ? [{ holder: value, entries: Object.entries(value) }] : [];
  if (isCollection && Object.keys(value).length > 1) return whole;
  const inner = Object.values(value).flatMap(collectionsIn);
  return inner.length > 0 ? inner : whole;
}

const valuesOfEntries = ({ holder, entries }: Collection) =>
  entries.map(([key, record]) => [...valuesIn(record), ...(Array.isArray(holder) ? [] : valuesIn(key))]);

function replaced(value: Json, changes: ReadonlyMap<Json, Collection['entries']>): Json {
  const entries = changes.get(value);
  if (entries) return Array.isArray(value) ? entries.map(([, record]) => record) : Object.fromEntries(entries);
  if (Array.isArray(value)) return value.map((element) => replaced(element, changes));
  return isObject(value) ? mapValues(value, (held) => replaced(held, changes)) : value;
}

export interface BodyPair {
  before: Json;
  after: Json;
  /** The same bodies with only the records that both have, in one order. Each of those records is whole. */
  shared: { before: Json; after: Json };
  /** The pairs of records in them. */
  records: [Json, Json][];
  /** Each body is itself one record, so its lists are a part of it and not pages. */
  isRecord: boolean;
  /** Some records found no partner although the other body has their values, so they stay in `shared`. */
  hasStrays: boolean;
}

function pairOf(before: Json, after: Json): BodyPair {
  const [olds, news] = [collectionsIn(before), collectionsIn(after)];
  const [oldValues, newValues] = [new Set(valuesIn(before)), new Set(valuesIn(after))];
  const changes = new Map<Json, Collection['entries']>();
  const records: [Json, Json][] = [];
  let hasStrays = false;
  const valuesOfNews = news.map(valuesOfEntries);
  for (const old of olds) {
    const values = valuesOfEntries(old);
    const [best] = news
      .flatMap((fresh, at) =>
        changes.has(fresh.holder)
          ? []
          : { fresh, others: valuesOfNews[at] ?? [], pairs: pairUp(values, valuesOfNews[at] ?? [], 0.4) },
      )
      .sort((a, b) => b.pairs.length - a.pairs.length);
    if (!best?.pairs.length) continue;
    // A record that was not paired is left out only if it is not in the other body at all.
    const keep = ({ entries }: Collection, all: string[][], side: 0 | 1, elsewhere: Set<string>) => {
      const paired = best.pairs.map((pair) => pair[side]);
      const [isPaired, known] = [new Set(paired), new Set(paired.flatMap((at) => all[at] ?? []))];
      const isElsewhere = (own: string[]) =>
        own.filter((value) => elsewhere.has(value)).length * 2 > own.length || own.length === 0;
      const rest = all.flatMap((each, at) =>
        !isPaired.has(at) && isElsewhere(each.filter((value) => isDistinctive(value) && !known.has(value))) ? at : [],
      );
      hasStrays ||= rest.length > 0;
      return (rest.length > 0 ? [...paired, ...rest].sort((a, b) => a - b) : paired).flatMap((at) =>
        entries.slice(at, at + 1),
      );
    };
    changes.set(old.holder, keep(old, values, 0, newValues));
    changes.set(best.fresh.holder, keep(best.fresh, best.others, 1, oldValues));
    for (const [from, to] of best.pairs)
      records.push([old.entries[from]?.[1] ?? null, best.fresh.entries[to]?.[1] ?? null]);
  }
  const outside = (body: Json, all: Collection[]) =>
    valuesIn(replaced(body, new Map(all.map(({ holder }) => [holder, []]))));
  const ownNow = new Set(outside(after, news));
  const isRecord = outside(before, olds).some(
    (value) => ownNow.has(value) && /\d/.test(value) && value.length > 3 && !value.includes('/'),
  );
  return {
    before,
    after,
    shared: { before: replaced(before, changes), after: replaced(after, changes) },
    records,
    isRecord,
    hasStrays,
  };
}

/** The bodies that are one record, or pages with a record in common. */
export function pairBodies(before: readonly Json[], after: readonly Json[]): BodyPair[] {
  const [olds, news] = [before.map(valuesIn), after.map(valuesIn)];
  const same = new Set(pairUp(olds, news, 0.5).map(String));
  return pairUp(olds, news, 0).flatMap(([from, to]) => {
    const pair = pairOf(before[from] ?? null, after[to] ?? null);
    const inRecords = collectionsIn(pair.before).flatMap(({ holder }) => valuesIn(holder)).length;
    const isPage = pair.records.length > 0 && inRecords >= 0.8 * (olds[from]?.length ?? 0);
    return same.has(`${from},${to}`) || isPage ? pair : [];
  });
}
