import type { MappingInputs } from '../../analysis/mapping-inputs.ts';
import type { ResolvedInstance } from '../../config/instance.ts';
import type { MendJob } from '../../mapping/judge.ts';
import { redacted } from '../../mapping/redact.ts';
import { underRoot } from '../../mapping/root.ts';
import type { Contract } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import { type Finding, reaches } from '../../model/finding.ts';
import type { Outcome } from '../../model/instance.ts';
import type { Json } from '../../model/json.ts';
import {
  type EffectiveMapping,
  isBroken,
  type MappingReport,
  type MappingVersion,
  type Proposal,
} from '../../model/mapping.ts';
import type { Mend } from '../../model/mend.ts';
import { safeMessage } from '../../text/safe-message.ts';
import { sha256 } from '../../text/stringify.ts';
import { readVersions } from '../../workspace/mapping-files.ts';
import type { Services } from '../services.ts';
import { effectiveMapping, settingsOf } from './effective.ts';
import { type KeptSample, KeptSamples } from './kept-samples.ts';

/** What one capture means for one mapping. */
export interface Assessment {
  report: MappingReport;
  proposal?: Proposal;
  /** What accepting the proposal needs. Absent where the mapping could not be assessed. */
  context?: { mapping: EffectiveMapping; job: MendJob; bodies: Json[]; snapshot: string; baseline: string };
}

const EARLIER_TRIED = 4;
const REVERTED = 'it was repaired for a change that the vendor has since reverted. Roll it back';

/**
 * The texts that a mapping had since a person last edited it, to go back to if the vendor undoes a change. An older text
 * is left out: it could agree on the samples, and still lack what that edit was for.
 */
function beforeRepairs(versions: readonly MappingVersion[], source: string): string[] {
  if (versions.at(-1)?.expression !== source) return [];
  const lastEdit = versions.findLastIndex(({ cause }) => cause !== 'repair');
  const since = versions.slice(Math.max(0, lastEdit));
  return [...new Set(since.map(({ expression }) => expression))]
    .filter((text) => text !== source)
    .slice(0, EARLIER_TRIED);
}

function findingsBehind({ breaks }: Mend, { subject, root }: EffectiveMapping, findings: readonly Finding[]): string[] {
  const plain = (path: string) => `${path.replaceAll('[]', '').replace(/^\.|^\$$/, '')}.`.replace(/^\.$/, '');
  const paths = breaks.map(({ path }) => plain(path).slice(root === undefined ? 0 : root.length + 1));
  const touches = (at: string) => paths.some((path) => path.startsWith(at) || at.startsWith(path));
  return findings
    .filter(
      ({ subjects, path = '', alsoAt = [] }) =>
        subjects.includes(subject) && [path, ...alsoAt].map(plain).some(touches),
    )
    .map(({ id }) => id);
}

/** The old and the new bodies to run a mapping on. Without any, it is assessed against the contracts alone. */
function samplesFor(bodies: Json[], kept: KeptSample | undefined, before: Contract, hasBaseline: boolean) {
  if (kept) return { before: kept.bodies, after: redacted(bodies, kept.redact, kept.salt, kept.bodies).bodies };
  if (bodies.length === 0) return undefined;
  // A plain document's baseline holds its values, so it is a sample itself.
  if (before.kind === 'document') return { before: [before.content], after: bodies };
  return hasBaseline ? undefined : { before: bodies, after: bodies };
}

async function assessOne(
  services: Services,
  instance: ResolvedInstance,
  name: string,
  outcome: Outcome,
  mappingInputs: MappingInputs,
): Promise<Assessment> {
  const { workspace, vault, threads, stop } = services;
  const mapping = await effectiveMapping(workspace.files, instance, name);
  const { expression: source, ...identity } = mapping;
  const { subject, direction, root, file } = mapping;
  const baseline = outcome.baseline?.hash ?? outcome.snapshot;
  const keptSamples = new KeptSamples(vault, instance, baseline);
  const bodies = direction === 'output' ? (mappingInputs.samples.get(subject) ?? []) : [];
  const kept = bodies.length > 0 && outcome.baseline ? await keptSamples.sampleFor(mapping) : undefined;
  // The versions file says which snapshot the mapping was repaired for, also on a machine that has no samples.
  const versions = await readVersions(workspace.files, file);
  const { snapshot: repairedFor, at: writtenAt = '' } =
    versions.findLast(({ expression }) => expression === source) ?? {};
  const { after } = mappingInputs;
  const before = repairedFor === outcome.snapshot ? after : (mappingInputs.before ?? after);
  const samples = samplesFor(bodies, kept, before, outcome.baseline !== undefined);
  const rooted = (list: Json[]) => list.map((body) => underRoot(body, root));
  const job: MendJob = {
    source,
    sides: samples
      ? { samples: { before: rooted(samples.before), after: rooted(samples.after) } }
      : { before, after, subject, direction, root },
    original: kept?.expression === source ? undefined : kept?.expression,
    mayBeAhead: true,
    earlier: beforeRepairs(versions, source),
  };
  const judged = await threads.mend('judge', job, instance.settings.limits, stop).catch((error: unknown) => {
    throw error instanceof InputError && error.message.startsWith('line ')
      ? new InputError(`${file}, ${error.message}`)
      : error;
  });
  const wasRepairedSinceApproval =
    repairedFor !== undefined && repairedFor !== baseline && writtenAt > (outcome.baseline?.at ?? writtenAt);
  const vendorReverted = wasRepairedSinceApproval && outcome.snapshot === baseline;
  const result: Mend =
    vendorReverted && !kept ? { ...judged, status: 'review', evidence: undefined, reason: REVERTED } : judged;
  // Samples are kept for each text of a mapping. The first are taken only from a capture without drift.
  const lacksSample = kept ? kept.expression !== source : !reaches(outcome.findings, 'warning');
  if (result.status === 'unaffected' && lacksSample && outcome.baseline) await keptSamples.keep(mapping, bodies);

  const { preview: _live, ...verdict } = result;
  const id = sha256([instance.id, name, source, result.status, result.expression].join('\0')).slice(0, 16);
  const report = {
    ...identity,
    ...verdict,
    repairedFor,
    checkedWith: samples ? ('samples' as const) : ('shapes' as const),
    findings: findingsBehind(result, mapping, outcome.findings),
  };
  const context = { mapping, job, bodies, snapshot: outcome.snapshot, baseline };
  if (!isBroken(result)) return { report, context };
  const shown = instance.settings.samples.keep ? result : verdict;
  return {
    report: { ...report, proposal: id },
    context,
    proposal: { id, target: instance.id, mapping: name, file, current: source, state: 'open', ...shown },
  };
}

/** Assesses each of an instance's mappings. One that cannot be assessed gets the status `error`, and the others go on. */
export async function assessMappings(
  services: Services,
  instance: ResolvedInstance,
  outcome: Outcome,
  mappingInputs: MappingInputs | undefined,
): Promise<Assessment[]> {
  const assessments: Assessment[] = [];
  if (!mappingInputs) return assessments;
  for (const name of Object.keys(instance.settings.mappings)) {
    const failed = (error: unknown): Assessment => ({
      report: {
        name,
        ...settingsOf(instance, name),
        status: 'error',
        findings: [],
        error: safeMessage(error, instance),
      },
    });
    assessments.push(await assessOne(services, instance, name, outcome, mappingInputs).catch(failed));
  }
  return assessments;
}
