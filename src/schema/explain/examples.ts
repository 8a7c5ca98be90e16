import RandExp from 'randexp';
import { ENTRY, ITEM, type Step } from '../../model/change.ts';
import type { Direction } from '../../model/finding.ts';
import { type Json, type JsonObject, omit, own, setOwn } from '../../model/json.ts';
import { itemAt } from '../compare/arrays.ts';
import { fieldOf } from '../compare/fields.ts';
import { Schema } from '../schema.ts';
import { fieldNames, type Shape } from '../shape.ts';
import { ARRAY, BOOLEAN, NULL, NUMBER, OBJECT, STRING } from '../types.ts';
import { acceptedValues } from '../values.ts';

const MOST_DEPTH = 16;
const MOST_WORK = 20_000;
const LONGEST_TEXT = 70_000;
const LONGEST_LIST = 1100;
const FREE_KEY = 'someKey';

const FORMAT_EXAMPLES: Record<string, string> = {
  'date-time': '2030-01-31T12:00:00Z',
  date: '2030-01-31',
  time: '12:00:00Z',
  email: 'someone@example.com',
  uri: 'https://example.com/',
  url: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000000',
  ipv4: '192.0.2.1',
};

function textsMatching(pattern: string): string[] {
  try {
    const generator = new RandExp(pattern);
    generator.max = 8;
    // Repeats that nest multiply, so the longer text takes only a few turns of each.
    return [0, 3].map((extra) => {
      generator.randInt = (low, high) => Math.min(low + extra, high, LONGEST_LIST);
      return generator.gen();
    });
  } catch {
    return [];
  }
}

/** Scalars at and just past the edges that any of the shapes has. */
function scalarsNear(shape: Shape, others: readonly Shape[]): Json[] {
  const all = [shape, ...others];
  const scalars: Json[] = [];
  if (shape.types & STRING) {
    const lengths = all.flatMap(({ minLength, maxLength }) => [minLength, minLength - 1, maxLength, maxLength + 1]);
    scalars.push(...shape.formats.flatMap((format) => own(FORMAT_EXAMPLES, format) ?? []), 'text');
    scalars.push(...shape.patterns.flatMap(textsMatching), '1', '? !');
    scalars.push(
      ...lengths.filter((length) => length >= 0 && length <= LONGEST_TEXT).map((length) => 'a'.repeat(length)),
    );
  }
  if (shape.types & NUMBER) {
    const edges = all.flatMap(({ minimum, maximum }) => [minimum?.value ?? [], maximum?.value ?? []].flat());
    for (const edge of [1, ...edges, 0]) {
      scalars.push(edge, Math.floor(edge) + 1, Math.ceil(edge) - 1, edge + 0.5, edge - 0.5);
      for (const step of shape.multiples)
        scalars.push(...[1, 0, -1, 2].map((turns) => (Math.floor(edge / step) + turns) * step));
    }
  }
  if (shape.types & BOOLEAN) scalars.push(true, false);
  return [...acceptedValues(shape, new Map(scalars.map((value) => [JSON.stringify(value), value]))).values()];
}

/** The schema that a step leads to in one alternative, if it has that step. */
export function stepInto(shape: Shape, step: Step, direction: Direction): Schema | undefined {
  if (typeof step === 'string') return shape.types & OBJECT ? fieldOf(shape, step, direction)?.schema : undefined;
  if (step === ENTRY) return shape.types & OBJECT ? Schema.of(shape.additional) : undefined;
  return shape.types & ARRAY ? itemAt(shape, step === ITEM ? shape.tuple.length : step) : undefined;
}

/** Proposes small values of a schema. They are guesses: Ajv has the last word on each. */
export class ExampleMaker {
  readonly #direction: Direction;
  readonly #smallest = new Map<Schema, Json | undefined>();
  #work = 0;

  constructor(direction: Direction) {
    this.#direction = direction;
  }

