import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { analyse } from '../../src/analysis/analyse.ts';
import { SharedAnalyses } from '../../src/analysis/shared-analyses.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { NO_PARTS } from '../../src/sources/source.ts';
import { credential } from '../../src/text/secrets.ts';
import { V1 } from '../support/contracts.ts';

const ECHOED = 'token0of0acme';
const bytes = Buffer.from(JSON.stringify({ ...V1, info: { ...V1.info, description: `For ${ECHOED}` } }));

/** Analyses the same bytes once for each token, and gives the description that each snapshot holds. */
async function analyseFor(tokens) {
  const shared = new SharedAnalyses(analyse);
  const descriptions = [];
  for (const token of tokens) {
    const job = {
      id: token,
      document: { bytes, name: 'the spec', uri: 'https://vendor.example/spec' },
      read: { limits: DEFAULT_LIMITS, secrets: credential(token) },
      compare: { today: '2030-01-01' },
      stored: '',
    };
    const { packed } = await shared.analyse(job, NO_PARTS, new AbortController().signal);
    descriptions.push(JSON.parse(gunzipSync(packed).toString()).content.info.description);
  }
  return { descriptions, parses: shared.counts.parses };
}

test('accounts whose secrets are not in the document share one analysis', async () => {
  expect((await analyseFor(['token0of0bolt', 'token0of0cove'])).parses).toBe(1);
});

test("an account whose secret is in the document never gets another account's analysis, nor gives its own", async () => {
  expect((await analyseFor(['token0of0bolt', ECHOED])).descriptions).toEqual([`For ${ECHOED}`, 'For REDACTED']);
  expect((await analyseFor([ECHOED, 'token0of0bolt'])).descriptions).toEqual(['For REDACTED', `For ${ECHOED}`]);
});
