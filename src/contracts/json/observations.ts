import { asObject, type Json, type JsonObject, mapValues } from '../../model/json.ts';
import { type InferOptions, inferShape } from '../../schema/samples/infer.ts';
import { shapeToJson } from '../../schema/samples/shape.ts';
import type { PagingSeen } from './paging.ts';

/** What one probe saw. It holds live values, and lives only until its shape is taken. */
export interface Observation {
  status: number;
  mediaType?: string;
  data?: Json;
  /** `unread` is a body in a format that has no shape. */
  body?: 'xml' | 'unread' | undefined;
  paging?: PagingSeen | undefined;
  /** The operation that describes it, and the vendor's own body where `data` is no longer that. */
  spec?: { target: string; operation: string; body?: Json };
}

/** The contract of an `api` source, given its observations by probe. */
export function readObservations(observations: Json, options: InferOptions): JsonObject {
  const subjects = mapValues(asObject(observations), (observation) => {
    const { status = null, mediaType, data, body, paging } = asObject(observation);
    return {
      status,
      ...(mediaType !== undefined && { mediaType }),
      ...(body !== undefined && { body }),
      ...(paging !== undefined && { paging }),
      ...(data !== undefined && { shape: shapeToJson(inferShape([data], options)) }),
    };
  });
  return { subjects };
}
