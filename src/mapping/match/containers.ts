import { getOrInsert } from '../../collections/maps.ts';
import { overlap } from '../../text/similarity.ts';
import { descendants, type Field, isContainer, lineage, type Shape, wayBetween } from '../shape/field.ts';
import { isCommon, likeness, spelling, termsOf } from './names.ts';
import { tokenOf } from './tokens.ts';

const LEAST_FIT = 0.35;
const LEAST_LEAD = 0.08;

/** Which new field each old one still is: containers by what they hold, and leaves by their names within them. */
export class Layout {
  readonly before: Shape;
  readonly after: Shape;
  readonly #counterparts = new Map<Field, Field>();
  readonly #origins = new Map<Field, Field>();
  /** Words that the vendor replaced in a container's name, and likely in its fields' names too. */
  readonly #renamedTerms = new Map<string, string>();
  readonly #tokens = new Map<Field, Set<string>>();
  readonly #childTerms = new Map<Field, (readonly string[])[]>();

  constructor(before: Shape, after: Shape) {
    this.before = before;
    this.after = after;
    this.#link(before.top, after.top);
    const containers = descendants(before.top).filter(isContainer);
    const places = descendants(after.top).filter(isContainer);
    for (const container of containers.toSorted((a, b) => lineage(a).length - lineage(b).length)) {
      // One that holds nothing, such as a declared map, can be known only by its name.
      if (!this.#counterparts.has(container)) this.#place(container, container.children.size > 0 ? places : []);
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
    const before =
      lineage(field)
        .slice(0, -1)
        .findLast((each) => this.#counterparts.has(each)) ?? this.before.top;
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
      ({ name }) => spelling(name) === spelling(field.name) && !parent.children.get(name)?.present,
    );
    return recased.length === 1 ? recased[0] : undefined;
  }

  termsOf(field: Field): string[] {
    return termsOf(field.name).map((term) => this.#renamedTerms.get(term) ?? term);
  }

  #link(before: Field, after: Field): void {
    this.#counterparts.set(before, after);
    this.#origins.set(after, before);
    for (const child of before.children.values()) {
      const namesake = this.namesakeOf(child);
      if (!namesake || (child.present === 0 && child.name !== namesake.name)) continue;
      const unseen = child.types.size === 0 || namesake.types.size === 0;
      const bothLeaves = !isContainer(child) && !isContainer(namesake);
      if (unseen || bothLeaves || (child.list === namesake.list && this.#sharedChildren(child, namesake) >= 0.4)) {
        this.#link(child, namesake);
      }
    }
  }

  #sharedChildren(before: Field, after: Field): number {
    const childTerms = (field: Field) =>
      getOrInsert(this.#childTerms, field, () =>
        [...field.children.values()].filter(({ present }) => present > 0).map(({ name }) => termsOf(name)),
      );
    const [old, fresh] = [childTerms(before), childTerms(after)];
    const shared = old.reduce(
      (sum, terms) => sum + Math.max(0, ...fresh.map((other) => likeness(terms, other))) ** 2,
      0,
    );
    // Between the share of the smaller and of both, as a container often gains or loses many fields at once.
    return Math.min(1, shared / Math.sqrt(old.length * fresh.length || 1));
  }

  #tokensOf(field: Field): Set<string> {
    return getOrInsert(
      this.#tokens,
      field,
      () => new Set(descendants(field).flatMap(({ scalars }) => scalars.flatMap((value) => tokenOf(value) ?? []))),
    );
  }

  #place(container: Field, places: readonly Field[]): void {
    const home = this.homeOf(container);
    const lists = wayBetween(home.before, container).down.filter(({ list }) => list).length;
    const namesake = this.namesakeOf(container);
    const ranked = places
      .filter((field) => !this.#origins.has(field))
      .flatMap((field) => {
        const children = this.#sharedChildren(container, field);
        const values = overlap(this.#tokensOf(container), this.#tokensOf(field));
        if (children === 0 && values <= 0.5) return [];
        const { up, down } = wayBetween(home.after, field);
        const crossed = down.filter(({ list }) => list).length;
        if (crossed > lists || up.some(({ list }) => list)) return [];
        const names = Math.max(0, ...down.map(({ name }) => likeness(this.termsOf(container), termsOf(name))));
        const detour = 0.02 * (up.length + down.length) + (container.list && crossed === 0 ? 0.15 : 0);
        return { field, fit: children + 0.5 * values + 0.2 * names - detour };
      })
      .toSorted((a, b) => b.fit - a.fit);
    const [best, next] = ranked;
    if (best && this.#isEnvelopeOf(container, best.field)) return;
    if (best && best.fit >= LEAST_FIT && best.fit - (next?.fit ?? 0) >= LEAST_LEAD) {
      this.#learnTerms(container, best.field);
      this.#link(container, best.field);
    } else if (
      namesake &&
      isContainer(namesake) &&
      namesake.list === container.list &&
      container !== this.before.root
    ) {
      this.#link(container, namesake);
    }
  }

  /** An envelope holds all the values of what it wraps, and must leave the place to that. */
  #isEnvelopeOf(container: Field, place: Field): boolean {
    const own = this.#sharedChildren(container, place);
    return descendants(container).some(
      (inner) =>
        isContainer(inner) &&
        !wayBetween(container, inner).down.some(({ list }) => list) &&
        this.#sharedChildren(inner, place) > Math.max(own, LEAST_FIT),
    );
  }

  #learnTerms(before: Field, after: Field): void {
    const [old, fresh] = [termsOf(before.name), termsOf(after.name)];
    const [lost, gained] = [old.filter((term) => !fresh.includes(term)), fresh.filter((term) => !old.includes(term))];
    const [[from], [to]] = [lost, gained];
    if (from && to && lost.length === 1 && gained.length === 1 && old.length > 1 && !isCommon(to))
      this.#renamedTerms.set(from, to);
  }
}
