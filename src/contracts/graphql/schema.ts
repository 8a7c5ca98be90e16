import {
  buildASTSchema,
  buildClientSchema,
  GraphQLError,
  type GraphQLSchema,
  type IntrospectionQuery,
  lexicographicSortSchema,
  parse,
  printSchema,
} from 'graphql';
import { InputError, messageOf } from '../../model/errors.ts';
import { asObject, asStrings, isObject, type Json } from '../../model/json.ts';
import { introspectionIn } from '../detect.ts';

/** Vendors publish SDL with directives that it never defines, so it is built without being validated. */
const fromSdl = (sdl: string) =>
  buildASTSchema(parse(sdl, { noLocation: true }), { assumeValidSDL: true, assumeValid: true });

function build(document: Json): GraphQLSchema {
  if (typeof document === 'string') return fromSdl(document);
  const schema = introspectionIn(document);
  if (!isObject(schema)) throw new Error('it is neither SDL nor an introspection result');
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- buildClientSchema checks the shape, and throws
  return buildClientSchema({ __schema: schema } as unknown as IntrospectionQuery, { assumeValid: true });
}

/** SDL and introspection are stored alike, as sorted SDL, a line an item so that a pull request shows it well. */
export function readSchema(document: Json, name: string): Json {
  try {
    const schema = build(document);
    if (!schema.getQueryType()) throw new Error('it has no query type');
    return { sdl: printSchema(lexicographicSortSchema(schema)).split('\n') };
  } catch (error) {
    const line = error instanceof GraphQLError ? error.locations?.[0]?.line : undefined;
    throw new InputError(
      `${name}${line === undefined ? '' : `, line ${line}`}: not a GraphQL schema: ${messageOf(error)}`,
    );
  }
}

export function schemaOf(content: Json): GraphQLSchema {
  return fromSdl(asStrings(asObject(content).sdl).join('\n'));
}
