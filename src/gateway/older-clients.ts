import { asArray, asObject, isObject, type JsonObject, omit } from '../model/json.ts';
import { stringifyJson } from '../text/stringify.ts';

// Up to 2025-11-25, a tool's input and output are objects, and clients reject the whole list for one tool that differs.

export function toolForOlderClients(tool: JsonObject): JsonObject {
  const { inputSchema, outputSchema } = tool;
  const loadable =
    asObject(inputSchema).type === 'object'
      ? tool
      : { ...tool, inputSchema: { ...asObject(inputSchema), type: 'object' } };
  return outputSchema === undefined || asObject(outputSchema).type === 'object'
    ? loadable
    : omit(loadable, ['outputSchema']);
}

/** Structured content that is no object goes as JSON text, which servers usually send beside it anyway. */
export function resultForOlderClients(result: JsonObject): JsonObject {
  const { structuredContent, content } = result;
  if (structuredContent === undefined || isObject(structuredContent)) return result;
  const [blocks, text] = [asArray(content), stringifyJson(structuredContent)];
  const isThere = structuredContent === null || blocks.some((block) => asObject(block).text === text);
  return { ...omit(result, ['structuredContent']), content: isThere ? blocks : [...blocks, { type: 'text', text }] };
}
