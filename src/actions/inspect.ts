import { captureOnce, type OneOffContext, type OneOffOptions, readCapture } from '../analysis/one-off.ts';
import { jsonBodyOf, lifecycleOf, ResponseSightings } from '../check/notices/responses.ts';
import { compareContracts } from '../contracts/compare.ts';
import { type ReadRequest, snapshotOf } from '../contracts/read.ts';
import { loadKind } from '../contracts/registry.ts';
import { declaredIn } from '../lifecycle/declared/index.ts';
import { composeNotices } from '../lifecycle/notices.ts';
import type { Kind, SubjectSummary } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import type { Notice, Sighting } from '../model/notice.ts';

export interface InspectReport {
  kind?: Kind;
  snapshot?: string;
  status?: number;
  subjects: SubjectSummary[];
  lifecycle: Lifecycle;
  notices: Notice[];
  notes: string[];
  error?: string;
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
    notices: [],
    notes: [],
  };
  const responses = new ResponseSightings([]);
  const noticesWith = (declared: Sighting[]) =>
    composeNotices([...responses.all([], true), ...declared], {}, new Date());
  try {
    const capture = await captureOnce(source, options, context, (response) => {
      report.status = response.status;
      report.kind = jsonBodyOf(response) === undefined ? undefined : 'json';
      report.lifecycle = lifecycleOf(response, options.headers);
      responses.note(response, options.headers, undefined);
    });
    const reading = await readCapture(capture, read);
    // Comparing a contract with itself follows every reference, and so finds those that lead nowhere.
    const { notes } = await compareContracts(reading, reading, { today: '' });
    const declared = await declaredIn(reading);
    const retired = new Set(declared.map(({ key }) => key));
    return {
      ...report,
      notices: noticesWith(declared),
      kind: reading.kind,
      snapshot: (await snapshotOf(reading)).hash,
      subjects: (await loadKind(reading.kind))
        .subjects(reading.content)
        .map(({ name }) => ({ name, deprecated: retired.has(name) || undefined })),
      notes: [...reading.notes, ...notes.map((note) => note.replace('in both contracts, ', ''))],
    };
  } catch (error) {
    if (report.status === undefined || !(error instanceof InputError)) throw error;
    return { ...report, notices: noticesWith([]), error: error.message };
  }
}
