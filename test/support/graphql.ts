import { createRequire } from 'node:module';
import { createHandler } from 'graphql-http';
import { contractOf } from './mcp.ts';

// graphql-http loads the CommonJS build, and refuses a schema from the other one.
export const { buildSchema, GraphQLError, NoSchemaIntrospectionCustomRule } = createRequire(import.meta.url)('graphql');

export const SDL = `
  enum Size { SMALL, TINY @deprecated }
  input Filter { size: Size, colour: String @deprecated }
  type Query { parcels(filter: Filter, page: Int @deprecated): [String], boxes: [String] @deprecated }`;

export const serving =
  (options) =>
  async ({ method, url, headers, body }, response) => {
    const [text, { status, headers: sent }] = await createHandler(options())({
      method,
      url,
      headers,
      body,
      raw: null,
      context: null,
    });
    return response.writeHead(status, sent).end(text);
  };

export const deprecatedIn = (place) =>
  contractOf(place)
    .sdl.flatMap((line) => /(\w+)(?:: \S+)? @deprecated/.exec(line)?.[1] ?? [])
    .sort();
