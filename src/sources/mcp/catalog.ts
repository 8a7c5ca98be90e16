import { InputError } from '../../model/errors.ts';
import { asObject, type Json, type JsonObject } from '../../model/json.ts';
import { type Limits, limitError } from '../../model/limits.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { Capture } from '../source.ts';

/** A connection to a server, whichever transport and protocol version it uses. Results are as the server sent them. */
export interface McpSession {
  /** The server's info, capabilities, instructions and protocol version. */
  greeting: JsonObject;
  /** Gives nothing when the server does not know the method. */
  request(method: string, params: JsonObject): Promise<JsonObject | undefined>;
  /** Calls back on each notification as it arrives, and settles when the server ends the session. */
  listen(onNotification: (method: string, params: JsonObject) => void): Promise<unknown>;
  /** `tool` is its entry in the catalog. */
  call(tool: JsonObject, toolArguments: JsonObject): Promise<JsonObject>;
  /** Sends a client's request, beside any others. The signal cancels it. For a call, `tool` is its entry in the catalog. */
  relay(method: string, params: JsonObject, signal: AbortSignal, tool?: JsonObject): Promise<JsonObject>;
}

const LISTS = [
  { method: 'tools/list', key: 'tools', capability: 'tools' },
  { method: 'prompts/list', key: 'prompts', capability: 'prompts' },
  { method: 'resources/list', key: 'resources', capability: 'resources' },
  { method: 'resources/templates/list', key: 'resourceTemplates', capability: 'resources' },
];

const INVALID_PARAMS = -32_602;

function unlessRefused(error: unknown): undefined {
  if (error instanceof Error && 'code' in error && error.code === INVALID_PARAMS) return undefined;
  throw error;
}

async function readAllPages(session: McpSession, method: string, key: string, limits: Limits): Promise<Json[]> {
  const pages: Json[][] = [];
  const seen = new Set<string>();
  for (let cursor: Json = null; pages.length < limits.pages; ) {
    const asked = session.request(method, cursor === null ? {} : { cursor });
    // An empty cursor is a cursor, but some servers mean the end by it, and refuse to be asked for more.
    const result: JsonObject | undefined = cursor === '' ? await asked.catch(unlessRefused) : await asked;
    // A server may declare a capability and not implement its list.
    if (!result && !cursor) return pages.flat();
    const items = result?.[key];
    if (!Array.isArray(items)) throw new InputError(`the answer to ${method} has no list of "${key}"`);
    // A server that ignores the cursor sends the same page again. An empty page may be followed by more.
    const page = stringifyJson(items.length > 0 ? items : [cursor]);
    if (seen.has(page)) return pages.flat();
    seen.add(page);
    pages.push(items);
    cursor = result?.nextCursor ?? null;
    if (cursor === null) return pages.flat();
  }
  throw limitError(method, 'pages', limits);
}

export async function readCatalog(session: McpSession, limits: Limits): Promise<JsonObject> {
  const catalog: JsonObject = { ...session.greeting };
  for (const { method, key, capability } of LISTS) {
    const isDeclared = asObject(session.greeting.capabilities)[capability] !== undefined;
    catalog[key] = isDeclared ? await readAllPages(session, method, key, limits) : [];
  }
  return catalog;
}

export const captureOfCatalog = (catalog: JsonObject): Capture => ({
  kind: 'mcp',
  document: { bytes: Buffer.from(stringifyJson(catalog)), name: "the server's catalog", uri: 'mcp:catalog' },
});
