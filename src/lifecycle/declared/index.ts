import { meaningOf } from '../../contracts/registry.ts';
import type { Contract, Kind } from '../../model/contract.ts';
import type { Json } from '../../model/json.ts';
import type { DeclaredSighting, Sighting } from '../../model/notice.ts';

const READERS: Partial<Record<Kind, () => Promise<(content: Json) => DeclaredSighting[]>>> = {
  openapi: async () => (await import('./openapi.ts')).declaredInOpenApi,
  graphql: async () => (await import('./graphql.ts')).declaredInGraphql,
  mcp: async () => (await import('./mcp.ts')).declaredInMcp,
};

/** The deprecations that a contract itself declares. `annotate` sees them while they still point into the contract. */
export async function declaredIn(
  contract: Contract,
  annotate?: (declared: DeclaredSighting[]) => Promise<DeclaredSighting[]>,
): Promise<Sighting[]> {
  const { kind, content } = await meaningOf(contract);
  const declared = (await READERS[kind]?.())?.(content) ?? [];
  return ((await annotate?.(declared)) ?? declared).map(({ declaration: _declaration, ...sighting }) => sighting);
}
