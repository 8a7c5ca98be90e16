import { timeLeft, untilAborted } from '../../concurrency/deadline.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import { asObject, type Json, type JsonObject } from '../../model/json.ts';
import { type Limits, limitError } from '../../model/limits.ts';
import { StatusFailure } from '../../net/failures.ts';
import { stringifyJson } from '../../text/stringify.ts';
import type { Capture, CaptureContext } from '../source.ts';
import { INVALID_PARAMS, RpcError, unlessCode } from './rpc-error.ts';

/** A connection to a server, whichever transport and protocol version it uses. Results are as the server sent them. */
export interface McpSession {
  /** The server's info, capabilities, instructions and protocol version, and the names of the capabilities declared to it. */
  greeting: JsonObject;
  /** Gives nothing when the server does not know the method. */
  request(method: string, params: JsonObject): Promise<JsonObject | undefined>;
  /** Calls back on each notification as it arrives, and settles when the server ends the session. */
  listen(onNotification: (method: string, params: JsonObject) => void): Promise<unknown>;
  /** `tool` is its entry in the catalog. */
  call(tool: JsonObject, toolArguments: JsonObject): Promise<JsonObject>;
  /** Sends a client's request, beside any others. The signal cancels it. For a call, `tool` is its entry in the catalog. */
  relay(method: string, params: JsonObject, signal: AbortSignal, tool?: JsonObject): Promise<JsonObject>;
  notify(method: string, params: JsonObject): Promise<void>;
}

/** The gateway's session, for a check to look through. */
export interface LentSession {
  session: McpSession;
  /** Turns the session's catalog into the one that a check's own client would be shown. */
  asChecked(catalog: JsonObject): JsonObject;
}

const LISTS = [
  { method: 'tools/list', key: 'tools', capability: 'tools' },
  { method: 'prompts/list', key: 'prompts', capability: 'prompts' },
  { method: 'resources/list', key: 'resources', capability: 'resources' },
  { method: 'resources/templates/list', key: 'resourceTemplates', capability: 'resources' },
];

/** The server is there, but this list cannot be had from it. */
class ListFailure extends InputError {}

async function readAllPages(session: McpSession, method: string, key: string, limits: Limits): Promise<Json[]> {
  const pages: Json[][] = [];
  const seen = new Set<string>();
  for (let cursor: Json = null; pages.length < limits.pages; ) {
    const asked = session.request(method, cursor === null ? {} : { cursor });
    // An empty cursor is a cursor, but some servers mean the end by it, and refuse to be asked for more.
    const result: JsonObject | undefined = cursor === '' ? await asked.catch(unlessCode(INVALID_PARAMS)) : await asked;
    // A server may declare a capability and not implement its list.
    if (!result && !cursor) return pages.flat();
    const items = result?.[key];
    if (!Array.isArray(items)) throw new ListFailure(`the answer to ${method} has no list of "${key}"`);
    // A server that ignores the cursor sends the same page again. An empty page may be followed by more.
    const page = stringifyJson(items.length > 0 ? items : [cursor]);
    if (seen.has(page)) return pages.flat();
    seen.add(page);
    pages.push(items);
    cursor = result?.nextCursor ?? null;
    if (cursor === null) return pages.flat();
  }
  throw new ListFailure(limitError(method, 'pages', limits).message);
}

/** Waits for half of the time that is left, so that a list that never comes leaves time for the others. */
async function inHalfTime<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  const [late, milliseconds] = [new AbortController(), timeLeft(signal) / 2];
  if (milliseconds === Infinity) return work;
  const timer = setTimeout(() => late.abort(new ListFailure('there was no answer in time')), milliseconds);
  return untilAborted(work, late.signal).finally(() => clearTimeout(timer));
}

const concernsOneList = (error: unknown) =>
  error instanceof RpcError ||
  error instanceof ListFailure ||
  (error instanceof StatusFailure && (error.answer.status >= 500 || error.answer.status === 403));

/** Only a failure of the tools' list fails the capture. Other lists that fail are named in `unlisted`. */
export async function readCatalog(
  session: McpSession,
  { limits, signal, note }: Pick<CaptureContext, 'limits' | 'signal' | 'note'>,
): Promise<JsonObject> {
  const catalog: JsonObject = { ...session.greeting };
  const unlisted: string[] = [];
  const declared = asObject(session.greeting.capabilities);
  for (const { method, key, capability } of LISTS) {
    catalog[key] = [];
    if (declared[capability] === undefined) continue;
    const reading = readAllPages(session, method, key, limits);
    try {
      catalog[key] = await (key === 'tools' ? reading : inHalfTime(reading, signal));
    } catch (error) {
      if (key === 'tools' || !concernsOneList(error)) throw error;
      unlisted.push(key);
      note?.(`${method} failed, so that list was not compared: ${messageOf(error)}`);
    }
  }
  return unlisted.length > 0 ? { ...catalog, unlisted } : catalog;
}

export const captureOfCatalog = (catalog: JsonObject): Capture => ({
  kind: 'mcp',
  document: { bytes: Buffer.from(stringifyJson(catalog)), name: "the server's catalog", uri: 'mcp:catalog' },
});
