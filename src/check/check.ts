import type { Instance } from '../config/instance.ts';
import type { CacheEntry } from '../store/store.ts';
import { analyseForCheck, failedAnalysis, reusedAnalysis } from './analyse.ts';
import { openCache } from './cache.ts';
import { CaptureSession, fetchSource } from './capture-session.ts';
import { assessMappings } from './mappings/assess.ts';
import { readChangelog } from './notices/changelog.ts';
import { collectNotices } from './notices/collect.ts';
import { type CheckResult, resultOf } from './result.ts';
import type { Services } from './services.ts';

/**
 * Checks one instance, for the CLI and for the daemon. It stores nothing: the caller records the result.
 * A failed capture does not throw, but gives an `unreachable` report.
 *
 * With `fresh`, a cache entry that the caller has found to be still valid, it may answer only "unchanged".
 */
export function runCheck(services: Services, instance: Instance): Promise<CheckResult>;
export function runCheck(services: Services, instance: Instance, fresh: CacheEntry): Promise<CheckResult | 'unchanged'>;
export async function runCheck(services: Services, instance: Instance, fresh?: CacheEntry) {
  const started = new Date();
  const session = new CaptureSession(instance, services);
  const feed = readChangelog(services, instance);

  // Stages 1 to 4 run under the capture's time limit, and any error in them makes the instance unreachable.
  const analysed = await session
    .run(async (resolved, context) => {
      // 1. Load the cache entry.
      const cache = await openCache(services, resolved, fresh);
      // 2. Fetch, conditionally if the entry is valid.
      const fetched = await fetchSource(resolved, context, cache.validators);
      // 3. Reuse the whole result, the analysis, or nothing.
      const reuse = await cache.decide(fetched, session.responses);
      if (reuse.level === 'result') return 'unchanged';
      if (reuse.level === 'analysis') return reusedAnalysis(reuse);
      // 4. Analyse: parse, snapshot and compare.
      const capture = fetched === 'not-modified' ? await fetchSource(resolved, context) : fetched;
      return analyseForCheck(resolved, context, session, capture, reuse);
    })
    .catch((error: unknown) => failedAnalysis(instance, session, error));
  if (analysed === 'unchanged') return analysed;

  // 5. Assess the mappings. They have their own time limits, so that a slow one does not make its target unreachable.
  const assessments = analysed.toAssess && (await assessMappings(services, ...analysed.toAssess));
  // 6. Collect the notices, and put the result together.
  const notices = await collectNotices(instance, session, analysed.declared, await feed);
  return resultOf(analysed, assessments, notices, started);
}
