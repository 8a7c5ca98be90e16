import {
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
  getNamedType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isScalarType,
} from 'graphql';
import { getOrInsert, once } from '../../collections/maps.ts';
import { directivesOf, rootFieldsOf } from '../../contracts/graphql/index.ts';
import { schemaOf } from '../../contracts/graphql/schema.ts';
import type { Direction } from '../../model/finding.ts';
import type { Json } from '../../model/json.ts';
import { fragmentOn } from '../../model/usage.ts';
import {
  type Declarations,
  type ObjectType,
  type Subject,
  unionOf,
  type Value,
  valueOfObjects,
} from '../declarations.ts';

type Field = GraphQLField<unknown, unknown>;

const FREE_FORM: Value = {
  ...unionOf([]),
  get entries() {
    return FREE_FORM;
  },
};

function objectOf(name: string | undefined, fields: ReadonlyMap<string, () => Value>): ObjectType {
  const values = new Map<string, Value>();
  const field = (key: string) => getOrInsert(values, key, fields.get(key) ?? (() => unionOf([])));
  return { name, fieldNames: [...fields.keys()], isRequired: () => false, field };
}

/**
 * A type is seen in two ways. What is read of it are its fields. What is sent to it are the arguments of those fields,
 * at any depth, so the same paths lead through it, but only arguments are declared along them.
 */
class Types {
  readonly #schema: GraphQLSchema;
  readonly #objects = new Map<string, ObjectType>();

  constructor(schema: GraphQLSchema) {
    this.#schema = schema;
  }

  /** `coordinate` names the field or argument that has the type. */
  read(type: GraphQLType, coordinate: string | undefined): Value {
    const named = getNamedType(type);
    const enumValues = isEnumType(named) ? named.getValues().map(({ name }) => name) : [];
    return {
      objects: this.#objectsOf(named, 'output'),
      entries: isScalarType(named) ? FREE_FORM : undefined,
      enumValues,
      isList: false,
      declarations: [coordinate, ...enumValues.map((value) => `${named.name}.${value}`)],
    };
  }

  argumentsOf({ args }: { args: readonly GraphQLArgument[] }, coordinate: string): ObjectType {
    const valueOf = ({ name, type }: GraphQLArgument) => this.read(type, `${coordinate}(${name}:)`);
    return objectOf(undefined, new Map(args.map((argument) => [argument.name, () => valueOf(argument)])));
  }

  sentTo(field: Field, coordinate: string): Value {
    return valueOfObjects([this.argumentsOf(field, coordinate), ...this.#objectsOf(getNamedType(field.type), 'input')]);
  }

  #objectsOf(type: GraphQLNamedType, side: Direction): ObjectType[] {
    if (isScalarType(type) || isEnumType(type)) return [];
    const members = isAbstractType(type) ? this.#schema.getPossibleTypes(type) : [];
    return [type, ...members].map((each) =>
      getOrInsert(this.#objects, `${side} ${each.name}`, () => this.#objectOf(each, side)),
    );
  }

  #objectOf(type: GraphQLNamedType, side: Direction): ObjectType {
    const fields = new Map<string, () => Value>();
    for (const { name, type: own } of isInputObjectType(type) ? Object.values(type.getFields()) : [])
      fields.set(name, () => this.read(own, `${type.name}.${name}`));
    for (const field of isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()) : []) {
      const coordinate = `${type.name}.${field.name}`;
      fields.set(field.name, () =>
        side === 'input' ? this.sentTo(field, coordinate) : this.read(field.type, coordinate),
      );
    }
    const members = isAbstractType(type) ? this.#schema.getPossibleTypes(type) : [];
    for (const member of [...members, ...('getInterfaces' in type ? type.getInterfaces() : [])])
      fields.set(fragmentOn(member.name), () => valueOfObjects(this.#objectsOf(member, side)));
    return objectOf(type.name, fields);
  }
}

export function declarationsOfGraphql(content: Json): Declarations {
  const schema = schemaOf(content);
  const types = new Types(schema);
  const subjects = rootFieldsOf(schema).map(({ subject, field }): Subject => {
    const result = once(() => types.read(field.type, undefined));
    return { name: subject, sends: once(() => types.sentTo(field, subject)), reads: result, result };
  });
  const directives = directivesOf(schema).map(({ subject, directive }): Subject => {
    const nothing = () => unionOf([]);
    const sends = once(() => valueOfObjects([types.argumentsOf(directive, subject)]));
    return { name: subject, sends, reads: nothing, result: nothing };
  });
  return { subjects: [...subjects, ...directives], vendor: [] };
}
