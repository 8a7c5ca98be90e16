import {
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
  isAbstractType,
  isEnumType,
  isListType,
  isNonNullType,
  isScalarType,
} from 'graphql';
import type { Direction } from '../../model/finding.ts';
import { type JsonObject, own } from '../../model/json.ts';
import type { Schema } from '../../schema/schema.ts';
import { standalone } from '../../schema/standalone.ts';
import type { BodyReader } from '../kind.ts';
import { rootFieldsOf } from './index.ts';
import { schemaOf } from './schema.ts';

type Member = GraphQLField<unknown, unknown> | GraphQLInputField | GraphQLArgument;

const SCALARS: Record<string, string> = {
  Int: 'integer',
  Float: 'number',
  String: 'string',
  ID: 'string',
  Boolean: 'boolean',
};

function useOf(type: GraphQLType): JsonObject {
  const inner = isNonNullType(type) ? type.ofType : type;
  const schema: JsonObject = isListType(inner)
    ? { type: 'array', items: useOf(inner.ofType) }
    : { $ref: `#/$defs/${String(inner)}` };
  return inner === type ? { anyOf: [schema, { type: 'null' }] } : schema;
}

function objectOf(members: readonly Member[]): JsonObject {
  const described = ({ type, description, deprecationReason }: Member) => ({
    ...useOf(type),
    description: [description, deprecationReason].filter(Boolean).join(' '),
  });
  const isRequired = (member: Member) =>
    isNonNullType(member.type) && !('defaultValue' in member && member.defaultValue !== undefined);
  return {
    type: 'object',
    properties: Object.fromEntries(members.map((member) => [member.name, described(member)])),
    required: members.filter(isRequired).map(({ name }) => name),
  };
}

function definitionOf(type: GraphQLNamedType, schema: GraphQLSchema): JsonObject {
  if (isEnumType(type)) return { enum: type.getValues().map(({ name }) => name) };
  if (isScalarType(type)) {
    const known = own(SCALARS, type.name);
    return known ? { type: known } : {};
  }
  const heirs = isAbstractType(type)
    ? schema.getPossibleTypes(type).map(({ name }) => ({ $ref: `#/$defs/${name}` }))
    : [];
  const itself = 'getFields' in type ? [objectOf(Object.values<Member>(type.getFields()))] : [];
  return { anyOf: [...itself, ...heirs] };
}

/** The input is the field's arguments; the output is a whole response that selects everything, without aliases. */
function bodyOf(schema: GraphQLSchema, field: GraphQLField<unknown, unknown>, direction: Direction): Schema[] {
  const types = Object.values(schema.getTypeMap());
  const $defs = Object.fromEntries(types.map((type) => [type.name, definitionOf(type, schema)]));
  const body = direction === 'input' ? objectOf(field.args) : { properties: { data: objectOf([field]) } };
  return [standalone({ ...body, $defs })];
}

export const subjectBodies: BodyReader = (oldContent, newContent, subject, direction) => {
  const [oldSchema, newSchema] = [schemaOf(oldContent), schemaOf(newContent)];
  const before = rootFieldsOf(oldSchema).find((each) => each.subject === subject);
  const after = rootFieldsOf(newSchema).find(
    ({ operation, field }) => operation === before?.operation && field.name === before.field.name,
  );
  return {
    before: before ? bodyOf(oldSchema, before.field, direction) : [],
    after: after && bodyOf(newSchema, after.field, direction),
  };
};
