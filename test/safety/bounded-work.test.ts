import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { withDeadline } from '../../src/concurrency/deadline.ts';
import { Slots } from '../../src/concurrency/slots.ts';
import { flawOf, misfitOf } from '../../src/gateway/validation.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { compilePattern, testPattern } from '../../src/text/regex.ts';
import { compare } from '../support/compare.ts';

const SENTENCE = `${'word '.repeat(40)}?`;
const BACKTRACKS = String.raw`^([a-z]+\s?)*$`;
const ref = (name) => ({ $ref: `#/$defs/${name}` });

afterEach(() => void vi.useRealTimers());

it('a pattern that backtracks gives its answer, and one that cannot run in linear time gives none', () => {
  expect(testPattern(BACKTRACKS, ['two words', SENTENCE])).toEqual([true, false]);
  expect(testPattern(`(?!x)${BACKTRACKS}`, ['two words', 'x'])).toEqual([true, false]);
  expect(testPattern(`(?!x)${BACKTRACKS}`, [SENTENCE])).toBeUndefined();
});

it.each([
  '^\\s+$',
  '^\\S.$',
  '^[\\s\\d]*$',
  '^[^\\s]\\w?$',
  '\\u00e9\\b',
  '^\\p{L}+$',
  '^[^]$',
  '^[.\\]]',
  '^(?<a>a|\\/){2}',
  '\\\\s',
])('%s means what it does in JavaScript', (source) => {
  const [pattern, native] = [compilePattern(source), new RegExp(source, 'u')];
  const texts = fc.string({ unit: fc.constantFrom(...'as1é ./]\\\n\r\u00a0\u2028😀'), maxLength: 3 });
  expect(pattern.isLinear).toBe(true);
  fc.assert(
    fc.property(texts, (text) => pattern.test(text) === native.test(text)),
    { seed: 1, numRuns: 500 },
  );
});

function doubling(type) {
  const $defs = { S30: { type: 'object', properties: { x: { type } } } };
  for (let level = 0; level < 30; level += 1)
    $defs[`S${level}`] = {
      oneOf: ['a', 'b'].map((key) => ({ allOf: [ref(`S${level + 1}`), { required: [key + level] }] })),
    };
  return { ...ref('S0'), $defs };
}

it('the gateway refuses by a pattern that backtracks, and gives up on a schema that is too slow', () => {
  expect(misfitOf({ pattern: BACKTRACKS }, SENTENCE, 'it')).toContain('must match pattern');
  for (const [schema, value] of [
    [{ pattern: `(?!x)${BACKTRACKS}` }, SENTENCE],
    [doubling('string'), {}],
  ])
    expect([flawOf(schema), misfitOf(schema, value, 'it'), flawOf(schema)]).toEqual([
      undefined,
      undefined,
      expect.stringContaining('it took over'),
    ]);
});

it('a change below unions that double at each level is a warning with a note', async () => {
  const { findings, notes } = await compare(doubling('string'), doubling('integer'), { kind: 'json-schema' });
  expect(findings.map(({ severity }) => severity)).toContain('warning');
  expect(notes.join()).toContain('too many combinations');
});

it('schemas whose fields merge in endless ways are compared within a budget', async () => {
  // Each path of a and b leads to another set of these schemas, of which there are 2^24.
  const merging = (type) => {
    const $defs = {
      S0: { properties: { a: { allOf: [ref('S0'), ref('S1')] }, b: ref('S0') } },
      S24: { properties: { x: { type } } },
    };
    for (let at = 1; at < 24; at += 1) $defs[`S${at}`] = { properties: { a: ref(`S${at + 1}`), b: ref(`S${at + 1}`) } };
    return { ...ref('S0'), $defs };
  };
  const { findings, notes } = await compare(merging('string'), merging('integer'), { kind: 'json-schema' });
  expect(findings.map(({ severity }) => severity)).toContain('warning');
  expect(notes.join()).toContain('the schemas combine in more than');
});

it("the wait for a slot does not count against a job's limit, and its own time does", async () => {
  vi.useFakeTimers();
  const slots = new Slots(1, 1);
  const job = (limit, seconds) =>
    withDeadline({ ...DEFAULT_LIMITS, captureSeconds: limit }, (signal) =>
      slots.run(
        () => new Promise((end) => setTimeout(() => end(signal.aborted ? 'late' : 'in time'), seconds * 1000)),
        signal,
      ),
    );
  const jobs = Promise.all([job(60, 50), job(3, 2), job(3, 4)]);
  await vi.runAllTimersAsync();
  expect(await jobs).toEqual(['in time', 'in time', 'late']);
});

it('a slow job makes way for the next', async () => {
  vi.useFakeTimers();
  const [slots, { signal }] = [new Slots(1, 2), new AbortController()];
  void slots.run(() => new Promise(() => {}), signal);
  const next = slots.run(async () => 'ran', signal);
  await vi.runAllTimersAsync();
  expect(await next).toBe('ran');
});
