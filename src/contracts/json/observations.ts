import { asObject, type Json, type JsonObject, mapValues } from '../../model/json.ts';
import { inferShape } from '../../schema/samples/infer.ts';
import { shapeToJson } from '../../schema/samples/shape.ts';

/** What one probe saw. It holds live values, and lives only until its shape is taken. */
export interface Observation {
  status: number;
  mediaType?: string;
  data?: Json;
  /** The operation that describes it, and the vendor's own body where `data` is no longer that. */
  spec?: { target: string; operation: string; body?: Json };
}

/** The contract of an `api` source, given its observations by probe. */
export function readObservations(observations: Json, maps: Record<string, boolean> | undefined): JsonObject {
  const subjects = mapValues(asObject(observations), (observation) => {
    const { status = null, mediaType, data } = asObject(observation);
    return {
      status,
      ...(mediaType !== undefined && { mediaType }),
      ...(data !== undefined && { shape: shapeToJson(inferShape([data], maps)) }),
    };
  });
  return { subjects };
}
