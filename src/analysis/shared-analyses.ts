import { extname } from 'node:path';
import { LRUCache } from 'lru-cache';
import { offTheClock } from '../concurrency/deadline.ts';
import type { FetchPart } from '../contracts/read.ts';
import { mayHoldSecret } from '../text/redaction.ts';
import { sha256, stringifyJson } from '../text/stringify.ts';
import { splitBaseline } from '../workspace/baseline.ts';
import type { Analyse, Analysis, AnalysisJob } from './analyse.ts';
import { keyOfConsumers } from './compare.ts';

/** Longer than the time over which one tick's checks are spread. */
const KEPT_MS = 360_000;
const MOST_KEPT = 1000;
const MOST_BYTES = 32 * 2 ** 20;
const BYTES_PER_FINDING = 1000;

/** The hash of all that an analysis depends on. A secret is part of it only if the document may hold that secret. */
function keyOf(
  { id: _id, document, baseline: _baseline, specs = [], read, consumers, ...rest }: AnalysisJob,
  contract: Uint8Array | undefined,
): string {
  const { bytes, uri, mediaType, charset, holdsObservations } = document;
  const secrets = read.secrets?.filter((secret) => mayHoldSecret(bytes, secret));
  const documents = [bytes, contract, ...specs.map((spec) => spec.bytes)].map((each) => each && sha256(each));
  const names = specs.map((spec) => spec.id);
  return sha256(
    stringifyJson([
      documents,
      names,
      uri.startsWith('file:'),
      extname(uri.replace(/\.gz$/, '')),
      mediaType,
      charset,
      holdsObservations,
      { ...read, secrets },
      keyOfConsumers(consumers),
      rest,
    ]),
  );
}

function sizeOf(
  { outcome, mappingInputs, packed, packedBaseline, declared }: Analysis,
  { document, baseline }: AnalysisJob,
): number {
  const listed = outcome.findings.length + outcome.ignored.length + declared.length + 1;
  const held = [packed, packedBaseline, ...(mappingInputs ? [document.bytes, baseline?.bytes] : [])];
  return held.reduce((sum, bytes) => sum + (bytes?.length ?? 0), listed * BYTES_PER_FINDING);
}

/** Instances that got the same bytes, under the same contract and settings, share one parse and one comparison. */
export class SharedAnalyses {
  /** The parses and comparisons that were made and not shared, for the metrics. */
  readonly counts = { parses: 0, comparisons: 0 };
  readonly #analyse: Analyse;
  readonly #cache = new LRUCache<string, Analysis>({
    max: MOST_KEPT,
    maxSize: MOST_BYTES,
    ttl: KEPT_MS,
    ttlAutopurge: true,
  });
  /** The analyses that are under way. One resolves to undefined if its result cannot be shared. */
  readonly #running = new Map<string, Promise<Analysis | undefined>>();

  constructor(analyse: Analyse) {
    this.#analyse = analyse;
  }

  readonly analyse: Analyse = async (job, fetchPart, signal) => {
    if (job.approval) return this.#run(job, fetchPart, signal);
    const { approval, contract } = job.baseline ? splitBaseline(job.baseline.bytes) : {};
    const key = keyOf(job, contract);
    const running = this.#running.get(key);
    const shared = this.#cache.get(key) ?? (running && (await offTheClock(running, signal)));
    if (!shared) return this.#runAndKeep(key, job, fetchPart, signal);
    const { outcome } = shared;
    const baseline = outcome.baseline && { ...outcome.baseline, ...approval, from: job.baseline?.id ?? job.id };
    return { ...shared, outcome: { ...outcome, baseline } };
  };

  async #run(job: AnalysisJob, fetchPart: FetchPart, signal: AbortSignal): Promise<Analysis> {
    const analysis = await this.#analyse(job, fetchPart, signal);
    this.counts.parses += 1;
    this.counts.comparisons += Number(analysis.wasCompared);
    return analysis;
  }

  #runAndKeep(key: string, job: AnalysisJob, fetchPart: FetchPart, signal: AbortSignal): Promise<Analysis> {
    let isSplit = false;
    const noticing: FetchPart = (uri) => {
      isSplit = true;
      return fetchPart(uri);
    };
    const own = this.#run(job, noticing, signal);
    const keep = (analysis: Analysis) => {
      // The key does not cover a split contract's other files, nor the document's name, which a note may quote.
      if (isSplit || analysis.outcome.notes.some((note) => note.includes(job.document.name))) return undefined;
      this.#cache.set(key, analysis, { size: sizeOf(analysis, job) });
      return analysis;
    };
    // A failure is not shared: its message names this instance's source, and its cause may be this instance's time limit.
    const forOthers = own.then(keep, () => undefined);
    this.#running.set(
      key,
      forOthers.finally(() => this.#running.delete(key)),
    );
    return own;
  }
}
