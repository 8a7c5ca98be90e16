import { getOrInsert } from '../collections/maps.ts';
import { type Json, type JsonObject, jsonEqual } from '../model/json.ts';
import type { SchemaDocument, Target } from './document.ts';
import type { Part } from './part.ts';

/** Keywords whose keys are names that a vendor chose: under them, `example` is a field like any other. */
export const NAME_MAPS = new Set([
  '$defs',
  'callbacks',
  'definitions',
  'dependencies',
  'dependentRequired',
  'dependentSchemas',
  'encoding',
  'headers',
  'mapping',
  'parameters',
  'patternProperties',
  'properties',
  'requestBodies',
  'responses',
  'schemas',
  'scopes',
  'securityDefinitions',
  'securitySchemes',
  'variables',
  'webhooks',
]);

/** Keywords that hold data, not schemas. */
export const DATA_KEYWORDS = new Set(['const', 'default', 'enum', 'security']);

/** Two referenced schemas. They differ when their own text does, or when a link that they depend on differs. */
interface Link {
  old: Json;
  new: Json;
  differs: boolean;
  dependents: Link[];
}

/**
 * Decides whether two pieces of JSON are written the same, references followed. Most of a new version is unchanged,
 * and this lets the engine pass over all of that without normalising it. Each pair of targets is read once.
 */
export class Sameness {
  readonly #old: SchemaDocument;
  readonly #new: SchemaDocument;
  readonly #readsExamples: boolean;
  readonly #links = new Map<Target, Map<Target, Link>>();
  readonly #unread: Link[] = [];
  #met: Link[] = [];

  constructor(oldDocument: SchemaDocument, newDocument: SchemaDocument, readsExamples: boolean) {
    this.#old = oldDocument;
    this.#new = newDocument;
    this.#readsExamples = readsExamples;
  }

  /** With `holdsNames`, the top keys are names: a response called `default` is not the keyword. */
  same(before: Json | undefined, after: Json | undefined, holdsNames = false): boolean {
    this.#met = [];
    if (!this.#sameText(before, after, holdsNames)) return false;
    const met = this.#met;
    this.#readLinks();
    return met.every((link) => !link.differs);
  }

  sameParts(before: readonly Part[], after: readonly Part[]): boolean {
    return before.length === after.length && before.every((part, index) => this.same(part.raw, after[index]?.raw));
  }

  #readLinks(): void {
    const differing: Link[] = [];
    for (let link = this.#unread.pop(); link; link = this.#unread.pop()) {
      this.#met = [];
      if (!this.#sameText(link.old, link.new, false) || this.#met.some((met) => met.differs)) differing.push(link);
      else for (const met of this.#met) met.dependents.push(link);
    }
    for (let link = differing.pop(); link; link = differing.pop()) {
      if (link.differs) continue;
      link.differs = true;
      for (const dependent of link.dependents) differing.push(dependent);
    }
  }

  #meet(oldRef: string, newRef: string, before: JsonObject, after: JsonObject): boolean {
    const oldTarget = this.#old.resolve(oldRef, before);
    const newTarget = this.#new.resolve(newRef, after);
    if (!oldTarget || !newTarget) return oldTarget === newTarget;
    const links = getOrInsert(this.#links, oldTarget, () => new Map<Target, Link>());
    const link = getOrInsert(links, newTarget, () => {
      const fresh = { old: oldTarget.raw, new: newTarget.raw, differs: false, dependents: [] };
      this.#unread.push(fresh);
      return fresh;
    });
    this.#met.push(link);
    return !link.differs;
  }

  #sameVariants(before: JsonObject, after: JsonObject): boolean {
    const oldVariants = this.#old.variantsOf(before);
    const newVariants = this.#new.variantsOf(after);
    return (
      oldVariants.length === newVariants.length &&
      oldVariants.every(({ ref }, index) => ref === newVariants[index]?.ref && this.#meet(ref, ref, before, after))
    );
  }

  #sameText(before: Json | undefined, after: Json | undefined, holdsNames: boolean): boolean {
    if (typeof before !== 'object' || before === null || typeof after !== 'object' || after === null) {
      return before === after;
    }
    if (Array.isArray(before) || Array.isArray(after)) {
      if (!Array.isArray(before) || !Array.isArray(after) || before.length !== after.length) return false;
      for (let index = 0; index < before.length; index += 1) {
        if (!this.#sameText(before[index], after[index], false)) return false;
      }
      return true;
    }
    const skipsExamples = !holdsNames && !this.#readsExamples;
    let unmatched = 0;
    for (const key in after) if (!(skipsExamples && (key === 'example' || key === 'examples'))) unmatched += 1;
    for (const key in before) {
      if (skipsExamples && (key === 'example' || key === 'examples')) continue;
      unmatched -= 1;
      const value = before[key];
      const other = after[key];
      // What an object inherits, such as `__proto__`, never equals a scalar, so only other values need the test.
      if (typeof value === 'object' ? !Object.hasOwn(after, key) : value !== other) return false;
      if (typeof value === 'object' && !this.#sameUnder(holdsNames ? '' : key, value, other)) return false;
      if (!holdsNames && !this.#sameTargets(key, value, before, after)) return false;
    }
    return unmatched === 0;
  }

  #sameUnder(keyword: string, before: Json, after: Json | undefined): boolean {
    return keyword === 'discriminator' || DATA_KEYWORDS.has(keyword)
      ? jsonEqual(before, after)
      : this.#sameText(before, after, NAME_MAPS.has(keyword));
  }

  /** Whether what a keyword refers to is the same, given that its own value is. */
  #sameTargets(keyword: string, value: Json | undefined, before: JsonObject, after: JsonObject): boolean {
    if (keyword === 'discriminator') return this.#sameVariants(before, after);
    const isReference = keyword === '$ref' || keyword === '$dynamicRef' || keyword === '$recursiveRef';
    return !isReference || typeof value !== 'string' || this.#meet(value, value, before, after);
  }
}
