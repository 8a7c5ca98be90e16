import { compareContracts } from '../contracts/compare.ts';
import { type ReadRequest, snapshotOf } from '../contracts/read.ts';
import { loadKind } from '../contracts/registry.ts';
import { readLifecycle } from '../lifecycle/response.ts';
import type { Kind, SubjectSummary } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import type { Json } from '../model/json.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import type { HttpResponse } from '../net/request.ts';
import { decodeText } from '../text/decode.ts';
import { captureOnce, type OneOffContext, type OneOffOptions, readCapture } from './one-off.ts';

export interface InspectReport {
  kind?: Kind;
  snapshot?: string;
  status?: number;
  subjects: SubjectSummary[];
  lifecycle: Lifecycle;
  notes: string[];
  error?: string;
}

/** A signal in a body is a short field of a short answer; a whole spec is not searched. */
const LARGEST_SIGNAL_BODY = 1024 * 1024;

function jsonBodyOf({ bytes }: HttpResponse): Json | undefined {
  try {
    return bytes.length > LARGEST_SIGNAL_BODY ? undefined : JSON.parse(decodeText(bytes, 'the response'));
  } catch {
    return undefined;
  }
}

/** Captures once. An HTTP error still has its deprecation signals read: 410 is one. */
export async function inspect(
  source: string,
  options: OneOffOptions,
  read: ReadRequest,
  context: OneOffContext,
): Promise<InspectReport> {
  const report: InspectReport = {
    kind: undefined,
    subjects: [],
    lifecycle: { deprecated: false, links: [], evidence: [] },
    notes: [],
  };
  try {
    const capture = await captureOnce(source, options, context, (response) => {
      const { status, headers } = response;
      const body = jsonBodyOf(response);
      report.status = status;
      report.kind = body === undefined ? undefined : 'json';
      report.lifecycle = readLifecycle({
        url: response.url.href,
        requestHeaders: options.headers,
        status,
        headers,
        body,
      });
    });
    const reading = await readCapture(capture, read);
    // Comparing a contract with itself follows every reference, and so finds those that lead nowhere.
    const { notes } = await compareContracts(reading, reading, { today: '' });
    return {
      ...report,
      kind: reading.kind,
      snapshot: (await snapshotOf(reading)).hash,
      subjects: (await loadKind(reading.kind)).subjects(reading.content),
      notes: [...reading.notes, ...notes.map((note) => note.replace('in both contracts, ', ''))],
    };
  } catch (error) {
    if (report.status === undefined || !(error instanceof InputError)) throw error;
    return { ...report, error: error.message };
  }
}
