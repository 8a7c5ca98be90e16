import type { Analysis, AnalysisJob } from '../analysis/analyse.ts';
import type { MappingInputs } from '../analysis/mapping-inputs.ts';
import type { Instance, ResolvedInstance } from '../config/instance.ts';
import type { FetchPart } from '../contracts/read.ts';
import { dayOf } from '../model/days.ts';
import { reaches } from '../model/finding.ts';
import type { InstanceReport, Outcome } from '../model/instance.ts';
import { type Capture, type CaptureContext, NO_PARTS } from '../sources/source.ts';
import type { Store, StoredCheck } from '../store/store.ts';
import { safeMessage } from '../text/safe-message.ts';
import type { CacheMiss, Reuse } from './cache.ts';
import type { CaptureSession } from './capture-session.ts';

/** What a check knows after its analysis stage, whether that ran, was reused or failed. */
export interface Analysed extends Omit<StoredCheck, 'check'> {
  cacheMiss?: CacheMiss | undefined;
  /** The arguments for `assessMappings`. Absent where the last check's assessment holds, or there is no capture. */
  toAssess?: [ResolvedInstance, Outcome, MappingInputs | undefined];
}

export function analysisJobOf(
  { id, settings }: ResolvedInstance,
  { document, kind }: Capture,
  { secrets, services }: CaptureSession,
): AnalysisJob {
  const { limits, maps, samples, errors, direction, ignore, rules } = settings;
  return {
    id,
    document,
    mapped: Object.values(settings.mappings).map(({ subject }) => subject),
    read: { kind: kind ?? settings.kind, limits, maps, redact: samples.redact, errors, secrets },
    compare: { direction, policy: { ignore, rules }, today: dayOf(new Date()), explain: services.explain },
  };
}

/** The job's notes may quote the vendor, so they are redacted. */
export async function runAnalysis(
  job: AnalysisJob,
  fetchPart: FetchPart | undefined,
  { signal }: CaptureContext,
  session: CaptureSession,
): Promise<Analysis> {
  const { outcome, ...rest } = await session.services.analyse(job, fetchPart ?? NO_PARTS, signal);
  return {
    ...rest,
    outcome: { ...outcome, notes: [...outcome.notes, ...session.notes].map((note) => session.redact(note)) },
  };
}

/** Tells the analysis which snapshots the store has, so that it packs only new ones. */
async function storedSnapshots(store: Store | undefined, last: StoredCheck | undefined) {
  if (!store) return {};
  const { snapshot = '', baseline } = last?.report ?? {};
  return { stored: (await store.hasSnapshot(snapshot)) ? snapshot : '', storedBaseline: baseline?.hash ?? '' };
}

export async function analyseForCheck(
  instance: ResolvedInstance,
  context: CaptureContext,
  session: CaptureSession,
  capture: Capture,
  { read, last, entry, miss }: Extract<Reuse, { level: 'nothing' }>,
): Promise<Analysed> {
  let hasOtherFiles = false;
  const fetchPart: FetchPart = (uri) => {
    hasOtherFiles = true;
    return (capture.fetchPart ?? NO_PARTS)(uri);
  };
  const stored = await storedSnapshots(session.services.store, last);
  const job = { ...analysisJobOf(instance, capture, session), ...read, ...stored };
  const { outcome, declared, mappingInputs, packed, packedBaseline } = await runAnalysis(
    job,
    fetchPart,
    context,
    session,
  );
  return {
    report: reportOf(instance.id, outcome),
    declared,
    packed,
    packedBaseline,
    // The other files of a split contract can change while the main one does not.
    cache: hasOtherFiles ? undefined : entry,
    cacheMiss: miss,
    toAssess: [instance, outcome, outcome.baseline && mappingInputs],
  };
}

export function reusedAnalysis({ last, entry, miss }: Extract<Reuse, { level: 'analysis' }>): Analysed {
  return { report: last.report, declared: last.declared ?? [], cache: entry, cacheMiss: miss };
}

export function failedAnalysis({ id }: Instance, session: CaptureSession, error: unknown): Analysed {
  const empty = { findings: [], ignored: [], notes: [], notices: [], mappings: [] };
  return { report: { id, state: 'unreachable', ...empty, error: safeMessage(error, session), steps: session.steps } };
}

function reportOf(id: string, outcome: Outcome): InstanceReport {
  const rest = { ...outcome, notices: [], mappings: [] };
  if (outcome.baseline) return { id, state: reaches(outcome.findings, 'warning') ? 'drifted' : 'trusted', ...rest };
  return { id, state: 'unapproved', ...rest, error: `it has no baseline yet. Make one with: driftmend approve ${id}` };
}
