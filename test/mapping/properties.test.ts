import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { evaluate } from '../../src/mapping/evaluate.ts';
import { migration } from '../support/migrations.ts';
import { mendBodies, verdictOf } from '../support/records.ts';

const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 150) };
const TIMEOUT = RUNS.numRuns * 200;
const seeds = fc.noShrink(fc.noBias(fc.nat()));

const outputsOf = (mapping, bodies) => Promise.all(bodies.map((body) => evaluate(mapping, body).catch(String)));

/** Whether an expression gives on the new shape what the mapping gave on the old, for the records from `from`. */
const agrees = async ({ mapping, before, after }, expression, from, length?) =>
  isDeepStrictEqual(
    await outputsOf(mapping, before(from, false, length)),
    await outputsOf(expression, after(from, false, length)),
  );

it(
  'a replayed repair is right on unseen records, and a break that the pairs show is never unaffected',
  async () => {
    const counts = { broken: 0, replayed: 0 };
    await fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        const change = migration(seed);
        const result = await mendBodies(change.mapping, change.before(0), change.after(0, true).toReversed());
        const broken = !(await agrees(change, change.mapping, 0));
        expect(broken && result.status === 'unaffected', 'a missed break').toBe(false);
        const wrong = verdictOf(result) === 'replayed' && !(await agrees(change, result.expression, 100, 30));
        expect(wrong, result.expression).toBe(false);
        counts.broken += Number(broken);
        counts.replayed += Number(verdictOf(result) === 'replayed');
      }),
      RUNS,
    );
    expect(counts.replayed / counts.broken).toBeGreaterThan(0.4);
  },
  TIMEOUT,
);

it(
  'without shared records nothing is called replayed, and a good share is repaired',
  async () => {
    const counts = { broken: 0, right: 0 };
    await fc.assert(
      fc.asyncProperty(seeds, async (seed) => {
        const change = migration(seed);
        const result = await mendBodies(change.mapping, change.before(0), change.after(50));
        expect(verdictOf(result)).not.toBe('replayed');
        counts.broken += Number(!(await agrees(change, change.mapping, 100, 30)));
        counts.right += Number(result.status === 'repaired' && (await agrees(change, result.expression, 100, 30)));
      }),
      RUNS,
    );
    expect(counts.right / counts.broken).toBeGreaterThan(0.4);
  },
  TIMEOUT,
);

it(
  'mere new data never gives a proposal',
  async () => {
    await fc.assert(
      fc.asyncProperty(seeds, fc.constantFrom(0, 2, 50), async (seed, from) => {
        const { mapping, before } = migration(seed);
        expect(await mendBodies(mapping, before(0), before(from, true))).toMatchObject({
          status: 'unaffected',
          edits: [],
        });
      }),
      RUNS,
    );
  },
  TIMEOUT,
);
