import type { Kind } from '../model/contract.ts';
import type { ContractKind } from './kind.ts';

/** Loaded on demand: `diff` must not pay for the GraphQL library to compare two OpenAPI files. */
const LOADERS: Record<Kind, () => Promise<ContractKind>> = {
  openapi: async () => (await import('./openapi/index.ts')).openapi,
  graphql: async () => (await import('./graphql/index.ts')).graphql,
  mcp: async () => (await import('./mcp/index.ts')).mcp,
  'json-schema': async () => (await import('./json-schema/index.ts')).jsonSchema,
  json: async () => (await import('./json/index.ts')).json,
  document: async () => (await import('./document/index.ts')).document,
};

export const loadKind = (kind: Kind): Promise<ContractKind> => LOADERS[kind]();
