import { WHOLE } from '../contracts/kind.ts';
import { sampledResults } from '../contracts/mcp/results.ts';
import { parseRaw, type RawDocument, type ReadRequest } from '../contracts/read.ts';
import type { Contract, Kind } from '../model/contract.ts';
import { asObject, type Json, own } from '../model/json.ts';
import { decodeText } from '../text/decode.ts';

import { redactData } from '../text/redaction.ts';

/** What assessing an instance's mappings takes from a capture. It holds live values, and is never stored as it is. */
export interface MappingInputs {
  before: Contract | undefined;
  after: Contract;
  /** The bodies that each subject gave, where the source has any. */
  samples: Map<string, Json[]>;
}

export async function samplesIn(
  raw: RawDocument,
  kind: Kind,
  subjects: readonly string[],
  request: ReadRequest,
): Promise<MappingInputs['samples']> {
  if (kind !== 'json' && kind !== 'document' && kind !== 'mcp') return new Map();
  const text = redactData(decodeText(raw.bytes, raw.name, raw.charset), request.secrets ?? []);
  const { value } = await parseRaw(text, raw, request.limits);
  const bodiesOf = (subject: string): Json[] => {
    if (kind === 'mcp') return sampledResults(asObject(value), subject, request.limits);
    if (!raw.holdsObservations) return subject === WHOLE ? [value] : [];
    const { data } = asObject(own(asObject(value), subject));
    return data === undefined ? [] : [data];
  };
  return new Map(subjects.map((subject) => [subject, bodiesOf(subject)]));
}
