import {
  type ASTNode,
  buildASTSchema,
  buildClientSchema,
  GraphQLError,
  type GraphQLSchema,
  type IntrospectionQuery,
  parse,
  print,
  printSchema,
  visit,
} from 'graphql';
import { InputError, messageOf } from '../../model/errors.ts';
import { asObject, asStrings, byCodeUnit, isObject, type Json } from '../../model/json.ts';
import { DEFAULT_LIMITS, limitError } from '../../model/limits.ts';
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

export const STANDARD_DIRECTIVES = new Set(['deprecated', 'specifiedBy', 'oneOf']);
const SORTED_LISTS = ['definitions', 'fields', 'values', 'arguments', 'types', 'interfaces'];

/** Unlike `printSchema`, this keeps the directives that are applied to types and fields. */
function sortedSdl(sdl: string): string {
  const nameOf = (node: ASTNode) => ('name' in node ? (node.name?.value ?? '') : '');
  const leave = (node: ASTNode) => {
    const lists = Object.entries(node).filter(([key, value]) => SORTED_LISTS.includes(key) && Array.isArray(value));
    const sorted = lists.map(([key, nodes]: [string, ASTNode[]]) => [
      key,
      nodes.toSorted((a, b) => byCodeUnit(nameOf(a), nameOf(b))),
    ]);
    return { ...node, ...Object.fromEntries(sorted) };
  };
  return print(visit(parse(sdl, { noLocation: true }), { leave }));
}

/** SDL and introspection are stored alike, as sorted SDL, a line an item so that a pull request shows it well. */
export function readSchema(document: Json, name: string): Json {
  try {
    const schema = build(document);
    if (!schema.getQueryType()) throw new Error('it has no query type');
    const isSdl = typeof document === 'string';
    return {
      sdl: sortedSdl(isSdl ? document : printSchema(schema)).split('\n'),
      ...(!isSdl && { introspected: true }),
    };
  } catch (error) {
    if (error instanceof RangeError) throw limitError(`the nesting of ${name}`, 'depth', DEFAULT_LIMITS);
    const line = error instanceof GraphQLError ? error.locations?.[0]?.line : undefined;
    throw new InputError(
      `${name}${line === undefined ? '' : `, line ${line}`}: not a GraphQL schema: ${messageOf(error)}`,
    );
  }
}

/** Introspection does not show applied directives, so they count only where both sides were SDL. */
export function schemaOf(content: Json, other: Json = content): GraphQLSchema {
  const sdl = asStrings(asObject(content).sdl).join('\n');
  if (asObject(other).introspected !== true) return fromSdl(sdl);
  return fromSdl(
    print(visit(parse(sdl), { Directive: ({ name }) => (STANDARD_DIRECTIVES.has(name.value) ? undefined : null) })),
  );
}
