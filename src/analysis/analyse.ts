import { gzipSync } from 'node:zlib';
import { once } from '../collections/maps.ts';
import type { CompareRequest } from '../contracts/compare.ts';
import { type FetchPart, type RawDocument, type ReadRequest, readContract, snapshotOf } from '../contracts/read.ts';
import { loadKind, meaningOf } from '../contracts/registry.ts';
import { formatVersionOf, improvesOn, notesOnSamples } from '../contracts/sampled.ts';
import { declaredIn } from '../lifecycle/declared/index.ts';
import type { Approval, Baseline, Contract, Kind, Snapshot, SubjectSummary } from '../model/contract.ts';
import { InputError } from '../model/errors.ts';
import type { Comparison } from '../model/finding.ts';
import type { Outcome } from '../model/instance.ts';
import type { Json } from '../model/json.ts';
import type { Sighting } from '../model/notice.ts';
import { stringifyJson } from '../text/stringify.ts';
import type { Consumers, ResolvedUsage } from '../usage/resolve.ts';
import { baselinePath, formatBaseline, NewerBaselineError, parseBaseline } from '../workspace/baseline.ts';
import { compareForConsumers, usageOf } from './compare.ts';
import { type MappingInputs, samplesIn } from './mapping-inputs.ts';

export interface BaselineFile {
  /** The instance that it belongs to. */
  id: string;
  bytes: Uint8Array;
}

/** All the work on a vendor's bytes, as plain data, so that it can be done in a thread that can be stopped. */
export interface AnalysisJob {
  id: string;
  document: RawDocument;
  read: ReadRequest;
  compare: CompareRequest;
  consumers?: Consumers;
  baseline?: BaselineFile;
  /** The baselines of the OpenAPI targets that probes name. */
  specs?: BaselineFile[];
  /** Set when the capture is to become the baseline. */
  approval?: Approval;
  /** The subjects that mappings are tied to. */
  mapped?: string[];
  /** Set only where snapshots are stored: the hash of one that the store has, or empty. Any other snapshot is packed. */
  stored?: string | undefined;
  /** The same for the baseline. */
  storedBaseline?: string | undefined;
  listsSubjects?: boolean;
}

export interface Analysis {
  outcome: Outcome;
  /** False without a baseline, and where an earlier comparison served. */
  wasCompared: boolean;
  /** The deprecations that the captured contract declares. */
  declared: Sighting[];
  /** The new baseline file, where one was asked for and it differs from the one there is. */
  baselineText?: string;
  /** Only where the job names mapped subjects. */
  mappingInputs?: MappingInputs | undefined;
  /** The snapshot as gzipped JSON. */
  packed?: Uint8Array | undefined;
  /** The baseline likewise, so that it can still be compared once it has been replaced. */
  packedBaseline?: Uint8Array | undefined;
  /** Only where the job asks for them. */
  subjects?: SubjectSummary[] | undefined;
}

export type Analyse = (job: AnalysisJob, fetchPart: FetchPart, signal: AbortSignal) => Promise<Analysis>;

/** Gives an earlier comparison of the same contracts, or else calls `compare`. */
export type ComparisonCache = (
  job: AnalysisJob,
  snapshot: Snapshot,
  compare: () => Promise<Comparison>,
) => Promise<Comparison>;

const UNREADABLE = 'the previous baseline could not be read, so nothing was compared with it';

const NO_CACHE: ComparisonCache = (_job, _snapshot, compare) => compare();

async function readBaseline({ baseline, approval, read }: AnalysisJob): Promise<Baseline | undefined> {
  try {
    return baseline && (await parseBaseline(baseline.bytes, baselinePath(baseline.id), read.limits));
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof NewerBaselineError) throw error;
    // Approving is how a damaged baseline is replaced.
    if (approval) return undefined;
    throw new InputError(`${error.message}. Restore it from git, or approve the target again`);
  }
}

async function readSpec({ specs, read }: AnalysisJob, target: string): Promise<Json> {
  const file = specs?.find(({ id }) => id === target);
  if (!file)
    throw new InputError(
      `a probe names the spec of ${target}, which has no baseline. Make one with: driftmend approve ${target}`,
    );
  const { kind, content } = await meaningOf(await parseBaseline(file.bytes, baselinePath(target), read.limits));
  if (kind !== 'openapi')
    throw new InputError(`a probe names the spec of ${target}, which is of kind ${kind}, not openapi`);
  return content;
}

