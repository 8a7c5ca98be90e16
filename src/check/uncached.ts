import type { Analysis, BaselineFile } from '../analysis/analyse.ts';
import { readCapture } from '../analysis/one-off.ts';
import { withDeadline } from '../concurrency/deadline.ts';
import { type Instance, type ResolvedInstance, requireResolved } from '../config/instance.ts';
import { chooseSubject } from '../contracts/bodies.ts';
import { WHOLE } from '../contracts/kind.ts';
import type { Reading } from '../contracts/read.ts';
import type { Approval } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import type { Outcome } from '../model/instance.ts';
import { type Capture, type CaptureContext, NO_PARTS } from '../sources/source.ts';
import { analysisJobOf, runAnalysis } from './analyse.ts';
import { type CaptureSession, fetchSource, withCaptureSession } from './capture-session.ts';
import { readBaselines, readInputs } from './inputs.ts';
import { type Assessment, assessMappings } from './mappings/assess.ts';
import type { Services } from './services.ts';

// Captures for other purposes than a check, such as approving and repairing. None of them uses the cache.

/** Captures and compares. With an approval, it also gives the baseline to write. */
export async function analyseNow(
  instance: ResolvedInstance,
  context: CaptureContext,
  session: CaptureSession,
  approval?: Approval,
): Promise<Analysis> {
  const capture = await fetchSource(instance, context);
  const inputs = await readInputs(session.services, instance);
  const job = { ...analysisJobOf(instance, capture, session), ...inputs, approval };
  return runAnalysis(job, capture.fetchPart, context, session);
}

/** Captures without comparing, and gives the subjects, the deprecations and the packed snapshot. */
export async function describeNow(
  instance: ResolvedInstance,
  context: CaptureContext,
  session: CaptureSession,
): Promise<Analysis> {
  const capture = await fetchSource(instance, context);
  const { specs } = await readBaselines(session.services.workspace.files, instance);
  const job = { ...analysisJobOf(instance, capture, session), specs, mapped: [], stored: '', listsSubjects: true };
  return runAnalysis(job, capture.fetchPart, context, session);
}

/** Captures, and assesses the instance's mappings against that capture. */
export async function assessNow(services: Services, instance: Instance): Promise<Assessment[]> {
  const { outcome, mappingInputs } = await withCaptureSession(services, instance, analyseNow);
  if (!outcome.baseline)
    throw new InputError(`${instance.id} has no baseline yet. Make one with: driftmend approve ${instance.id}`);
  return assessMappings(services, requireResolved(instance), outcome, mappingInputs);
}

/** Captures, and gives the contract with the bodies of one subject: the wanted one, or else the only one. */
export function sampleNow(services: Services, instance: Instance, wanted: string | undefined) {
  return withCaptureSession(services, instance, async (resolved, context, session) => {
    const capture = await fetchSource(resolved, context);
    const { specs } = await readBaselines(services.workspace.files, resolved);
    const analyse = (subject: string) =>
      runAnalysis(
        { ...analysisJobOf(resolved, capture, session), specs, mapped: [subject], listsSubjects: true },
        capture.fetchPart,
        context,
        session,
      );
    const first = await analyse(wanted ?? WHOLE);
    const names = first.subjects?.map(({ name }) => name) ?? [];
    const subject = chooseSubject(names.length > 0 ? names : [WHOLE], wanted);
    const { mappingInputs } = subject === (wanted ?? WHOLE) ? first : await analyse(subject);
    if (!mappingInputs) throw new InputError(`${instance.id} gave no contract to write a mapping for`);
    return { subject, contract: mappingInputs.after, bodies: mappingInputs.samples.get(subject) ?? [] };
  });
}

/** Captures, and parses the contract in this thread. It needs no baseline. */
export function readContractNow(services: Services, instance: Instance): Promise<Reading> {
  return withCaptureSession(services, instance, async (resolved, context, session) => {
    const capture = await fetchSource(resolved, context);
    return readCapture(capture, analysisJobOf(resolved, capture, session).read);
  });
}

/** Compares with a baseline what the gateway has captured. */
export async function compareCapture(
  { analyse, stop }: Services,
  instance: ResolvedInstance,
  session: CaptureSession,
  capture: Capture,
  baseline: BaselineFile | undefined,
): Promise<Outcome> {
  // Reading the code for each response would cost too much, and without it `uses` is only a part of the usage.
  const { uses, code } = instance.settings;
  const job = { ...analysisJobOf(instance, capture, session), mapped: [], baseline, consumers: code ? {} : { uses } };
  const { outcome } = await withDeadline(instance.settings.limits, (signal) => analyse(job, NO_PARTS, signal), stop);
  return outcome;
}
