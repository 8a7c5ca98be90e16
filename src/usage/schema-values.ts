import { getOrInsert } from '../collections/maps.ts';
import { Slot } from '../mapping/contract/slot.ts';
import type { Direction } from '../model/finding.ts';
import { asStrings } from '../model/json.ts';
import { lastSegment } from '../schema/document.ts';
import { Schema } from '../schema/schema.ts';
import type { NamedSchemas, Shape } from '../schema/shape.ts';
import { type ObjectType, unionOf, type Value } from './declarations.ts';

/** The values that schemas declare in one direction. */
export class SchemaValues {
  readonly #direction: Direction;
  readonly #values = new Map<Schema, Value>();
  readonly #objects = new Map<NamedSchemas, ObjectType>();

  constructor(direction: Direction) {
    this.#direction = direction;
  }

  of(schema: Schema): Value {
    return getOrInsert(this.#values, schema, () => this.#read(schema));
  }

  ofAll(schemas: readonly Schema[]): Value {
    return unionOf(schemas.map((schema) => this.of(schema)));
  }

  #read(schema: Schema): Value {
    const slot = new Slot([schema], this.#direction);
    const objects = slot.objects.flatMap((shape) =>
      shape.properties?.size ? this.#objectOf(shape, shape.properties) : [],
    );
    // Beside declared fields, a key that is not among them is more likely mistyped than free.
    const map = slot.objects.find(({ properties, additional }) => !properties?.size && !Schema.of(additional).isNever);
    const entries = () => map && this.of(Schema.of(map.additional));
    return {
      objects: [...new Set(objects)],
      enumValues: slot.shapes.flatMap(({ values }) => asStrings([...(values?.values() ?? [])])),
      isList: slot.list,
      get entries() {
        return entries();
      },
      get declarations() {
        return [...schema.everyPart, ...slot.shapes.flatMap(({ parts }) => parts)].map(({ raw }) => raw);
      },
    };
  }

  #objectOf(shape: Shape, properties: NamedSchemas): ObjectType {
    return getOrInsert(this.#objects, properties, () => {
      const reference = shape.parts.findLast(({ isShared }) => isShared)?.name;
      return {
        name: reference && lastSegment(reference),
        fieldNames: [...properties.keys()],
        isRequired: (field) => shape.required.has(field),
        field: (name) => this.of(Schema.of(properties.get(name))),
      };
    });
  }
}
