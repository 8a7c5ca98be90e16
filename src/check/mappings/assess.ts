import type { Material } from '../../analysis/mapping-inputs.ts';
import type { MendJob } from '../../mapping/judge.ts';
import { redacted } from '../../mapping/redact.ts';
import { InputError, messageOf } from '../../model/errors.ts';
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
import { emptyListNotes } from '../../schema/samples/compare.ts';
import { sha256, stringifyJson } from '../../text/stringify.ts';
import { readVersions } from '../../workspace/mapping-files.ts';
import { type Equipment, type Ready, safeMessage } from '../capture-session.ts';
import { effectiveMapping, settingsOf, underRoot } from './effective.ts';
import { KeptSamples } from './kept-samples.ts';

/** One mapping, judged against one capture. */
export interface Assessment {
  report: MappingReport;
  proposal?: Proposal;
  /** What accepting needs. Absent where the mapping could not be judged. */
  context?: { mapping: EffectiveMapping; job: MendJob; bodies: Json[]; snapshot: string; baseline: string };
}

const EARLIER_TRIED = 4;
const REVERTED = 'it was repaired for a change that the vendor has taken back. Roll it back';

/** The versions that only repairs lie between. One from before a person's edit could agree on the samples and still differ. */
function beforeRepairs(versions: readonly MappingVersion[], source: string): string[] {
  if (versions.at(-1)?.expression !== source) return [];
  const since = versions.slice(
    Math.max(
      0,
      versions.findLastIndex(({ cause }) => cause !== 'repair'),
    ),
  );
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

async function assessOne(
  equipment: Equipment,
  instance: Ready,
  name: string,
  outcome: Outcome,
  material: Material,
): Promise<Assessment> {
  const { workspace, vault, threads, stop } = equipment;
  const mapping = await effectiveMapping(workspace.files, instance, name);
  const { expression: source, ...identity } = mapping;
  const { subject, direction, root, file } = mapping;
  const baseline = outcome.baseline?.hash ?? outcome.snapshot;
  const kept = new KeptSamples(vault, instance, baseline);
  const bodies = direction === 'output' ? (material.samples.get(subject) ?? []) : [];
  const basis = bodies.length > 0 && outcome.baseline ? await kept.basisOf(mapping) : undefined;
  const { after } = material;
  // The history says what it was repaired for, also on a machine that has no samples.
  const versions = await readVersions(workspace.files, file);
  const { snapshot: repairedFor, at: writtenAt = '' } =
    versions.findLast(({ expression }) => expression === source) ?? {};
  const isAhead =
    repairedFor !== undefined && repairedFor !== baseline && writtenAt > (outcome.baseline?.at ?? writtenAt);
  const before = repairedFor === outcome.snapshot ? after : (material.before ?? after);
  const rooted = (list: Json[]) => list.map((body) => underRoot(body, root));
  const stored = before.kind === 'document' && bodies.length > 0 ? [before.content] : undefined;
  const samples = basis
    ? {
        before: rooted(basis.bodies),
        after: rooted(redacted(bodies, basis.redact, basis.salt, basis.bodies).bodies),
      }
    : (stored || !outcome.baseline) && bodies.length > 0 && { before: rooted(stored ?? bodies), after: rooted(bodies) };
  const job: MendJob = {
    source,
    sides: samples ? { samples } : { before, after, subject, direction, root },
    original: basis?.expression === source ? undefined : basis?.expression,
    mayBeAhead: true,
    earlier: beforeRepairs(versions, source),
  };
  const judged = await threads.mend('judge', job, instance.settings.limits, stop).catch((error: unknown) => {
    throw error instanceof InputError && error.message.startsWith('line ')
      ? new InputError(`${file}, ${error.message}`)
      : error;
  });
  const result: Mend =
    !basis && isAhead && outcome.snapshot === baseline
      ? { ...judged, status: 'review', evidence: undefined, reason: REVERTED }
      : judged;
  const unknownText = basis ? basis.expression !== source : !reaches(outcome.findings, 'warning');
  if (result.status === 'unaffected' && unknownText && outcome.baseline) await kept.keep(mapping, bodies);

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

/** Judges each of an instance's mappings. One that fails does not hold up the others. */
export async function assessMappings(
  equipment: Equipment,
  instance: Ready,
  outcome: Outcome,
  material: Material | undefined,
): Promise<Assessment[]> {
  const assessments: Assessment[] = [];
  if (!material) return assessments;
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
    assessments.push(await assessOne(equipment, instance, name, outcome, material).catch(failed));
  }
  return assessments;
}

/** Changes when any of the instance's mappings does. */
export async function mappingsDigest({ workspace }: Equipment, instance: Ready): Promise<string> {
  const read = (name: string) =>
    effectiveMapping(workspace.files, instance, name).then(({ file, expression }) => file + expression, messageOf);
  return sha256((await Promise.all(Object.keys(instance.settings.mappings).map(read))).join('\0'));
}

/** Refuses a baseline that breaks a mapping, as from then on nothing would report the break. */
export function refuseBreaks(assessments: readonly Assessment[], instance: string): void {
  const faults = assessments
    .map(({ report }) => report)
    .filter(({ status }) => status !== 'unaffected')
    .map(
      ({ name, error, reason, breaks = [] }) =>
        `${name} (${error ?? (breaks.map(({ path, change }) => `${path}: ${change}`).join('; ') || reason)})`,
    );
  if (faults.length > 0)
    throw new InputError(
      `with this baseline, mappings are broken. See "driftmend mend ${instance}", or approve with --force: ${faults.join(', ')}`,
    );
}

/** Refuses a baseline whose lists are empty where a mapping reads them: no later break could show against it. */
export async function refuseBlindness(
  { threads }: Equipment,
  { settings }: Ready,
  outcome: Outcome,
  assessments: readonly Assessment[],
): Promise<void> {
  const [note] = emptyListNotes(outcome.notes);
  for (const { context } of note ? assessments : []) {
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

/** Keeps the samples of a capture that has just been approved. */
export async function keepSamples(
  { vault }: Equipment,
  instance: Ready,
  assessments: readonly Assessment[],
): Promise<void> {
  for (const { context } of assessments)
    if (context) await new KeptSamples(vault, instance, context.snapshot).keep(context.mapping, context.bodies, true);
}