  /** Whole values of `schema` that vary at the end of `steps`, near the edges of the `rivals` found there. */
  along(schema: Schema, steps: readonly Step[], rivals: readonly Shape[]): Json[] {
    const [step, ...rest] = steps;
    this.#work += 1;
    if (this.#work > MOST_WORK) return [];
    if (step === undefined) return schema.shapes.flatMap((shape) => this.#variations(shape, rivals));
    return schema.shapes.flatMap((shape) => {
      const inner = stepInto(shape, step, this.#direction);
      const values = inner ? this.along(inner, rest, rivals) : [];
      if (step === ITEM || typeof step === 'number') {
        const index = step === ITEM ? shape.tuple.length : step;
        const list = values.length > 0 ? this.#list(shape, Math.max(index + 1, shape.minItems), 0) : undefined;
        return list ? values.map((value) => list.with(index, value)) : [];
      }
      const key = step === ENTRY ? FREE_KEY : step;
      const base =
        shape.types & OBJECT && (values.length > 0 || rest.length === 0) ? this.#object(shape, 0) : undefined;
      if (!base) return [];
      return [...(rest.length === 0 ? [omit(base, [key])] : []), ...values.map((value) => ({ ...base, [key]: value }))];
    });
  }

  #variations(shape: Shape, rivals: readonly Shape[]): Json[] {
    if (shape.values) return [...shape.values.values()];
    const values: (Json | undefined)[] = scalarsNear(shape, rivals);
    if (shape.types & NULL) values.push(null);
    if (shape.types & ARRAY) {
      const lengths = [
        shape.minItems,
        1,
        2,
        ...rivals.flatMap(({ minItems, maxItems }) => [minItems - 1, maxItems + 1]),
      ];
      for (const length of new Set(lengths))
        if (length >= 0 && length <= LONGEST_LIST) values.push(this.#list(shape, length, 0));
    }
    const base = shape.types & OBJECT ? this.#object(shape, 0) : undefined;
    if (base) {
      const optional = [...fieldNames(shape), FREE_KEY].flatMap((name) => {
        const inner = stepInto(shape, name === FREE_KEY ? ENTRY : name, this.#direction);
        const value = inner && !shape.required.has(name) ? this.#one(inner, 1) : undefined;
        return value === undefined ? [] : [[name, value] as const];
      });
      values.push(base, ...optional.map(([name, value]) => ({ ...base, [name]: value })), {
        ...base,
        ...Object.fromEntries(optional),
      });
    }
    return values.filter((value) => value !== undefined);
  }

  #one(schema: Schema, depth: number): Json | undefined {
    if (this.#smallest.has(schema) || depth > MOST_DEPTH) return this.#smallest.get(schema);
    // While a schema is being worked on, a cycle back to it finds no value and tries another branch.
    this.#smallest.set(schema, undefined);
    const { shapes } = schema;
    let value: Json | undefined = shapes
      .flatMap((shape) => (shape.values ? [...shape.values.values()] : scalarsNear(shape, [])))
      .find((each) => each !== null);
    if (value === undefined && schema.types & NULL) value = null;
    for (const shape of shapes) {
      if (value === undefined && shape.types & ARRAY) value = this.#list(shape, shape.minItems, depth);
      if (value === undefined && shape.types & OBJECT) value = this.#object(shape, depth);
    }
    if (value === undefined) this.#smallest.delete(schema);
    else this.#smallest.set(schema, value);
    return value;
  }

  #list(shape: Shape, length: number, depth: number): Json[] | undefined {
    if (length > LONGEST_LIST) return undefined;
    const distinct =
      shape.uniqueItems && length > 1
        ? Schema.of(shape.items).shapes.flatMap((item) => this.#variations(item, []))
        : [];
    const items = Array.from({ length }, (_, index) => distinct[index] ?? this.#one(itemAt(shape, index), depth + 1));
    return items.every((item) => item !== undefined) ? items : undefined;
  }

  #object(shape: Shape, depth: number): JsonObject | undefined {
    const object: JsonObject = {};
    const padding = fieldNames(shape)
      .filter((name) => !shape.required.has(name))
      .slice(0, Math.max(0, shape.minProperties - shape.required.size));
    for (const name of [...shape.required, ...padding]) {
      const field = fieldOf(shape, name, this.#direction);
      if (!field) continue;
      const value = this.#one(field.schema, depth + 1);
      if (value === undefined) return undefined;
      setOwn(object, name, value);
    }
    return object;
  }
}
