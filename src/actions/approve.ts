import { CaptureSession } from '../check/capture-session.ts';
import { type Assessment, assessMappings } from '../check/mappings/assess.ts';
import { KeptSamples } from '../check/mappings/kept-samples.ts';
import type { Services } from '../check/services.ts';
import { analyseNow } from '../check/uncached.ts';
import { type Instance, type ResolvedInstance, requireResolved } from '../config/instance.ts';
import { underRoot } from '../mapping/root.ts';
import { causesOf, isInTrouble } from '../model/causes.ts';
import type { Approval } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { reaches } from '../model/finding.ts';
import type { Outcome } from '../model/instance.ts';
import type { MappingReport } from '../model/mapping.ts';
import { emptyListNotes } from '../schema/samples/compare.ts';
import { safeMessage } from '../text/safe-message.ts';
import { stringifyJson } from '../text/stringify.ts';
import { baselinePath } from '../workspace/baseline.ts';
import { commitDecision } from './journal.ts';

export interface ApprovalRequest extends Omit<Approval, 'at'> {
  /** The hash of the snapshot that the approver saw, or its start. */
  expect?: string;
  /** Approve although mappings are broken. */
  force?: boolean;
  /** The name of the token that made the request, for the audit log. `by` is only what the request claims. */
  actor?: string;
}

export interface ApprovalReport extends Partial<Outcome> {
  id: string;
  result: 'approved' | 'unchanged' | 'failed';
  path: string;
  mappings?: MappingReport[];
  error?: string;
}

const SHORTEST_HASH = 10;

/** Whether the snapshot that the approver looked at already had every finding, from warning up, that the source has now. */
async function wasReviewed(
  { store }: Services,
  { id }: Instance,
  snapshot: string,
  { findings, baseline }: Outcome,
): Promise<boolean> {
  if (baseline && !reaches(findings, 'warning')) return true;
  const incidents = (await store?.incidents.unresolvedOf([id])) ?? [];
  return incidents
    .filter((incident) => incident.baseline === baseline?.hash)
    .flatMap(({ snapshots }) => Object.entries(snapshots))
    .some(
      ([hash, seen]) =>
        hash.startsWith(snapshot) && causesOf({ findings, mappings: [] }).every((cause) => seen.includes(cause)),
    );
}

/** Refuses a baseline that breaks a mapping, as from then on nothing would report the break. */
function refuseBrokenMappings(assessments: readonly Assessment[], instance: string): void {
  const describe = ({ name, error, reason, breaks = [] }: MappingReport) => {
    const broken = breaks.map(({ path, change }) => `${path}: ${change}`).join('; ');
    return `${name} (${error ?? (broken || reason)})`;
  };
  const faults = assessments
    .map(({ report }) => report)
    .filter(isInTrouble)
    .map(describe);
  if (faults.length > 0)
    throw new InputError(
      `with this baseline, mappings are broken: ${faults.join(', ')}. Correct them, see what "driftmend mend ${instance}" proposes, or approve with --force`,
    );
}

/** Refuses a baseline whose lists are empty where a mapping reads them, as no later break could show against it. */
async function refuseEmptyOutputs(
  { threads }: Services,
  { settings }: ResolvedInstance,
  outcome: Outcome,
  assessments: readonly Assessment[],
): Promise<void> {
  const [note] = emptyListNotes(outcome.notes);
  if (!note) return;
  for (const { context } of assessments) {
    if (!context?.bodies.length) continue;
    const { expression, root, name } = context.mapping;
    const outputs = await Promise.all(
      context.bodies.map((body) => threads.evaluate(expression, underRoot(body, root), settings.limits)),
    );
    if (outputs.every((output) => output === undefined || /^[[\]{}]*$/.test(stringifyJson(output))))
      throw new InputError(
        `the mapping ${name} yields nothing on this capture: ${note}. Approve when there are records, or with --force`,
      );
  }
}

/** Captures an instance and writes its baseline. A refusal is a `failed` report. */
export async function approve(
  services: Services,
  instance: Instance,
  { expect, force, actor, ...approver }: ApprovalRequest,
): Promise<ApprovalReport> {
  const { id } = instance;
  const path = baselinePath(id);
  const session = new CaptureSession(instance, services);
  try {
    if (expect !== undefined && expect.length < SHORTEST_HASH)
      throw new InputError(`the expected hash needs at least ${SHORTEST_HASH} characters`);
    const approval = { ...approver, at: new Date().toISOString() };
    const { outcome, baselineText, mappingInputs } = await session.run((known, context) =>
      // What someone has reviewed is captured again in the same way.
      analyseNow(known, { ...context, startsAfresh: expect === undefined }, session, approval),
    );
    const hasChanged = expect !== undefined && !outcome.snapshot.startsWith(expect);
    if (hasChanged && !(await wasReviewed(services, instance, expect, outcome))) {
      throw new InputError(
        `the source has changed: it is now ${outcome.snapshot}, not ${expect}. Check it again before approving`,
      );
    }
    const resolved = requireResolved(instance);
    const assessments = await assessMappings(services, resolved, outcome, mappingInputs);
    if (!force) {
      refuseBrokenMappings(assessments, id);
      await refuseEmptyOutputs(services, resolved, outcome, assessments);
    }
    await commitDecision(services, new Map(baselineText === undefined ? [] : [[path, baselineText]]), {
      actor: actor ?? approver.by,
      action: 'approve',
      target: id,
      note: approver.note,
      detail: `${outcome.snapshot}${force ? ', forced' : ''}`,
    });
    // After a crash here, the next clean check keeps the samples.
    for (const { context } of assessments)
      if (context)
        await new KeptSamples(services.vault, resolved, context.snapshot).keep(context.mapping, context.bodies, true);
    const mappings = assessments.map(({ report }) => report);
    return { id, result: baselineText === undefined ? 'unchanged' : 'approved', path, ...outcome, mappings };
  } catch (error) {
    return { id, result: 'failed', path, error: safeMessage(error, session) };
  }
}
