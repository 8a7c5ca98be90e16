import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { diffSchemas } from 'json-schema-diff';
import { expect, it, onTestFinished, vi } from 'vitest';
import { compare, schemaChanges } from '../support/compare.ts';
import { object, ref, returning, spec, taking } from '../support/contracts.ts';
import {
  distinguishing,
  edited,
  rewritten,
  schemas,
  subsetSchemas,
  usesOnlyDeclaredKeys,
} from '../support/generators.ts';
import { shuffledSpec } from '../support/shuffle.js';

const SEED = Number(process.env.SEED ?? 20_300_131);
const RUNS = Number(process.env.RUNS ?? 400);
const ajv = new Ajv2020({ strict: false, validateSchema: false, allErrors: true, code: { optimize: false } });
const random = fc.infiniteStream(fc.nat(9999)).map((stream) => (below) => stream.next().value % below);
const isFlagged = (lines) => lines.some((line) => !line.startsWith('info'));

it('a schema against itself, or against an equivalent rewrite, gives nothing', async () => {
  await fc.assert(
    fc.asyncProperty(schemas, fc.noShrink(random), async (schema, pick) => {
      const twin = rewritten(schema, pick);
      const [accepts, twinAccepts] = [ajv.compile(schema), ajv.compile(twin)];
      for (const value of distinguishing([schema], pick))
        expect(twinAccepts(value), 'the rewrite is not equivalent').toBe(accepts(value));
      for (const [before, after] of [
        [schema, schema],
        [schema, twin],
        [twin, schema],
      ]) {
        expect(await schemaChanges(before, after), JSON.stringify([before, after])).toEqual([]);
      }
    }),
    { seed: SEED, numRuns: RUNS, endOnFailure: true },
  );
});

it('a value that Ajv passes on one side and refuses on the other is flagged in that direction', async () => {
  let witnessed = 0;
  await fc.assert(
    fc.asyncProperty(schemas, fc.noShrink(random), async (original, pick) => {
      const [one, other] = [original, edited(original, pick)];
      for (const [source, target] of [
        [one, other],
        [other, one],
      ]) {
        const [passes, alsoPasses] = [ajv.compile(source), ajv.compile(target)];
        const witness = distinguishing([source, target], pick).find(
          (value) =>
            passes(value) &&
            !alsoPasses(value) &&
            [source, target].every((schema) => usesOnlyDeclaredKeys(schema, value, ajv)),
        );
        if (witness === undefined) continue;
        witnessed += 1;
        const why = JSON.stringify({ source, target, witness });
        expect(isFlagged(await schemaChanges(source, rewritten(target, pick), 'input')), `input ${why}`).toBe(true);
        expect(isFlagged(await schemaChanges(target, rewritten(source, pick), 'output')), `output ${why}`).toBe(true);
      }
    }),
    { seed: SEED, numRuns: RUNS * 2, endOnFailure: true },
  );
  expect(witnessed).toBeGreaterThan(RUNS / 2);
});

/** json-schema-diff compiles the meta-schema again for each schema that it validates, which is nearly all of its time. */
function validateWithOneAjv() {
  const draft7 = new Ajv({ strict: false });
  const step = createRequire(import.meta.url)(
    'json-schema-diff/dist/json-schema-diff/diff-schemas/validate-schemas.js',
  );
  const spy = vi.spyOn(step, 'validateSchemas').mockImplementation((...pair) => {
    for (const schema of pair) expect(draft7.validateSchema(schema)).toBe(true);
  });
  onTestFinished(() => spy.mockRestore());
}

it('json-schema-diff agrees on its own subset', async () => {
  validateWithOneAjv();
  const verdicts = new Set();
  await fc.assert(
    fc.asyncProperty(subsetSchemas, async ([before, after]) => {
      const { removalsFound, additionsFound } = await diffSchemas({
        sourceSchema: structuredClone(before),
        destinationSchema: structuredClone(after),
      });
      const flagged = [
        isFlagged(await schemaChanges(before, after, 'input')),
        isFlagged(await schemaChanges(before, after, 'output')),
      ];
      expect(flagged).toEqual([removalsFound, additionsFound]);
      verdicts.add(flagged.join());
    }),
    // Fewer cases do not meet all four verdicts.
    { seed: SEED, numRuns: Math.max(RUNS, 400) },
  );
  expect(verdicts.size).toBe(4);
});

it('every example of --explain holds under Ajv on the schemas as they are written', async () => {
  let proved = 0;
  await fc.assert(
    fc.asyncProperty(schemas, fc.noShrink(random), async (before, pick) => {
      const after = edited(before, pick);
      const { findings } = await compare(before, after, { kind: 'json-schema', explain: true });
      for (const { example, acceptedBy } of findings.flatMap(({ explanation }) =>
        explanation?.acceptedBy ? explanation : [],
      )) {
        proved += 1;
        expect(
          [ajv.validate(before, example), ajv.validate(after, example)],
          JSON.stringify({ before, after, example }),
        ).toEqual([acceptedBy === 'old', acceptedBy === 'new']);
      }
    }),
    { seed: SEED, numRuns: RUNS / 2, endOnFailure: true },
  );
  expect(proved).toBeGreaterThan(RUNS / 10);
});

it('reordering keys and branches and renaming components gives no finding', async () => {
  const unions = fc.array(
    schemas.filter((schema) => !JSON.stringify(schema).includes('$ref')),
    { minLength: 2, maxLength: 4 },
  );
  await fc.assert(
    fc.asyncProperty(unions, fc.noShrink(random), async (members, pick) => {
      // The branches look alike at their top.
      const components = Object.fromEntries(members.map((member, index) => [`S${index}`, object({ rows: member })]));
      const union = { [pick(2) ? 'oneOf' : 'anyOf']: Object.keys(components).map(ref) };
      const before = spec({ '/a': { get: returning(union), put: taking(union) } }, components);
      expect((await compare(before, shuffledSpec(before, pick))).findings, JSON.stringify(before)).toEqual([]);
    }),
    { seed: SEED, numRuns: RUNS, endOnFailure: true },
  );
});
