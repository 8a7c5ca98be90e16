import type { Direction } from '../../model/finding.ts';
import { asString, type Json, type JsonType, typeOf } from '../../model/json.ts';
import { remembered } from '../../model/memo.ts';
import { fieldOf } from '../../schema/compare/fields.ts';
import { Schema } from '../../schema/schema.ts';
import { fieldNames, type Shape } from '../../schema/shape.ts';
import { ANY, ARRAY, BOOLEAN, NULL, NUMBER, OBJECT, STRING } from '../../schema/types.ts';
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

  constructor(schemas: readonly Schema[], direction: Direction) {
    this.schemas = [...new Set(schemas)];
    this.#direction = direction;
    const all = new Set(this.schemas.flatMap(({ shapes }) => shapes));
    for (const shape of all) {
      if (!isList(shape)) continue;
      const rest = shape.tuple.length > 0 && shape.items.length === 0 ? [] : [shape.items];
      for (const item of [...shape.tuple, ...rest]) for (const inner of Schema.of(item).shapes) all.add(inner);
    }
    this.list = [...all].some(isList);
    this.shapes = [...all].filter(({ types }) => types & ~(NULL | ARRAY));
  }

  /** An object whose only key holds this. */
  under(key: string): Slot {
    const holder = new Slot([], this.#direction);
    holder.#members = new Map([[key, this]]);
    return holder;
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
          if (field) remembered(schemas, name, () => []).push(field.schema);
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
  toField(name: string, parent: Field): Field {
    const { list, types, format, values } = this;
    const [description] = this.schemas.flatMap((schema) => asString(schema.annotation('description')) ?? []);
    const nullable = this.schemas.some((schema) => schema.types !== ANY && schema.types & NULL);
    const declared = { description, format, values };
    const field = { ...emptyField(name, parent), list, types, nullable, present: 1, declared };
    parent.children.set(name, field);
    return field;
  }
}
