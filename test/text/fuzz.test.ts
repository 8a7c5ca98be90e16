import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readHeaderDate } from '../../src/lifecycle/dates.ts';
import { readLifecycle } from '../../src/lifecycle/response.ts';
import { compile } from '../../src/mapping/evaluate.ts';
import { mend, sampled } from '../../src/mapping/mend.ts';
import { InputError } from '../../src/model/errors.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { quotaOf } from '../../src/net/rate-limit.ts';
import { fillUrl } from '../../src/net/templates.ts';
import { decodeText } from '../../src/text/decode.ts';
import { parseDocument } from '../../src/text/parse.ts';
import { fillText, fillValue, pathsIn } from '../../src/text/placeholders.ts';

const runs = (count) => ({ seed: Number(process.env.SEED ?? 20_261_219), numRuns: Number(process.env.RUNS ?? count) });

/** Texts put together from a grammar's own pieces reach further into a parser than random characters do. */
const madeOf = (pieces, maxLength = 12) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...pieces) },
        { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 2 }) },
      ),
      { maxLength, size: 'max' },
    )
    .map((parts) => parts.join(''));

/** A refusal is an answer; any other error is a crash. */
async function orRefusal(work) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

const PLACEHOLDER = [
  '{{',
  '}}',
  '{{a}}',
  '{{context.',
  'a',
  'b.0',
  'b.-1',
  '.',
  '|',
  '?:',
  ':',
  ':int',
  ':num',
  ':bool',
  ':json',
  ':null',
  ':undefined',
  '__proto__',
  'constructor',
  '/',
  '?',
  '{',
  '}',
  ' ',
];

test('placeholders are filled or refused, and no value moves a URL to another host', () =>
  fc.assert(
    fc.asyncProperty(madeOf(PLACEHOLDER), fc.jsonValue({ maxDepth: 2 }), async (template, a) => {
      const values = { a, b: ['x', 1] };
      const scope = { values: { ...values, context: values } };
      pathsIn(template);
      await orRefusal(() => fillText(template, scope));
      await orRefusal(() => fillValue({ key: template, $truto_merge: template }, scope));
      expect(
        new URL(
          (await orRefusal(() => fillUrl(`https://vendor.example/${template}`, scope))) ?? 'https://vendor.example',
        ).host,
      ).toBe('vendor.example');
    }),
    runs(3000),
  ));

const DATE = [
  'Wed, ',
  '01',
  '31',
  '99',
  ' Jan ',
  ' February ',
  '2042',
  '0000',
  '275761',
  ' 00:00:00',
  ' 24:61:61',
  ' GMT',
  '+0100',
  '-',
  'T',
  'Z',
  '@',
  '9'.repeat(20),
  '1893456000',
  'date="',
  '"',
  ', ',
  ';',
  'true',
  ' sunset on ',
  '299 - "deprecated ',
  '<http://[>; rel=sunset',
];

test('a header gives a real date or none', () =>
  fc.assert(
    fc.property(madeOf(DATE, 8), (text) => {
      const names = ['sunset', 'deprecation', 'warning', 'link', 'retry-after', 'x-ratelimit-reset', 'date'];
      const headers = Object.fromEntries(names.map((name) => [name, [text]]));
      const { sunsetAt, deprecatedAt } = readLifecycle({ url: 'https://vendor.example/', status: 200, headers });
      const dates = [readHeaderDate(text), sunsetAt, deprecatedAt].filter((date) => date !== undefined);
      expect(dates.map((date) => new Date(date).toISOString())).toEqual(dates);
      expect(Object.values(quotaOf(429, headers, 0)).filter((value) => !/^-?\d+$/.test(value))).toEqual([]);
    }),
    runs(5000),
  ));

