import { getOrInsert } from '../collections/maps.ts';
import type { Json, JsonObject } from '../model/json.ts';
import { alternativesOf, combine, ONLY_NULL, referencedBy, saysNullable } from './alternatives.ts';
import type { Part } from './part.ts';
import { ANYTHING, type Conjunction, isEmpty, type Shape } from './shape.ts';
import { ANY, describeTypes, NULL, type TypeSet, typeOfValue } from './types.ts';
import { acceptedValues } from './values.ts';

const finished = new WeakMap<Shape, Shape>();

/** Applies what can only be known once all of a shape's keywords are together. */
export function finish(shape: Shape): Shape {
  const implies = shape.types === ANY && shape.impliedTypes !== 0 && shape.parts[0]?.document.dialect.lenient;
  if (!implies && !shape.values) return shape;
  let done = finished.get(shape);
  if (!done) {
    if (shape.values) {
      const values = acceptedValues({ ...shape, values: undefined }, shape.values);
      done = {
        ...shape,
        values,
        types: [...values.values()].reduce<TypeSet>((all, value) => all | typeOfValue(value), 0),
      };
    } else {
      done = { ...shape, types: shape.impliedTypes };
    }
    finished.set(shape, done);
  }
  return done;
}

/** A schema that is nothing but a reference is its target, so that all its users share one comparison. */
function dereferenced(start: Part): Part {
  let part = start;
  for (
    let hops = 0;
    hops < 100 && part.keywords.$ref !== undefined && Object.keys(part.keywords).length === 1;
    hops += 1
  ) {
    part = referencedBy(part) ?? part;
  }
  return part;
}

const onlyNull = (part: Part) => alternativesOf(part).every((shape) => finish(shape).types === NULL);

/** Every schema that applies in place of `start`. Of unions, it enters all, or only those that just add null. */
function inPlace(start: Conjunction, unions: 'all' | 'nullable'): Part[] {
  const found = new Set(start);
  for (const part of found) {
    const target = referencedBy(part);
    if (target) found.add(target);
    for (const member of part.list('allOf')) found.add(member);
    let branches = [...part.list('anyOf'), ...part.list('oneOf')];
    if (unions === 'nullable') branches = branches.filter((branch) => !onlyNull(branch));
    if (unions === 'all' || branches.length === 1) for (const branch of branches) found.add(branch);
  }
  return [...found];
}

const interned = new WeakMap<Part, Map<string, Schema>>();

/** The normal form of a schema, worked out when it is first asked for. Equal conjunctions are one object. */
export class Schema {
  static readonly ANY = new Schema([]);

  readonly parts: Conjunction;
  #shapes: readonly Shape[] | undefined;
  #annotated: Part[] | undefined;

  private constructor(parts: Conjunction) {
    this.parts = parts;
  }

  static of(conjunction: Conjunction | undefined): Schema {
    const targets = conjunction?.map(dereferenced) ?? [];
    const parts = targets.length > 1 ? [...new Set(targets)] : targets;
    const first = parts[0];
    if (!first) return Schema.ANY;
    const byRest = getOrInsert(interned, first, () => new Map<string, Schema>());
    return getOrInsert(
      byRest,
      parts.length === 1 ? '' : parts.map((part) => part.serial).join(),
      () => new Schema(parts),
    );
  }

  get shapes(): readonly Shape[] {
    if (!this.#shapes) {
      const shapes = this.parts
        .reduce<readonly Shape[]>((all, part) => combine(all, alternativesOf(part), part), [ANYTHING])
        .map(finish)
        .filter((shape) => !isEmpty(shape));
      // An author who redeclares an inherited field as nullable means to override it.
      const last = this.parts.at(-1);
      const isOverridden = last?.document.dialect.lenient && saysNullable(last) && !shapes.includes(ONLY_NULL);
      this.#shapes = isOverridden ? [...shapes, ONLY_NULL] : shapes;
    }
    return this.#shapes;
  }

  get types(): TypeSet {
    return this.shapes.reduce((types, shape) => types | shape.types, 0);
  }

  /** Whether it says nothing at all about a value. */
  get isAny(): boolean {
    return this.shapes.includes(ANYTHING);
  }

  get isNever(): boolean {
    return this.shapes.length === 0;
  }

  /** Its own text, and that of its references, members and branches. */
  get everyPart(): Part[] {
    return inPlace(this.parts, 'all');
  }

  /** The nearest schema that states an annotation such as `default` or `readOnly`. */
  annotatedBy(keyword: string): Part | undefined {
    this.#annotated ??= inPlace(this.parts, 'nullable');
    return this.#annotated.find((part) => part.keywords[keyword] !== undefined);
  }

  annotation(keyword: string): Json | undefined {
    return this.annotatedBy(keyword)?.keywords[keyword];
  }

  /** A few words on the schema, the same for every spelling of it. */
  get outline(): JsonObject {
    const outline: JsonObject = { type: describeTypes(this.types) };
    const [shape, ...others] = this.shapes.filter((each) => each.types !== NULL);
    if (shape?.formats[0] !== undefined && others.length === 0) outline.format = shape.formats[0];
    return outline;
  }
}
