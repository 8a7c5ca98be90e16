import { LRUCache } from 'lru-cache';
import { hasSamples } from '../contracts/sampled.ts';
import type { Comparison } from '../model/finding.ts';
import { sha256, stringifyJson } from '../text/stringify.ts';
import { splitBaseline } from '../workspace/baseline.ts';
import type { ComparisonCache } from './analyse.ts';
import { keyOfConsumers } from './compare.ts';

const MOST_FINDINGS = 10_000;

const cache = new LRUCache<string, Comparison>({
  max: 200,
  maxSize: MOST_FINDINGS,
  sizeCalculation: ({ findings, ignored }) => findings.length + ignored.length + 1,
});

/** Shares one comparison between captures that differ only in what a contract leaves out, such as examples and an echoed token. */
export const sharedComparison: ComparisonCache = async (
  { baseline, compare: request, consumers },
  snapshot,
  compare,
) => {
  // A comparison of samples rests on more than their hash covers, and takes no longer than a key of it all would.
  if (await hasSamples(snapshot)) return compare();
  const key = sha256(
    stringifyJson([
      baseline && sha256(splitBaseline(baseline.bytes).contract),
      snapshot.hash,
      request,
      keyOfConsumers(consumers),
    ]),
  );
  const comparison = cache.get(key) ?? (await compare());
  cache.set(key, comparison);
  return comparison;
};
