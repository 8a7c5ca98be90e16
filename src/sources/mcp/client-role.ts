import type { JsonObject } from '../../model/json.ts';
import { CLIENT_METHODS, type ClientCapability } from '../../model/mcp.ts';
import { METHOD_NOT_FOUND, RpcError } from './rpc-error.ts';

/** What driftmend declares to a server, and how it answers that server's requests. */
export interface ClientRole {
  capabilities: JsonObject;
  answer(method: string, params: JsonObject, signal: AbortSignal): Promise<JsonObject>;
}

const DECLARATIONS: Record<ClientCapability, JsonObject> = {
  elicitation: { form: {}, url: {} },
  roots: { listChanged: true },
  sampling: {},
};

/** The protocol's code for sampling that the user has turned down. */
const REJECTED = -1;

/** A client that is shown all that these capabilities unlock, and gives the server nothing. */
export const watchingRole = (names: readonly ClientCapability[]): ClientRole => ({
  capabilities: Object.fromEntries(names.map((name) => [name, DECLARATIONS[name]])),
  async answer(method): Promise<JsonObject> {
    const capability = names.find((name) => CLIENT_METHODS[name] === method);
    if (capability === 'roots') return { roots: [] };
    if (capability === 'elicitation') return { action: 'cancel' };
    throw capability
      ? new RpcError(REJECTED, 'driftmend has no model to ask')
      : new RpcError(METHOD_NOT_FOUND, 'Method not found');
  },
});
