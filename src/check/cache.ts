import { type Instance, isResolved, type ResolvedInstance } from '../config/instance.ts';
import { DAY_MS } from '../model/days.ts';
import type { InstanceReport } from '../model/instance.ts';
import type { Capture, Validators } from '../sources/source.ts';
import type { CacheEntry, CheckState, StoredCheck } from '../store/store.ts';
import { sha256, stringifyJson } from '../text/stringify.ts';
import { type AnalysisInputs, hashInputs, type InputHashes, type InputName, readInputs } from './inputs.ts';
import { NOT_MODIFIED_WITHOUT_SIGNALS, type ResponseSightings } from './notices/responses.ts';
import type { CheckResult } from './result.ts';
import type { Services } from './services.ts';

/** Why a check could not reuse the last one's work: the input that has changed, or one of these. */
export type CacheMiss =
  | InputName
  /** The last check failed, had a mapping in trouble, read a contract of several files, or was not confirmed. */
  | 'no-entry'
  /** The inputs' stamp differs, so the files must be read to see whether their content does. */
  | 'stamp'
  /** The result's time is up, or it never had any; see `freshUntil`. */
  | 'expired'
  /** The vendor sent other bytes. */
  | 'content'
  /** The vendor's deprecation headers have changed. */
  | 'signals'
  /** The vendor has begun to send an ETag or a Last-Modified date, which is worth storing. */
  | 'validators';

/** What the vendor answered, in the terms of a cache entry. */
type Answer = Pick<CacheEntry, 'contentHash' | 'signalsHash' | keyof Validators>;

interface Decision {
  miss: CacheMiss | undefined;
  /** The entry to store with this check. */
  entry: CacheEntry | undefined;
}

/** How much of the last check can be reused: its whole result, only its analysis, or nothing. */
export type Reuse =
  | { level: 'result' }
  | ({ level: 'analysis'; last: StoredCheck } & Decision)
  | ({ level: 'nothing'; last: StoredCheck | undefined; read: AnalysisInputs } & Decision);

const hasValidators = (from: Validators | undefined) => (from?.etag ?? from?.lastModified) !== undefined;

/** Why the daemon cannot rely on the stored result without reading the inputs. Gives nothing if it can. */
export function whyNotFresh(state: CheckState | undefined, stamp: string, now: number): CacheMiss | undefined {
  if (!state?.cache) return 'no-entry';
  if (state.stamp !== stamp) return 'stamp';
  return (state.cache.freshUntil ?? 0) > now ? undefined : 'expired';
}

function changedInput(entry: CacheEntry | undefined, inputs: InputHashes): CacheMiss | undefined {
  if (!entry) return 'no-entry';
  let name: InputName;
  for (name in inputs) if (inputs[name] !== entry.inputs[name]) return name;
  return undefined;
}

function changedInAnswer(entry: CacheEntry, answer: Answer): CacheMiss | undefined {
  if (answer.contentHash !== entry.contentHash) return 'content';
  if (answer.signalsHash !== entry.signalsHash && answer.signalsHash !== NOT_MODIFIED_WITHOUT_SIGNALS) return 'signals';
  return hasValidators(answer) && !hasValidators(entry) ? 'validators' : undefined;
}

/** `asked` is the entry whose validators went with the request. A 304 says that its content still holds. */
function answerOf(
  fetched: Capture | 'not-modified',
  responses: ResponseSightings,
  asked: CacheEntry | undefined,
): Answer {
  if (fetched === 'not-modified') {
    const { contentHash = '', etag, lastModified } = asked ?? {};
    return { contentHash, etag, lastModified, signalsHash: responses.hash(undefined) };
  }
  const { bytes } = fetched.document;
  return { contentHash: sha256(bytes), ...fetched.validators, signalsHash: responses.hash(bytes) };
}

/** Without a store there is no cache, and so nothing is hashed. */
async function loadLastCheck(services: Services, instance: ResolvedInstance) {
  const read = await readInputs(services, instance);
  const inputs = services.store && (await hashInputs(services, instance, read));
  const last = await services.store?.latest(instance.id);
  return { read, inputs, last, miss: inputs && changedInput(last?.cache, inputs) };
}

/**
 * Opens the cache for one check. `fresh` is an entry that has passed `whyNotFresh`: with it, no file is read
 * unless the vendor's answer has changed.
 */
export async function openCache(services: Services, instance: ResolvedInstance, fresh: CacheEntry | undefined) {
  const loaded = fresh ? undefined : await loadLastCheck(services, instance);
  const valid = fresh ?? (loaded?.miss ? undefined : loaded?.last?.cache);
  return {
    /** What makes the request conditional. */
    validators: hasValidators(valid) ? valid : undefined,

    async decide(fetched: Capture | 'not-modified', responses: ResponseSightings): Promise<Reuse> {
      const answer = services.store && answerOf(fetched, responses, valid);
      const answerMiss = answer && valid && changedInAnswer(valid, answer);
      if (fresh && !answerMiss) return { level: 'result' };

      const { read, inputs, last, miss } = loaded ?? (await loadLastCheck(services, instance));
      const entry = answer && inputs && { inputs, ...answer };
      if (entry && !miss && last?.cache?.contentHash === entry.contentHash)
        return { level: 'analysis', last, entry, miss: answerMiss };
      // After a 304 the analysis fetches the content again, and this answer does not describe that.
      const describesCapture = fetched !== 'not-modified';
      return {
        level: 'nothing',
        last,
        read,
        entry: describesCapture ? entry : undefined,
        miss: miss ?? 'content',
      };
    },
  };
}

const resultHashOf = ({ report, book }: CheckResult) => sha256(stringifyJson([report, book.sightings]));

/** The entry for new bytes that led to the same result, as a probe's live values do. It stays fresh for as long as the old one. */
export function renewedEntry(fresh: CacheEntry, result: CheckResult): CacheEntry | undefined {
  if (!result.cache || resultHashOf(result) !== fresh.resultHash) return undefined;
  return { ...result.cache, resultHash: fresh.resultHash, freshUntil: fresh.freshUntil };
}

/** The first moment after `now` that has the same time of day as `time`. */
function nextTimeOfDay(time: number, now: number): number {
  const wait = (((time - now) % DAY_MS) + DAY_MS) % DAY_MS;
  return now + (wait || DAY_MS);
}

/** Until when time alone cannot change a result: a day at most, and less if a notice counts down or a snooze may end. */
function freshUntil({ notices }: InstanceReport, now: number): number {
  const midnight = notices.length > 0 ? nextTimeOfDay(0, now) : now + DAY_MS;
  const countdowns = notices.flatMap(({ sunsetAt }) => (sunsetAt ? nextTimeOfDay(Date.parse(sunsetAt), now) : []));
  return countdowns.reduce((first, moment) => Math.min(first, moment), midnight);
}

/**
 * The result's entry, marked so that later checks can reuse the whole result. `replanAt` is when its incidents and alerts
 * must be planned again even so. An instance with a changelog feed or `code` is not marked, as each check must read those.
 */
export function freshEntry(
  instance: Instance,
  result: CheckResult,
  replanAt: number,
  now: number,
): CacheEntry | undefined {
  const { cache, report } = result;
  const readsMore = !isResolved(instance) || (instance.settings.feed ?? instance.settings.code) !== undefined;
  if (!cache || readsMore || replanAt <= now) return cache;
  return { ...cache, resultHash: resultHashOf(result), freshUntil: Math.min(replanAt, freshUntil(report, now)) };
}
