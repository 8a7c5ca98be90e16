import type { Contract, Kind } from '../../model/contract.ts';
import type { Json } from '../../model/json.ts';
import type { Sighting } from '../../model/notice.ts';

const READERS: Partial<Record<Kind, () => Promise<(content: Json) => Sighting[]>>> = {
  openapi: async () => (await import('./openapi.ts')).declaredInOpenApi,
  graphql: async () => (await import('./graphql.ts')).declaredInGraphql,
  mcp: async () => (await import('./mcp.ts')).declaredInMcp,
};

/** The deprecations that a contract itself declares. */
export async function declaredIn({ kind, content }: Contract): Promise<Sighting[]> {
  return (await READERS[kind]?.())?.(content) ?? [];
}
