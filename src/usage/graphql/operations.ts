import {
  type GraphQLCompositeType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isUnionType,
  Kind,
} from 'graphql';
import { once } from '../../collections/maps.ts';
import { rootFieldsOf } from '../../contracts/graphql/index.ts';
import { schemaOf } from '../../contracts/graphql/schema.ts';
import type { Json } from '../../model/json.ts';
import { type CodePlace, fragmentOn, type SourceFile } from '../../model/usage.ts';
import type { Found } from '../declared.ts';
import { documentsIn } from './documents.ts';
import { Resolver, rootTypesOf } from './resolver.ts';

/** The shortest path to each type that has fields. */
function pathsToTypes(schema: GraphQLSchema): Map<GraphQLCompositeType, { subject: string; names: string[] }> {
  const paths: ReturnType<typeof pathsToTypes> = new Map();
  const reach = (type: unknown, subject: string, names: string[]) => {
    if (isCompositeType(type) && !paths.has(type)) paths.set(type, { subject, names });
  };
  for (const { subject, field } of rootFieldsOf(schema)) reach(getNamedType(field.type), subject, []);
  for (const [type, { subject, names }] of paths) {
    for (const field of isUnionType(type) ? [] : Object.values(type.getFields()))
      reach(getNamedType(field.type), subject, [...names, field.name]);
    for (const member of isAbstractType(type) ? schema.getPossibleTypes(type) : [])
      reach(member, subject, [...names, fragmentOn(member.name)]);
  }
  return paths;
}

/** What the GraphQL operations in some files use of a schema. Those that are for another schema use nothing of it. */
export function usesInOperations(files: readonly SourceFile[], content: Json): Found {
  const schema = schemaOf(content);
  const documents = documentsIn(files);
  const { definitions, unresolved } = documents;
  const resolver = new Resolver(schema, documents);
  for (const { node, placeOf } of definitions) {
    const type = node.kind === Kind.OPERATION_DEFINITION && schema.getRootType(node.operation);
    if (!type) continue;
    resolver.noteDirectives(node.directives, { placeOf });
    resolver.select(node.selectionSet, { type, use: undefined, names: [], placeOf });
  }
  // A client may put a fragment into an operation at run time, so one that none spreads counts too.
  const paths = once(() => pathsToTypes(schema));
  for (const definition of definitions) {
    const { node, placeOf } = definition;
    if (node.kind !== Kind.FRAGMENT_DEFINITION || resolver.spread.has(definition)) continue;
    const type = schema.getType(node.typeCondition.name.value);
    if (!isCompositeType(type)) continue;
    const { subject, names = [] } = paths().get(type) ?? {};
    resolver.select(node.selectionSet, {
      type,
      use: subject === undefined ? undefined : resolver.useOf(subject),
      names,
      placeOf,
    });
  }
  for (const type of unresolved.length > 0 ? rootTypesOf(schema) : [])
    resolver.selectByName({ type, use: undefined, names: [] });
  const nameOf = ({ file, line }: CodePlace) => `${file}:${line}`;
  const notes = resolver.unknownRoots.map(
    (place) => `code: the fragment that is spread at ${nameOf(place)} is not in the code, so every change counts`,
  );
  const inexact = [...new Set([...unresolved, ...resolver.interpolated].map(nameOf))];
  const hints = inexact.map(
    (place) =>
      `code: the operation at ${place} could not be parsed in full, so its fields were found by searching for their names`,
  );
  return { uses: [...resolver.uses.values()], notes, hints, isUnreliable: notes.length > 0 };
}
