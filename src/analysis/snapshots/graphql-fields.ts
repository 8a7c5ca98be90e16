import {
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLSchema,
  type GraphQLType,
  getNamedType,
  isEnumType,
  isUnionType,
} from 'graphql';
import { rootFieldsOf } from '../../contracts/graphql/index.ts';
import { schemaOf } from '../../contracts/graphql/schema.ts';
import type { Json } from '../../model/json.ts';
import type { Branch } from './fields.ts';

type Member = GraphQLField<unknown, unknown> | GraphQLInputField | GraphQLArgument;

function branchOf(name: string, type: GraphQLType, schema: GraphQLSchema, member?: Member): Branch {
  const named = getNamedType(type);
  const children = (): Branch[] => {
    if (isUnionType(named))
      return schema.getPossibleTypes(named).map((each) => branchOf(`... on ${each.name}`, each, schema));
    return 'getFields' in named
      ? Object.values<Member>(named.getFields()).map((each) => branchOf(each.name, each.type, schema, each))
      : [];
  };
  return {
    name,
    type: String(type),
    description: member?.description ?? undefined,
    deprecated: Boolean(member?.deprecationReason) || undefined,
    values: isEnumType(named) ? named.getValues().map((value) => value.name) : undefined,
    children,
  };
}

/** A root field's arguments and result, under the schema's own type names. */
export function partsOfField(content: Json, subject: string): Branch[] {
  const schema = schemaOf(content);
  const field = rootFieldsOf(schema).find((each) => each.subject === subject)?.field;
  if (!field) return [];
  const input = {
    name: 'arguments',
    type: '',
    children: () => field.args.map((each) => branchOf(each.name, each.type, schema, each)),
  };
  return [...(field.args.length > 0 ? [input] : []), branchOf('result', field.type, schema, field)];
}
