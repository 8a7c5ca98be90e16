import { getOrInsert } from '../../collections/maps.ts';
import type { Direction } from '../../model/finding.ts';
import { asString, type Json, type JsonType, typeOf } from '../../model/json.ts';
import { fieldOf } from '../../schema/compare/fields.ts';
import { Schema } from '../../schema/schema.ts';
import { fieldNames, type Shape } from '../../schema/shape.ts';
import { ANY, ARRAY, BOOLEAN, NULL, NUMBER, OBJECT, STRING } from '../../schema/types.ts';
import { acceptedValues } from '../../schema/values.ts';
import { canonicalJson } from '../../text/stringify.ts';
import { emptyField, type Field } from '../shape/field.ts';

const TYPES = [
  ['string', STRING],
  ['number', NUMBER],
  ['boolean', BOOLEAN],
  ['object', OBJECT],
] as const;

const isList = ({ types }: Shape) => types !== ANY && (types & ARRAY) !== 0;

/** A place in a body as a contract declares it: all its alternatives together, and a list together with its elements. */
export class Slot {
  readonly schemas: readonly Schema[];
  readonly list: boolean;
  /** The alternatives of the value or its elements, without null. */
  readonly shapes: readonly Shape[];
  readonly #direction: Direction;
  #members: Map<string, Slot> | undefined;

  constructor(schemas: readonly Schema[], direction: Direction, applies: (shape: Shape) => boolean = () => true) {
    this.schemas = [...new Set(schemas)];
    this.#direction = direction;
    const all = new Set(this.schemas.flatMap(({ shapes }) => shapes));
    for (const shape of all) {
      if (!isList(shape)) continue;
      const rest = shape.tuple.length > 0 && shape.items.length === 0 ? [] : [shape.items];
      for (const item of [...shape.tuple, ...rest]) for (const inner of Schema.of(item).shapes) all.add(inner);
    }
    this.list = [...all].some(isList);
    this.shapes = [...all].filter((shape) => shape.types & ~(NULL | ARRAY) && applies(shape));
  }

  /** An object whose only key holds this. */
  under(key: string): Slot {
    const holder = new Slot([], this.#direction);
    holder.#members = new Map([[key, this]]);
    return holder;
  }

  /** Only the alternatives that an object with these keys and values can be, if there are any. */
  tagged(tags: readonly (readonly [key: string, value: Json])[]): Slot {
    const applies = (shape: Shape) =>
      tags.every(([key, value]) => {
        const field = fieldOf(shape, key, this.#direction);
        return !field || new Slot([field.schema], this.#direction).accepts(value);
      });
    return this.objects.length > 1 && this.objects.some(applies)
      ? new Slot(this.schemas, this.#direction, applies)
      : this;
  }

  /** Whether a scalar can be the value, or one of its elements. */
  accepts(value: Json): boolean {
    if (value === null) return this.schemas.some(({ types }) => types & NULL);
    return this.shapes.some((shape) => acceptedValues(shape, new Map([[canonicalJson(value), value]])).size > 0);
  }

  get nullable(): boolean {
    return this.schemas.some(({ types }) => types !== ANY && types & NULL);
  }

  /** Whether the value can be something other than a list. */
  get single(): boolean {
    return !this.list || this.schemas.some(({ types }) => types & ~(NULL | ARRAY));
  }

  get description(): string | undefined {
    return this.schemas.flatMap((schema) => asString(schema.annotation('description')) ?? [])[0];
  }

  /** The keys that every alternative requires. */
  get required(): string[] {
    const { objects } = this;
    return [...this.members.keys()].filter(
      (key) => objects.length > 0 && objects.every(({ required }) => required.has(key)),
    );
  }

  /** Empty where the contract does not say. */
  get types(): Set<JsonType> {
    const bits = this.shapes.reduce((all, { types }) => (types === ANY ? all : all | types), 0);
    const stated = TYPES.flatMap(([type, bit]) => (bits & bit ? [type] : []));
    return new Set(this.schemas.length === 0 && this.#members?.size ? ['object'] : stated);
  }

  get objects(): Shape[] {
    return this.shapes.filter(({ types }) => types & OBJECT);
  }

  get members(): ReadonlyMap<string, Slot> {
    if (!this.#members) {
      const schemas = new Map<string, Schema[]>();
      for (const shape of this.objects) {
        for (const name of fieldNames(shape)) {
          const field = fieldOf(shape, name, this.#direction);
          if (field) getOrInsert(schemas, name, () => []).push(field.schema);
        }
      }
      this.#members = new Map([...schemas].map(([name, each]) => [name, new Slot(each, this.#direction)]));
    }
    return this.#members;
  }

  /** What any other key holds, where the object is a map or says nothing of its keys. */
  get entries(): Slot | undefined {
    const schemas = this.objects.flatMap(({ properties, additional, patternProperties }) => [
      ...[...patternProperties.keys()].map((pattern) => Schema.of(patternProperties.get(pattern))),
      ...(additional.length > 0 || !properties?.size ? [Schema.of(additional)] : []),
    ]);
    const open = schemas.filter(({ isNever }) => !isNever);
    return open.length > 0 ? new Slot(open, this.#direction) : undefined;
  }

  /** The values of a closed enum. */
  get values(): Json[] | undefined {
    if (this.shapes.length === 0 || this.shapes.some(({ values }) => !values)) return undefined;
    const all = new Set(this.shapes.flatMap(({ values }) => [...(values?.values() ?? [])]));
    return [...all].filter((value) => typeOf(value) !== 'null');
  }

  get format(): string | undefined {
    const formats = new Set(this.shapes.map(({ formats: [first] }) => first));
    return formats.size === 1 ? [...formats][0] : undefined;
  }

  /** As a field without children, which is put under `parent`. */
  toField(name: string, parent: Field | undefined): Field {
    const { list, types, nullable, description, format, values } = this;
    const declared = { description, format, values };
    const field = { ...emptyField(name, parent), list, types, nullable, present: 1, declared };
    parent?.children.set(name, field);
    return field;
  }
}
