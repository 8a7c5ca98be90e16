import { safeMessage, Visit } from '../check/capture-session.ts';
import type { Monitor } from '../check/check.ts';
import { assessMappings, keepSamples, refuseBlindness, refuseBreaks } from '../check/mappings/assess.ts';
import type { Instance } from '../config/load.ts';
import { causesOf } from '../model/causes.ts';
import type { Approval } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import { reaches } from '../model/finding.ts';
import type { Outcome } from '../model/instance.ts';
import type { MappingReport } from '../model/mapping.ts';
import { baselinePath } from '../workspace/baseline.ts';

export interface ApprovalRequest extends Omit<Approval, 'at'> {
  /** The hash of the snapshot that the approver saw, or its start. */
  expect?: string;
  /** Approve although mappings are broken. */
  force?: boolean;
  /** The token that asks, where `by` is only what the request says. */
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

/** Whether a snapshot that someone looked at had every finding, from warning up, that the source has now. */
async function wasSeen(
  { parts }: Monitor,
  { id }: Instance,
  snapshot: string,
  { findings, baseline }: Outcome,
): Promise<boolean> {
  if (baseline && !reaches(findings, 'warning')) return true;
  const incidents = (await parts.store?.incidents.unresolvedOf([id])) ?? [];
  return incidents
    .filter((incident) => incident.baseline === baseline?.hash)
    .flatMap(({ snapshots }) => Object.entries(snapshots))
    .some(
      ([hash, seen]) =>
        hash.startsWith(snapshot) && causesOf({ findings, mappings: [] }).every((cause) => seen.includes(cause)),
    );
}

/** Captures an instance and writes its baseline. A refusal is a `failed` report. */
export async function approve(
  monitor: Monitor,
  instance: Instance,
  { expect, force, actor, ...approver }: ApprovalRequest,
): Promise<ApprovalReport> {
  const { id } = instance;
  const path = baselinePath(id);
  const visit = new Visit(instance, monitor.parts);
  try {
    if (expect !== undefined && expect.length < SHORTEST_HASH)
      throw new InputError(`the expected hash needs at least ${SHORTEST_HASH} characters`);
    const approval = { ...approver, at: new Date().toISOString() };
    const { outcome, baselineText, material, ready } = await visit.run((each, context) =>
      monitor.analyseAfresh(each, context, visit, approval),
    );
    if (
      expect !== undefined &&
      !outcome.snapshot.startsWith(expect) &&
      !(await wasSeen(monitor, instance, expect, outcome))
    ) {
      throw new InputError(
        `the source has changed: it is now ${outcome.snapshot}, not ${expect}. Check it again before approving`,
      );
    }
    const assessments = await assessMappings(monitor.parts, ready, outcome, material);
    if (!force) {
      refuseBreaks(assessments, id);
      await refuseBlindness(monitor.parts, ready, outcome, assessments);
    }
    if (baselineText !== undefined) await monitor.parts.workspace.files.write(path, baselineText);
    await keepSamples(monitor.parts, ready, assessments);
    const detail = `${outcome.snapshot}${force ? ', forced' : ''}`;
    await monitor.parts.store?.audit.add({
      actor: actor ?? approver.by,
      action: 'approve',
      target: id,
      note: approver.note,
      detail,
    });
    const mappings = assessments.map(({ report }) => report);
    return { id, result: baselineText === undefined ? 'unchanged' : 'approved', path, ...outcome, mappings };
  } catch (error) {
    return { id, result: 'failed', path, error: safeMessage(error, visit) };
  }
}
