import { getOrInsert } from '../../collections/maps.ts';
import {
  descendants,
  type Field,
  isContainer,
  isSingle,
  isWithin,
  lineage,
  recordOf,
  type Shape,
  wayBetween,
} from '../shape/field.ts';
import { detourTo, holdsTheRest, type Resemblance, resemblance, sharedChildren } from './containers.ts';
import { isCommon, likeness, spelling, termsOf } from './names.ts';
import { type Pair, pairsBetween, pairsWithin } from './pairs.ts';
import { identifies, tokensOfField } from './tokens.ts';

const LEAST_FIT = 0.35;
const LEAST_LEAD = 0.08;
const LEAST_SHARED_CHILDREN = 0.4;
/** Each round places the containers whose best match has no better one, and so makes their children's nearer. */
const ROUNDS = 4;

interface Match {
  before: Field;
  after: Field;
  fit: number;
}

/** Which new field each old one still is, and which records the two sets of samples share. */
export class Layout {
  readonly before: Shape;
  readonly after: Shape;
  readonly #identifierCounts = new Map<Field, number>();
  readonly #counterparts = new Map<Field, Field>();
  readonly #origins = new Map<Field, Field>();
  /** Words that the vendor replaced in a container's name, and likely in its fields' names too. */
  readonly #renamedTerms = new Map<string, string>();
  readonly #resemblances = new Map<Field, Map<Field, Resemblance>>();
  readonly #pairs = new Map<Field, Pair[]>();