const gap = fc.constantFrom('', ' ', '\n', '\r\n\t', ' /* old_name é😀 */ ');
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 4, depthSize: 'small' },
    fc.constantFrom(
      'old_name',
      '`old_name`',
      'box.old_name',
      'box."old_name"',
      '$$.old_name',
      '$.old_name',
      'list.old_name',
      'list[0].old_name',
      'list[old_name != ""].id',
      '"old_name"',
      '"\\"😀"',
      'id',
      '$match("a", /old_name/).match',
    ),
    fc
      .tuple(
        fc.constantFrom(
          '(A)',
          '[A,B]',
          '{"old_name":A,"k":B}',
          '(A&B)',
          '(A?B:"n")',
          '(A??B)',
          '(A?:B)',
          '$string(A)',
          '($v:=A;[$v,B])',
          '(A~>$string())',
          'list.(A)',
          'box.(A)',
          '$map(list,function($r){[$r.old_name,A]})',
        ),
        tie('expression'),
        tie('expression'),
        gap,
      )
      .map(([form, a, b, space]) => form.replace(/[AB]/g, (slot) => `${space}${slot === 'A' ? a : b}${space} `)),
  ),
}));
const bodiesWith = (name) =>
  sampled(
    [1, 2, 3].map((id) => ({
      id,
      [name]: `top ${id}`,
      box: { [name]: `box ${id}` },
      list: [10, 20].map((step) => ({ id: id + step, [name]: `item ${id + step}` })),
    })),
  );
const SIDES = [bodiesWith('old_name'), bodiesWith('new name')];

test("a repair's edits land on the names that they are for, whatever the layout, and leave comments alone", async () => {
  let repairs = 0;
  await fc.assert(
    fc.asyncProperty(expression, async (source) => {
      const result = await orRefusal(() => mend(source, ...SIDES));
      if (!result) return;
      repairs += Number(result.status === 'repaired');
      compile(result.expression);
      expect(result.expression.match(/\/\*.*?\*\//g)).toEqual(source.match(/\/\*.*?\*\//g));
      const outputs = (text, { bodies }) =>
        Promise.all(bodies.map((body) => compile(text).evaluate(body))).then(JSON.stringify);
      const isClaimed = result.status === 'unaffected' || result.evidence === 'replayed';
      expect(!isClaimed || (await outputs(result.expression, SIDES[1])) === (await outputs(source, SIDES[0]))).toBe(
        true,
      );
    }),
    runs(400),
  );
  expect(repairs).toBeGreaterThan(runs(400).numRuns / 4);
});

const JSONATA = [
  'old_name',
  'box',
  'list',
  '.',
  '[',
  ']',
  '(',
  ')',
  '{',
  '}',
  '"',
  "'",
  '`',
  ':',
  ',',
  '$',
  '$$',
  '%',
  '*',
  '**',
  '@$v',
  '#$i',
  '^(',
  '|',
  '~>',
  '?',
  ':=',
  ';',
  '/',
  '/*',
  '*/',
  '0',
  '..',
  ' and ',
  ' ',
  'function($v){$v}',
];

test('any text is mended or refused as a mapping', () =>
  fc.assert(
    fc.asyncProperty(madeOf(JSONATA, 6), async (source) => {
      expect(['unaffected', 'repaired', 'review', undefined]).toContain(
        (await orRefusal(() => mend(source, ...SIDES)))?.status,
      );
    }),
    runs(4000),
  ));

const DOCUMENT = [
  '{',
  '}',
  '[',
  ']',
  '"a"',
  'a',
  ':',
  ': ',
  ',',
  '\n',
  '  ',
  '- ',
  '&x ',
  '*x',
  '<<: ',
  '!!int ',
  '!x ',
  '? ',
  '|',
  '#',
  '//',
  '/*',
  '1.10',
  '9'.repeat(20),
  '1e999',
  '---\n',
  '__proto__',
  '\ufeff',
];

test('any bytes are read or refused as a document', () =>
  fc.assert(
    fc.asyncProperty(
      fc.oneof(
        madeOf(DOCUMENT).map((text) => Buffer.from(text)),
        fc.uint8Array({ maxLength: 12 }),
      ),
      async (bytes) => {
        await orRefusal(() => parseDocument(decodeText(bytes, 'it'), 'it', DEFAULT_LIMITS));
        expect(Object.keys(Object.prototype)).toEqual([]);
      },
    ),
    runs(4000),
  ));
