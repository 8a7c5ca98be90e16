import { getOrInsert } from '../collections/maps.ts';
import { type Change, type ChangeDetail, leaf, type Root, type Rule, type Step } from '../model/change.ts';
import { asString, type Json, jsonEqual } from '../model/json.ts';
import { squeezed } from '../schema/compare/annotations.ts';
import type { Comparer } from '../schema/compare/comparer.ts';
import type { Schema } from '../schema/schema.ts';
import type { SchemaRoot } from './kind.ts';
import { SUBJECT } from './subject-rules.ts';

type Place = Pick<Root, 'subject' | 'location' | 'role' | 'side'>;

/** Adds to a contract's roots on behalf of one subject, or of one of its inputs and outputs. */
export class RootWriter {
  readonly #roots: SchemaRoot[];
  readonly #place: Place;

  constructor(roots: SchemaRoot[], place: Place = {}) {
    this.#roots = roots;
    this.#place = place;
  }

  at(place: Place): RootWriter {
    return new RootWriter(this.#roots, { ...this.#place, ...place });
  }

  add(root: Omit<SchemaRoot, keyof Place>): void {
    this.#roots.push({ ...this.#place, ...root });
  }

  /** A change that is this subject's alone, unless it is given a site that others share. */
  change(rule: Rule, detail: ChangeDetail & { site?: string; step?: Step } = {}): void {
    const change: Change = { site: `${this.#place.subject ?? ''} ${this.#place.location ?? ''}`, ...detail, rule };
    this.add({ node: leaf([change]) });
  }

  schemas(comparer: Comparer, before: Schema, after: Schema): void {
    const node = comparer.schemas(before, after);
    if (node)
      this.at({ side: comparer.direction }).add({ node, schemas: { before, after, direction: comparer.direction } });
  }

  /** Equal edits of one text in many subjects are one finding. */
  text(rule: Rule, keyword: string, before: Json | undefined, after: Json | undefined): void {
    if (before === after || squeezed(asString(before) ?? '') === squeezed(asString(after) ?? '')) return;
    this.change(rule, { keyword, before: before ?? undefined, after: after ?? undefined, site: 'text' });
  }

  metadata(keyword: string, before: Json | undefined, after: Json | undefined): void {
    const asText = (value: Json | undefined) => (typeof value === 'number' ? `${value}` : (value ?? undefined));
    if (!jsonEqual(asText(before), asText(after))) this.change(SUBJECT.metadataChanged, { keyword, before, after });
  }
}

export interface Pairing<T> {
  pairs: [before: T, after: T][];
  removed: T[];
  added: T[];
}

/** Pairs two lists by the first way of naming their items, then what is left by the next, and so on. */
export function pairBy<T>(
  olds: readonly T[],
  news: readonly T[],
  ...namings: ((item: T) => readonly string[])[]
): Pairing<T> {
  const partners = new Map<T, T>();
  const unpaired = new Set(news);
  for (const namesOf of namings) {
    if (partners.size === olds.length || unpaired.size === 0) break;
    // Each list is kept last to first, so that taking its first free item is a pop.
    const byName = new Map<string, T[]>();
    for (const item of [...unpaired].reverse())
      for (const name of namesOf(item)) getOrInsert(byName, name, () => []).push(item);
    const take = (name: string) => {
      const items = byName.get(name) ?? [];
      let item = items.pop();
      while (item !== undefined && !unpaired.has(item)) item = items.pop();
      return item;
    };
    for (const before of olds) {
      if (partners.has(before)) continue;
      let after: T | undefined;
      for (const name of namesOf(before)) after ??= take(name);
      if (after === undefined) continue;
      partners.set(before, after);
      unpaired.delete(after);
    }
  }
  return { pairs: [...partners], removed: olds.filter((item) => !partners.has(item)), added: [...unpaired] };
}
