import { asObject, asString } from '../model/json.ts';
import { lastSegment, refOf } from './document.ts';
import { CONSTRAINTS } from './keywords.ts';
import type { Part } from './part.ts';
import { readShape } from './read-shape.ts';
import { ANYTHING, intersect, isEmpty, type Shape } from './shape.ts';
import { ANY, NULL } from './types.ts';

/** Unions under an `allOf` multiply. Past this many alternatives a union is compared as a whole. */
const MOST_COMBINATIONS = 256;
/** Bounds the work on references that chain, or that loop without passing through a field. */
const MOST_NESTING = 100;
const MOST_REVISITS = 20_000;

export const ONLY_NULL: Shape = { ...ANYTHING, types: NULL };
const UNIONS = ['anyOf', 'oneOf'];

interface Frame {
  part: Part;
  /** Whether the part was entered as a member of an `allOf`. */
  inherited: boolean;
}

const settled = new WeakMap<Part, readonly Shape[]>();

export function referencedBy(part: Part): Part | undefined {
  const ref = refOf(part.keywords);
  return ref === undefined ? undefined : part.document.referenced(ref, part.keywords);
}

export const saysNullable = ({ keywords }: Part) => keywords.nullable === true || keywords['x-nullable'] === true;

/** `allOf: [{$ref}, {nullable: true}]` is how OpenAPI 3.0 authors make a reference nullable. */
function isNullable(part: Part): boolean {
  if (part.keywords.allOf === undefined) return saysNullable(part);
  const saysOnlyThat = ({ keywords }: Part) =>
    !Object.keys(keywords).some((key) => CONSTRAINTS.has(key) || key === '$ref');
  return saysNullable(part) || part.list('allOf').some((member) => saysNullable(member) && saysOnlyThat(member));
}

/** The values that pass one of `left` and one of `right`. `owner` stands for `right` when there are too many. */
export function combine(left: readonly Shape[], right: readonly Shape[], owner: Part): readonly Shape[] {
  if (left.length === 1 && left[0] === ANYTHING) return right.filter((shape) => !isEmpty(shape));
  if (left.length > 1 && right.length > 1 && left.length * right.length > MOST_COMBINATIONS) {
    return combine(left, [opaque(owner)], owner);
  }
  return left.flatMap((a) => right.map((b) => intersect(a, b))).filter((shape) => !isEmpty(shape));
}

function opaque(part: Part): Shape {
  part.document.skipped.add(`the unions at ${part.name} have too many combinations to compare one by one`);
  const condition = { keyword: 'union', appliesTo: ANY, owner: part, data: null, schemas: [part] };
  return { ...ANYTHING, parts: [part], conditions: [condition] };
}

/** A long union has a schema for each alternative. One that nests unions in `allOf`s doubles at each level from a few. */
const hasMultiplied = (union: readonly Shape[]) =>
  union.length > MOST_COMBINATIONS &&
  new Set(union).size > Math.max(MOST_COMBINATIONS, new Set(union.flatMap(({ parts }) => parts)).size);

class Expansion {
  readonly #stack: Frame[] = [];
  /** The outermost frame that a loop has led back to. Results inside it depend on the way in, and are not kept. */
  #loopStart = Infinity;
  #revisits = 0;

  expand(part: Part, inherited: boolean): readonly Shape[] {
    const known = settled.get(part);
    // What a base class means under one of its heirs differs from what it means alone.
    if (known && !(this.#stack.length > 0 && part.keywords.discriminator !== undefined)) return known;
    const depth = this.#stack.findIndex((frame) => frame.part === part);
    if (depth !== -1) {
      this.#loopStart = Math.min(this.#loopStart, depth);
      return inherited || this.#inheritedSince(depth) ? [ANYTHING] : [];
    }
    if (this.#stack.length > MOST_NESTING || this.#revisits > MOST_REVISITS) return [opaque(part)];
    const level = this.#stack.push({ part, inherited }) - 1;
    const shapes = this.#expandNew(part);
    this.#stack.pop();
    if (this.#loopStart < level) {
      this.#revisits += 1;
      return shapes;
    }
    const looped = this.#loopStart === level;
    this.#loopStart = Infinity;
    if (!known && (!looped || level === 0 || part.keywords.discriminator !== undefined)) settled.set(part, shapes);
    return known ?? shapes;
  }

  #inheritedSince(depth: number): boolean {
    return this.#stack.some((frame, index) => index > depth && frame.inherited);
  }

  #expandNew(part: Part): readonly Shape[] {
    const own = readShape(part);
    let shapes: readonly Shape[] = isEmpty(own) ? [] : [own];
    const ref = refOf(part.keywords);
    if (ref !== undefined) {
      const target = referencedBy(part);
      const meaning = target ? this.expand(target, false) : [{ ...ANYTHING, parts: [part], unresolved: ref }];
      shapes = combine(shapes, meaning, target ?? part);
    }
    for (const member of part.list('allOf')) shapes = combine(shapes, this.expand(member, true), member);
    for (const branches of this.#unionsOf(part)) {
      if (this.#isUnderHeir(branches)) continue;
      const union = branches.flatMap((branch) => tagged(this.expand(branch, false), branch, part, own));
      shapes = combine(shapes, hasMultiplied(union) ? [opaque(part)] : [...new Set(union)], part);
    }
    return isNullable(part) && !shapes.includes(ONLY_NULL) ? [...shapes, ONLY_NULL] : shapes;
  }

  #unionsOf(part: Part): Part[][] {
    const unions = UNIONS.map((keyword) => part.list(keyword)).filter((branches) => branches.length > 0);
    if (unions.length > 0 || part.keywords.discriminator === undefined) return unions;
    const { document } = part;
    const heirs = document.variantsOf(part.keywords).flatMap(({ ref }) => document.referenced(ref) ?? []);
    return heirs.length > 0 ? [[...new Set(heirs)]] : [];
  }

  /** A base class that lists its heirs is met again under each of them, where the choice is already made. */
  #isUnderHeir(branches: readonly Part[]): boolean {
    const targets = branches.map((branch) => referencedBy(branch) ?? branch);
    const depth = this.#stack.findIndex((frame) => targets.includes(frame.part));
    if (depth === -1 || !this.#inheritedSince(depth)) return false;
    this.#loopStart = Math.min(this.#loopStart, depth);
    return true;
  }
}

/** Marks a branch with the discriminator values that select it: those of the mapping, or else its schema's name. */
function tagged(shapes: readonly Shape[], branch: Part, union: Part, own: Shape): readonly Shape[] {
  const field = own.tag?.field;
  const ref = branch.parent ? asString(asObject(branch.raw).$ref) : branch.name;
  if (field === undefined || ref === undefined) return shapes;
  const values = union.document
    .variantsOf(union.keywords)
    .filter((variant) => variant.ref === ref)
    .map((variant) => variant.value);
  const tag = { field, values: values.length > 0 ? values : [lastSegment(ref)] };
  return shapes.map((shape) => (shape === ONLY_NULL || shape.tag?.values.length ? shape : { ...shape, tag }));
}

/** A schema as a flat union: a value passes the schema when it passes one of these. */
export function alternativesOf(part: Part): readonly Shape[] {
  return settled.get(part) ?? new Expansion().expand(part, false);
}