  constructor(before: Shape, after: Shape) {
    this.before = before;
    this.after = after;
    this.#link(before.top, after.top);
    const containers = descendants(before.top)
      .filter(isContainer)
      .toSorted((a, b) => lineage(a).length - lineage(b).length);
    const places = descendants(after.top).filter(isContainer);
    const open = () => containers.filter((field) => !this.#counterparts.has(field));
    for (let round = 0; round < ROUNDS && this.#placeBest(open(), places); ) round += 1;
    // What is left can be known only by its name, as a declared map can, which holds nothing.
    for (const field of containers) {
      const namesake = this.#counterparts.has(field) || field === before.root ? undefined : this.namesakeOf(field);
      if (namesake && isContainer(namesake) && namesake.list === field.list && !this.#origins.has(namesake))
        this.#link(field, namesake);
    }
  }

  counterpartOf(field: Field): Field | undefined {
    return this.#counterparts.get(field);
  }

  /** The old field that a new one continues. A field without one is fresh. */
  originOf(field: Field): Field | undefined {
    return this.#origins.get(field);
  }

  /** The field's nearest ancestor that has a counterpart, and that counterpart. */
  homeOf(field: Field): { before: Field; after: Field } {
    let before = field.parent ?? this.before.top;
    while (before.parent && !this.#counterparts.has(before)) before = before.parent;
    return { before, after: this.#counterparts.get(before) ?? this.after.top };
  }

  /** The field of the same name in the same place, whatever it now holds. */
  namesakeOf(field: Field): Field | undefined {
    const { parent } = field;
    const siblings =
      parent &&
      (this.#counterparts.get(parent) ?? (parent === this.before.root ? this.after.root : undefined))?.children;
    if (!siblings || siblings.has(field.name)) return siblings?.get(field.name);
    const recased = [...siblings.values()].filter(
      ({ name, keys }) => spelling(name) === spelling(field.name) && !keys && !parent.children.get(name)?.present,
    );
    return recased.length === 1 ? recased[0] : undefined;
  }

  /** Whether fields have both gone and come, or changed their type, which data alone seldom brings about. */
  get showsMigration(): boolean {
    const isUsual = ({ present, parent }: Field) => present > 1 && present * 2 > (parent?.items.length ?? 0);
    const isRetyped = ([before, after]: [Field, Field]) =>
      before.types.size > 0 && after.types.size > 0 && ![...before.types].some((type) => after.types.has(type));
    const went = descendants(this.before.top).some(
      (field) => isUsual(field) && this.#counterparts.get(field)?.name !== field.name,
    );
    const came = descendants(this.after.top).some(
      (field) => isUsual(field) && this.#origins.get(field)?.name !== field.name,
    );
    return (went && came) || [...this.#counterparts].some(isRetyped);
  }

  termsOf(field: Field): string[] {
    return termsOf(field.name).map((term) => this.#renamedTerms.get(term) ?? term);
  }

  /** The records of an old list, or the bodies, that the new samples have too. */
  pairsOf(record: Field): Pair[] {
    return getOrInsert(this.#pairs, record, () => {
      const counterpart = this.#counterparts.get(record);
      if (!counterpart) return [];
      const others = recordOf(counterpart);
      const pairs = pairsBetween(record, others);
      if (!record.parent) return pairs;
      const outer = this.outerRecordOf(record);
      // A page of a list is not a record: its elements may be on any page of the other side.
      const nested = this.isRecord(outer) ? pairsWithin(this.pairsOf(outer), record, others) : [];
      return nested.length >= pairs.length ? nested : pairs;
    });
  }

  /** The nearest list around a field that the new shape still has, or the top. */
  outerRecordOf({ parent }: Field): Field {
    const record = parent ? recordOf(parent) : this.before.top;
    return this.#counterparts.has(record) ? record : this.outerRecordOf(record);
  }

  /** A body is a record when it has identifying values of its own, outside its lists. */
  isRecord(holder: Field): boolean {
    if (holder.parent) return true;
    // This is asked for each field that a mapping reads, and a spec's body can have tens of thousands of fields to walk.
    return (
      getOrInsert(this.#identifierCounts, holder, () => this.#countSharedIdentifiers(holder)) >=
      this.pairsOf(holder).length
    );
  }

  #countSharedIdentifiers(holder: Field): number {
    const own = (field: Field): string[] =>
      field.list && !isSingle(field)
        ? []
        : isContainer(field)
          ? [...field.children.values()].flatMap(own)
          : [...tokensOfField(field)];
    const after = new Set(own(this.after.top));
    return new Set(own(holder).filter((token) => identifies(token) && after.has(token))).size;
  }

  #link(before: Field, after: Field): void {
    this.#counterparts.set(before, after);
    this.#origins.set(after, before);
    for (const child of before.children.values()) {
      const namesake = this.namesakeOf(child);
      if (!namesake || (child.present === 0 && child.name !== namesake.name)) continue;
      if (this.#counterparts.has(child) || this.#origins.has(namesake)) continue;
      const isUnseen = child.types.size === 0 || namesake.types.size === 0;
      const areAlike = isContainer(child)
        ? isContainer(namesake) &&
          child.list === namesake.list &&
          sharedChildren(child, namesake) >= LEAST_SHARED_CHILDREN
        : !isContainer(namesake);
      if (isUnseen || areAlike) this.#link(child, namesake);
    }
  }

  /** The places for a container, the best first. */
  #matchesOf(before: Field, places: readonly Field[]): Match[] {
    const alike = getOrInsert(this.#resemblances, before, () => {
      const free = places.filter((after) => !this.#origins.has(after));
      return new Map(free.flatMap((after) => [resemblance(before, after) ?? []].flat().map((each) => [after, each])));
    });
    const home = this.homeOf(before);
    const linked = descendants(before).flatMap((inner) => this.#counterparts.get(inner) ?? []);
    return [...alike]
      .flatMap(([after, { children, values, paired }]) => {
        const detour = this.#origins.has(after) ? undefined : detourTo(before, after, home);
        // It cannot be inside what one of its own parts has become.
        if (detour === undefined || linked.some((part) => isWithin(after, part))) return [];
        const names = Math.max(
          0,
          ...wayBetween(home.after, after).down.map(({ name }) => likeness(this.termsOf(before), termsOf(name))),
        );
        return { before, after, fit: children + 0.5 * values + 0.5 * paired + 0.2 * names - detour };
      })
      .toSorted((a, b) => b.fit - a.fit);
  }

  /** Links the containers that clearly have one best place, which no other container fits better. False if there is none. */
  #placeBest(open: readonly Field[], places: readonly Field[]): boolean {
    const rankings = open.filter(({ children }) => children.size > 0).map((field) => this.#matchesOf(field, places));
    const highest = new Map<Field, number>();
    for (const [best] of rankings) if (best) highest.set(best.after, Math.max(best.fit, highest.get(best.after) ?? 0));
    const count = this.#counterparts.size;
    for (const [best, next] of rankings) {
      if (!best || best.fit < Math.max(LEAST_FIT, highest.get(best.after) ?? 0)) continue;
      const { before, after } = best;
      if (this.#counterparts.has(before) || this.#origins.has(after)) continue;
      if (
        next &&
        (best.fit - next.fit < LEAST_LEAD || (!isWithin(next.after, after) && holdsTheRest(before, after, next.after)))
      )
        continue;
      this.#learnTerms(before, after);
      this.#link(before, after);
      // Where each element was only a wrapper, as in `edges.node`, the old list is the one that now holds what it wrapped.
      const [list, listNow] = [recordOf(before), recordOf(after)];
      const isFree = listNow === after || !this.#origins.has(listNow);
      if (list !== before && listNow.parent && isFree && !isSingle(listNow) && !this.#counterparts.has(list))
        this.#counterparts.set(list, listNow);
    }
    return this.#counterparts.size > count;
  }

  #learnTerms(before: Field, after: Field): void {
    const [old, fresh] = [termsOf(before.name), termsOf(after.name)];
    const [lost, gained] = [old.filter((term) => !fresh.includes(term)), fresh.filter((term) => !old.includes(term))];
    const [[from], [to]] = [lost, gained];
    if (from && to && lost.length === 1 && gained.length === 1 && old.length > 1 && !isCommon(to))
      this.#renamedTerms.set(from, to);
  }
}
