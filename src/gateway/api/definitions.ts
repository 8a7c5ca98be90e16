import { asObject, type Json, type JsonObject, own } from '../../model/json.ts';
import { jsonSchemaOfSamples } from '../../schema/samples/schemas.ts';
import type { ProbeTool } from '../../sources/api/tools.ts';

const MOST_RECORDS = 1000;

const pagingOf = (pageSize: number): JsonObject => ({
  limit: {
    type: 'integer',
    minimum: 1,
    maximum: Math.max(MOST_RECORDS, pageSize),
    default: pageSize,
    description: 'The most records to return',
  },
  next_cursor: { type: 'string', description: 'The next_cursor of the call before, to go on where it ended' },
});

/** A probe as an MCP tool. `baseline` is the approved contract, which has the shape of each watched probe's responses. */
export function definitionOf(
  { name, description, properties, required, isReadOnly, pageSize }: ProbeTool,
  baseline: Json | undefined,
): JsonObject {
  const { shape } = asObject(own(asObject(asObject(baseline).subjects), name));
  return {
    name,
    description,
    inputSchema: {
      type: 'object',
      properties: { ...properties, ...(pageSize && pagingOf(pageSize)) },
      required,
      additionalProperties: false,
    },
    outputSchema: {
      type: 'object',
      properties: {
        data: { description: 'The response after its mapping' },
        // It informs and does not bind: clients refuse a result that does not fit, also after a repair has made `data` right.
        remote_data: {
          description: "The vendor's own response",
          ...(shape !== undefined && { anyOf: [jsonSchemaOfSamples(shape), {}] }),
        },
        ...(pageSize && { next_cursor: { type: ['string', 'null'], description: 'Null after the last record' } }),
      },
      required: ['data', 'remote_data'],
    },
    annotations: { readOnlyHint: isReadOnly, openWorldHint: true },
  };
}