function kindChanged({ read, document }: AnalysisJob, approved: Kind, captured: Kind): InputError {
  const explain = (cause: string, advice: string) =>
    new InputError(`the baseline is of kind ${approved}, but ${cause}. If that is intended, ${advice}`);
  if (read.kind) return explain(`the config asks for ${captured}`, 'approve the target again');
  return explain(`${document.name} is now of kind ${captured}`, `set "kind: ${captured}" on the target and approve it`);
}

/** With only the names of subjects in `uses`, notices need no more than those names, and are judged when they are composed. */
function deprecationsIn(
  snapshot: Snapshot,
  { uses, code, onlyMappings }: Consumers = {},
  resolve: () => Promise<ResolvedUsage>,
): Promise<Sighting[]> {
  const knowsFields = code !== undefined || onlyMappings || uses?.some((entry) => typeof entry !== 'string');
  return declaredIn(snapshot, async (declared) => {
    const { usage } = knowsFields && declared.length > 0 ? await resolve() : {};
    return usage ? (await import('../usage/notices.ts')).withUsage(declared, snapshot, usage) : declared;
  });
}

export const analyse: Analyse = (job, fetchPart) => analyseWith(NO_CACHE, job, fetchPart);

export async function analyseWith(cache: ComparisonCache, job: AnalysisJob, fetchPart: FetchPart): Promise<Analysis> {
  const { approval } = job;
  const approved = await readBaseline(job);
  const reading = await readContract(
    job.document,
    { ...job.read, expected: approved?.kind, specOf: (target) => readSpec(job, target) },
    fetchPart,
  );
  const baseline = approved?.kind === reading.kind ? approved : undefined;
  // Approving with an explicit `kind` is how a target changes its kind.
  if (approved && !baseline && !(approval && job.read.kind)) throw kindChanged(job, approved.kind, reading.kind);
  const snapshot = await snapshotOf(reading);
  const usage = once(() => usageOf(baseline ?? snapshot, job.consumers));
  let wasCompared = false;
  const comparison: Comparison = baseline
    ? await cache(job, snapshot, async () => {
        wasCompared = true;
        return compareForConsumers(baseline, snapshot, job.compare, await usage());
      })
    : { findings: [], ignored: [], notes: [] };
  const subjects = (await loadKind(snapshot.kind)).subjects(snapshot.content);
  const outcome: Outcome = {
    kind: snapshot.kind,
    snapshot: snapshot.hash,
    subjectCount: subjects.length,
    baseline: baseline && { hash: baseline.hash, from: job.baseline?.id ?? job.id, ...baseline.approval },
    ...comparison,
    notes: [
      ...(job.baseline && !approved ? [UNREADABLE] : []),
      ...reading.notes,
      ...(await notesOnSamples(snapshot, approval !== undefined)),
      ...comparison.notes,
    ],
  };
  const mappingInputs = job.mapped?.length
    ? { before: baseline, after: snapshot, samples: await samplesIn(job.document, snapshot.kind, job.mapped, job.read) }
    : undefined;
  const isNew = job.stored !== undefined && job.stored !== snapshot.hash;
  const pack = ({ kind, content }: Contract) => gzipSync(stringifyJson({ kind, content }));
  const packed = isNew ? pack(snapshot) : undefined;
  const isBaselineNew =
    baseline && job.storedBaseline !== undefined && ![job.storedBaseline, snapshot.hash].includes(baseline.hash);
  if (!approval)
    return {
      outcome,
      wasCompared,
      mappingInputs,
      packed,
      packedBaseline: isBaselineNew ? pack(baseline) : undefined,
      declared: await deprecationsIn(snapshot, job.consumers, usage),
      subjects: job.listsSubjects ? subjects : undefined,
    };
  // The hash in the file is not trusted here: a merge may have changed the contract under it.
  const isApproved =
    job.baseline?.id === job.id &&
    baseline?.hash === snapshot.hash &&
    (await snapshotOf(baseline)).hash === snapshot.hash &&
    // The hash of samples leaves out counts, tags and some formats, and findings can rest on those.
    ![...comparison.findings, ...comparison.ignored].some(
      ({ severity, severityIfUsed }) => (severityIfUsed ?? severity) !== 'info',
    ) &&
    !(await improvesOn(baseline, snapshot));
  return {
    outcome,
    wasCompared,
    mappingInputs,
    declared: [],
    baselineText: isApproved ? undefined : formatBaseline({ ...snapshot, approval }, await formatVersionOf(snapshot)),
  };
}
