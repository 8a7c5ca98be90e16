import { z } from 'zod';
import { apiSource } from './api/schema.ts';
import { fileSource } from './file/schema.ts';
import { graphqlSource } from './graphql/schema.ts';
import { httpSource } from './http/schema.ts';
import { mcpSource } from './mcp/schema.ts';
import { websocketSource } from './websocket/schema.ts';

export const sourceSchema = z.discriminatedUnion('type', [
  fileSource,
  httpSource,
  apiSource,
  graphqlSource,
  mcpSource,
  websocketSource,
]);
