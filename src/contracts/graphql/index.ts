import { type GraphQLSchema, isSpecifiedDirective } from 'graphql';
import type { ContractKind, SchemaRoot } from '../kind.ts';
import { pairBy, RootWriter } from '../roots.ts';
import { settleSubjects } from '../subjects.ts';
import { compareInputs, compareResult, Declaration, describeMember, type TypeNodes } from './members.ts';
import { GRAPHQL } from './rules.ts';
import { readSchema, schemaOf } from './schema.ts';
import { typeNodes } from './types.ts';

/** A query never names its root type, so the fields are matched by operation, whatever the type is called. */
export function rootFieldsOf(schema: GraphQLSchema) {
  const types = {
    query: schema.getQueryType(),
    mutation: schema.getMutationType(),
    subscription: schema.getSubscriptionType(),
  };
  return Object.entries(types).flatMap(([operation, type]) =>
    Object.values(type?.getFields() ?? {}).map((field) => ({
      subject: `${type?.name}.${field.name}`,
      operation,
      field,
    })),
  );
}

/** Only directives that can appear in a query are part of a call. */
export function directivesOf(schema: GraphQLSchema) {
  const inQueries = /^(?:QUERY|MUTATION|SUBSCRIPTION|FIELD|FRAGMENT_\w+|INLINE_FRAGMENT|VARIABLE_DEFINITION)$/;
  return schema
    .getDirectives()
    .filter((directive) => !isSpecifiedDirective(directive))
    .map((directive) => ({
      subject: `@${directive.name}`,
      directive,
      places: directive.locations.filter((place) => inQueries.test(place)),
    }))
    .filter(({ places }) => places.length > 0);
}

function compareDirectives(
  out: RootWriter,
  oldSchema: GraphQLSchema,
  newSchema: GraphQLSchema,
  types: TypeNodes,
): void {
  const pairing = pairBy(directivesOf(oldSchema), directivesOf(newSchema), ({ subject }) => [subject]);
  for (const [before, after] of settleSubjects(out, pairing)) {
    const node = new Declaration(before.subject);
    for (const place of before.places)
      if (!after.places.includes(place)) node.add(GRAPHQL.directiveNarrowed, { before: `on ${place}` });
    if (before.directive.isRepeatable && !after.directive.isRepeatable)
      node.add(GRAPHQL.directiveNarrowed, { before: 'twice in one place' });
    compareInputs(node, before.directive.args, after.directive.args, types);
    out.at({ subject: before.subject }).add({ node });
  }
}

export const graphql: ContractKind = {
  read: readSchema,
  subjects: (content) => rootFieldsOf(schemaOf(content)).map(({ subject }) => ({ name: subject })),
  compare(oldContent, newContent) {
    const [oldSchema, newSchema] = [schemaOf(oldContent, newContent), schemaOf(newContent, oldContent)];
    const roots: SchemaRoot[] = [];
    const out = new RootWriter(roots);
    const types = typeNodes(oldSchema, newSchema);
    const pairing = pairBy(rootFieldsOf(oldSchema), rootFieldsOf(newSchema), ({ operation, field }) => [
      `${operation} ${field.name}`,
    ]);
    for (const [{ subject, field: before }, { field: after }] of settleSubjects(out, pairing, ({ field }) =>
      describeMember(field),
    )) {
      const [itself, inputs, result] = [
        new Declaration(subject),
        new Declaration(`${subject}.()`),
        new Declaration(subject),
      ];
      itself.documentation(before, after);
      compareInputs(inputs, before.args, after.args, types);
      compareResult(result, before, after, types);
      out.at({ subject }).add({ node: itself });
      out.at({ subject, location: 'arguments', side: 'input' }).add({ node: inputs });
      out.at({ subject, location: 'result', side: 'output' }).add({ node: result });
    }
    compareDirectives(out, oldSchema, newSchema, types);
    return { roots };
  },
};
