import { type Contract, isTranslated, type Kind } from '../model/contract.ts';
import type { ContractKind } from './kind.ts';

import type { Translator } from './translated/translator.ts';

const translated = async (translator: Translator) =>
  (await import('./translated/translator.ts')).translatedKind(translator, await loadKind('openapi'));

/** Loaded on demand: `diff` must not pay for the GraphQL library to compare two OpenAPI files. */
const LOADERS: Record<Kind, () => Promise<ContractKind>> = {
  openapi: async () => (await import('./openapi/index.ts')).openapi,
  graphql: async () => (await import('./graphql/index.ts')).graphql,
  mcp: async () => (await import('./mcp/index.ts')).mcp,
  'json-schema': async () => (await import('./json-schema/index.ts')).jsonSchema,
  json: async () => (await import('./json/index.ts')).json,
  document: async () => (await import('./document/index.ts')).document,
  discovery: async () => translated((await import('./translated/discovery/index.ts')).discovery),
  odata: async () => translated((await import('./translated/odata/index.ts')).odata),
  salesforce: async () => translated((await import('./translated/salesforce/index.ts')).salesforce),
  postman: async () => translated((await import('./translated/postman/index.ts')).postman),
};

export const loadKind = (kind: Kind): Promise<ContractKind> => LOADERS[kind]();

/** A contract of a translated kind as OpenAPI. Any other is given as it is. */
export async function meaningOf(contract: Contract): Promise<Contract> {
  const content = isTranslated(contract.kind)
    ? (await loadKind(contract.kind)).translated?.(contract.content)
    : undefined;
  return content === undefined ? contract : { kind: 'openapi', content };
}
