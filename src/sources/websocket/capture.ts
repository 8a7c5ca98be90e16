import { randomUUID } from 'node:crypto';
import { InputError } from '../../model/errors.ts';
import { asArray, asObject, asString, isObject, type Json, type JsonObject, omit } from '../../model/json.ts';
import type { Limits } from '../../model/limits.ts';
import { Connection, type ConnectionSettings } from '../../net/connection.ts';
import { fillUrl } from '../../net/templates.ts';
import { parseIfJson } from '../../text/parse.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { type Capture, type CaptureContext, scopeOf } from '../source.ts';
import { schemaOfAnnotation } from './python-types.ts';
import { ask } from './socket.ts';

const LIST_TOOLS = 'list_tools_available';

/** PyMCP lists a tool's arguments as `{name, type, required}`, with Python's annotation as the type. */
function toolOf(written: JsonObject): JsonObject {
  if (!Array.isArray(written.args)) return written;
  const all = asArray(written.args).map(asObject);
  const nameOf = ({ name }: JsonObject) => asString(name) ?? '';
  const properties = all.map((argument): [string, Json] => [
    nameOf(argument),
    schemaOfAnnotation(asString(argument.type) ?? 'any'),
  ]);
  const required = all.filter((argument) => argument.required !== false).map(nameOf);
  return {
    ...omit(written, ['args']),
    inputSchema: { type: 'object', properties: Object.fromEntries(properties), required },
  };
}

/** Gives nothing for a message that answers something else. */
function toolsIn(text: string, id: string, limits: Limits): JsonObject[] | undefined {
  const message = parseIfJson(text, "the server's message", limits);
  if (!isObject(message)) throw new InputError(`the server sent something other than a JSON object: ${text}`);
  const { status, header, body, error } = message;
  // A server that could not read the request does not know its id, so any error counts.
  if (status === 'error' || isObject(error)) {
    const cause = [asObject(error).code, asObject(error).message].flatMap((part) => asString(part) ?? []).join(': ');
    throw new InputError(`${LIST_TOOLS} failed: ${cause || 'the server gave no reason'}`);
  }
  if (asObject(header).correlation_id !== id) return undefined;
  const { result } = asObject(body);
  if (!Array.isArray(result) || !result.every(isObject))
    throw new InputError(`the answer to ${LIST_TOOLS} is not a list of tools`);
  return result.map(toolOf);
}

export async function captureWebsocket(
  url: string,
  settings: ConnectionSettings,
  context: CaptureContext,
): Promise<Capture> {
  // A WebSocket starts as an HTTP request, with the same credentials.
  const connection = await Connection.open(fillUrl(url, scopeOf(context)).replace(/^ws/i, 'http'), settings, context);
  const id = randomUUID();
  const question = JSON.stringify({ header: { correlation_id: id }, body: { tool: LIST_TOOLS, args: {} } });
  const tools = await ask(connection, question, (text) => toolsIn(text, id, context.limits), context);
  return {
    kind: 'mcp',
    document: { bytes: Buffer.from(stringifyJson({ tools })), name: "the server's tools", uri: 'mcp:catalog' },
  };
}
