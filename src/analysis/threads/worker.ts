import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import type { FetchPart, ReadRequest } from '../../contracts/read.ts';
import { loadKind } from '../../contracts/registry.ts';
import type { Contract, Outline } from '../../model/contract.ts';
import { InputError } from '../../model/errors.ts';
import type { Limits } from '../../model/limits.ts';
import { decodeText } from '../../text/decode.ts';
import type { Consumers } from '../../usage/resolve.ts';
import { baselinePath, parseBaseline } from '../../workspace/baseline.ts';
import type { AnalysisJob, BaselineFile } from '../analyse.ts';
import type { ComparisonRequest } from '../compare.ts';
import type { KeptContract } from '../snapshots/read.ts';
import { type Answer, answer } from './answer.ts';

/** The other files of a split contract are fetched through `parts` by the main thread, which has the credentials. */
export function analyse({ job, parts }: { job: AnalysisJob; parts: MessagePort }) {
  const fetchPart: FetchPart = async (uri) => {
    parts.postMessage(uri);
    const [reply]: Answer<Awaited<ReturnType<FetchPart>>>[] = await once(parts, 'message');
    if (reply && 'value' in reply) return reply.value;
    throw new InputError(reply?.refusal);
  };
  return answer(async () => {
    const [{ analyseWith }, { sharedComparison }] = await Promise.all([
      import('../analyse.ts'),
      import('../shared-comparisons.ts'),
    ]);
    return analyseWith(sharedComparison, job, fetchPart);
  }).finally(() => parts.close());
}

export function diff(task: { old: string; fresh: string; read: ReadRequest; compare: ComparisonRequest }) {
  const { old, fresh, read, compare } = task;
  return answer(async () => (await import('../diff.ts')).diffTexts(old, fresh, read, compare));
}

export function infer(task: { source: string | Contract; subject: string | undefined; to: string; read: ReadRequest }) {
  return answer(async () => {
    const [{ readCapture }, { inferMapping }] = await Promise.all([
      import('../one-off.ts'),
      import('../../mapping/contract/infer.ts'),
    ]);
    const { captureOfRequest: captureOf } = await import('../diff.ts');
    const vendor =
      typeof task.source === 'string' ? await readCapture(captureOf('source', task.source), task.read) : task.source;
    const schema = await readCapture(captureOf('to', task.to), { ...task.read, kind: 'json-schema' });
    return inferMapping(vendor, task.subject, schema);
  });
}

export function subjects(kept: KeptContract) {
  return answer(async () => (await import('../snapshots/read.ts')).subjectsIn(kept));
}

export function fields({ kept, subject, path }: { kept: KeptContract; subject: string; path: readonly string[] }) {
  return answer(async () => {
    const [{ readKept }, { fieldsAt }] = await Promise.all([
      import('../snapshots/read.ts'),
      import('../snapshots/fields.ts'),
    ]);
    return fieldsAt(await readKept(kept), subject, path);
  });
}

export function compareKept({
  before,
  after,
  compare,
}: {
  before: KeptContract;
  after: KeptContract;
  compare: ComparisonRequest;
}) {
  return answer(async () => {
    const [{ readKept }, { diffReadings }] = await Promise.all([import('../snapshots/read.ts'), import('../diff.ts')]);
    const readingOf = async (kept: KeptContract) => ({ ...(await readKept(kept)), name: kept.name, notes: [] });
    return diffReadings(await readingOf(before), await readingOf(after), compare);
  });
}

export function readFeed({ bytes, subjects: names }: { bytes: Uint8Array; subjects: string[] }) {
  return answer(async () => (await import('../../lifecycle/feed.ts')).readFeed(decodeText(bytes, 'the feed'), names));
}

export function usage({ file, limits, consumers }: { file: BaselineFile; limits: Limits; consumers: Consumers }) {
  return answer(async () => {
    const { reportUsage } = await import('../../usage/report.ts');
    return reportUsage(await parseBaseline(file.bytes, baselinePath(file.id), limits), consumers);
  });
}

export function outline({ file, limits }: { file: BaselineFile; limits: Limits }) {
  return answer(async (): Promise<Outline> => {
    const { kind, content } = await parseBaseline(file.bytes, baselinePath(file.id), limits);
    const module = await loadKind(kind);
    return {
      subjects: module.subjects(content).map(({ name }) => name),
      routes: [],
      origins: [],
      ...module.routing?.(content),
    };
  });
}
