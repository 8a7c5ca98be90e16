import { asArray, asObject, asString, isObject, type Json, type JsonObject } from '../model/json.ts';

/** A snapshot file of GatePOST. */
export interface GatepostSnapshot {
  metadata: JsonObject;
  schema: Json;
}

export function gatepostSnapshotIn(document: Json): GatepostSnapshot | undefined {
  const { metadata, schema } = asObject(document);
  return isObject(metadata) && metadata.approved_at_epoch_ms !== undefined && schema !== undefined
    ? { metadata, schema }
    : undefined;
}

export const isStdioContract = (document: Json): boolean => asObject(document).baselineType === 'mcp_stdio_contract';

/** The contract in one of GatePOST's files, in the form that a capture gives. Any other document stays as it is. */
export function withoutGatepostWrapping(document: Json): Json {
  const inner = gatepostSnapshotIn(document)?.schema ?? document;
  if (!isStdioContract(inner)) return inner;
  const { initialize, tools, toolCallSamples } = asObject(inner);
  const samples = asArray(toolCallSamples);
  return {
    ...asObject(initialize),
    tools: asObject(tools).tools ?? tools ?? [],
    ...(samples.length > 0 && { toolCallSamples: samples }),
  };
}

/** The calls whose results a snapshot of an MCP server holds, as a source's `calls`. */
export const sampledCallsIn = ({ schema }: GatepostSnapshot): JsonObject[] =>
  asArray(asObject(schema).toolCallSamples)
    .map(asObject)
    .map(({ name, arguments: given }) => ({ tool: asString(name) ?? '', arguments: asObject(given) }));
