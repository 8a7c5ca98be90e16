import { asArray, asObject, asString, type Json, type JsonObject } from '../model/json.ts';
import { DEFAULT_LIMITS } from '../model/limits.ts';
import { parseJson } from '../text/parse.ts';
import { type Errand, REDACTED_META } from './backend.ts';
import type { Gateway } from './gateway.ts';
import { Refusal } from './refusal.ts';
import type { Limit } from './scope.ts';

/** The tools as mcp-gateway lists them, for frameworks without MCP. */
export async function manifestOf(gateway: Gateway, limit: Limit): Promise<JsonObject> {
  const tools = (await gateway.list('tools', limit)).map(({ name, description = '', inputSchema = {} }) => ({
    name: name ?? null,
    method: 'POST',
    path: `/gateway/${gateway.instance.id}/tools/${encodeURIComponent(asString(name) ?? '')}`,
    description,
    input_schema: inputSchema,
  }));
  return { tools };
}

/** A tool's text, as JSON where it parses. A result that is not only text is given as its structured content, or as it is. */
export async function callPlainly(gateway: Gateway, name: string, args: Json, limit: Limit, errand: Errand) {
  const { result, headers: quota } = await gateway.call({ name, arguments: args }, limit, errand);
  const wasRedacted = Object.keys(REDACTED_META).some((key) => key in asObject(result._meta));
  const headers = { ...quota, ...(wasRedacted && { 'driftmend-redacted': 'true' }) };
  const blocks = asArray(result.content).map(asObject);
  const text = blocks.flatMap((block) => asString(block.text) ?? []).join('\n');
  if (result.isError === true) throw new Refusal('upstream_error', text || 'The tool reported an error');
  if (blocks.length === 0 || blocks.some(({ type }) => type !== 'text'))
    return { headers, body: result.structuredContent ?? { content: blocks } };
  return {
    headers,
    body: await parseJson(text, 'the result', DEFAULT_LIMITS).catch(() => result.structuredContent ?? { result: text }),
  };
}
