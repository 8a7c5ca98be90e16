import { describe, expect, it } from 'vitest';
import { schemaChanges } from '../support/compare.ts';
import { INTEGER, object, STRING } from '../support/contracts.ts';

const string = (more) => ({ ...STRING, ...more });
const number = (more) => ({ type: 'number', ...more });
const list = (more) => ({ type: 'array', ...more });
const tagged = (kind, more = {}) => object({ kind: { const: kind }, ...more }, ['kind']);

const TIGHTER = ['constraint-tightened', 'constraint-loosened', 'breaking', 'warning'];
const CONDITION = ['condition-added', 'condition-removed', 'warning', 'warning'];

// Each row is a narrowing: its rule, its mirror, its severity for an input, and the mirror's severity for an output.
describe.each([
  ['a type', { type: ['string', 'number'] }, STRING, 'type-narrowed', 'type-widened', 'breaking', 'breaking'],
  ['any value', {}, STRING, 'type-narrowed', 'type-widened', 'breaking', 'breaking'],
  ['fractions', number(), INTEGER, 'type-narrowed', 'type-widened', 'breaking', 'breaking'],
  ['null', { type: ['string', 'null'] }, STRING, 'became-non-nullable', 'became-nullable', 'breaking', 'breaking'],
  [
    'an enum value',
    { enum: ['a', 'b'] },
    { const: 'a' },
    'enum-value-removed',
    'enum-value-added',
    'breaking',
    'warning',
  ],
  ['a boolean', { type: 'boolean' }, { const: true }, 'enum-value-removed', 'enum-value-added', 'breaking', 'warning'],
  [
    'an object value',
    { enum: [{ a: 1 }, { a: 2 }] },
    { enum: [{ a: 1 }] },
    'enum-value-removed',
    'enum-value-added',
    'breaking',
    'warning',
  ],
  [
    'a long integer',
    { enum: [2n ** 62n, 2n ** 62n + 1n] },
    { enum: [2n ** 62n] },
    'enum-value-removed',
    'enum-value-added',
    'breaking',
    'warning',
  ],
  ['free text', STRING, string({ enum: ['a'] }), 'enum-added', 'enum-removed', 'breaking', 'warning'],
  [
    'a branch',
    { anyOf: [tagged('a'), tagged('b')] },
    tagged('a'),
    'variant-removed',
    'variant-added',
    'breaking',
    'warning',
  ],
  ['minimum', number({ minimum: 1 }), number({ minimum: 2 }), ...TIGHTER],
  ['exclusiveMaximum', number({ maximum: 5 }), number({ exclusiveMaximum: 5 }), ...TIGHTER],
  ['multipleOf', number({ multipleOf: 0.01 }), number({ multipleOf: 0.05 }), ...TIGHTER],
  ['minLength', STRING, string({ minLength: 1 }), ...TIGHTER],
  ['maxLength', string({ maxLength: 9 }), string({ maxLength: 8 }), ...TIGHTER],
  ['pattern', STRING, string({ pattern: '^a' }), ...TIGHTER],
  ['minItems', list(), list({ minItems: 1 }), ...TIGHTER],
  ['a closed tuple', list({ prefixItems: [STRING] }), list({ prefixItems: [STRING], items: false }), ...TIGHTER],
  ['uniqueItems', list(), list({ uniqueItems: true }), ...TIGHTER],
  ['contains', list(), list({ contains: STRING }), ...TIGHTER],
  ['maxContains', list({ contains: STRING }), list({ contains: STRING, maxContains: 2 }), ...TIGHTER],
  ['maxProperties', object({}), object({}, [], { maxProperties: 2 }), ...TIGHTER],
  ['dependentRequired', object({}), object({}, [], { dependentRequired: { a: ['b'] } }), ...TIGHTER],
  [
    'the stricter of two members',
    { allOf: [string({ maxLength: 9 }), { maxLength: 20 }] },
    { allOf: [string({ maxLength: 9 }), { maxLength: 5 }] },
    ...TIGHTER,
  ],
  [
    'a sibling of $ref',
    { $ref: '#/$defs/a', $defs: { a: STRING } },
    { $ref: '#/$defs/a', maxLength: 3, $defs: { a: STRING } },
    ...TIGHTER,
  ],
  ['format', STRING, string({ format: 'email' }), ...CONDITION],
  ['not', STRING, string({ not: { const: 'a' } }), ...CONDITION],
  ['if', object({}), object({}, [], { if: { required: ['a'] }, else: { required: ['b'] } }), ...CONDITION],
  ['propertyNames', object({}), object({}, [], { propertyNames: { maxLength: 3 } }), ...CONDITION],
  ['patternProperties', object({}), object({}, [], { patternProperties: { '^x': STRING } }), ...CONDITION],
  ['dependentSchemas', object({}), object({}, [], { dependentSchemas: { a: { required: ['b'] } } }), ...CONDITION],
  ['unevaluatedProperties', object({}), object({}, [], { unevaluatedProperties: false }), ...CONDITION],
  ['contentMediaType', STRING, string({ contentMediaType: 'text/csv' }), ...CONDITION],
  [
    'undeclared keys',
    object({ a: STRING }),
    object({ a: STRING }, [], { additionalProperties: false }),
    'object-closed',
    'object-opened',
    'warning',
    'info',
  ],
])('%s', (_, wide, narrow, narrowing, widening, forInput, forOutput) => {
  it('narrowed harms only an input', async () => {
    expect(await schemaChanges(wide, narrow, 'input')).toEqual([`${forInput} input-${narrowing}`]);
    expect(await schemaChanges(wide, narrow, 'output')).toEqual([`info output-${narrowing}`]);
  });

  it('widened harms only an output', async () => {
    expect(await schemaChanges(narrow, wide, 'input')).toEqual([`info input-${widening}`]);
    expect(await schemaChanges(narrow, wide, 'output')).toEqual([`${forOutput} output-${widening}`]);
  });
});

it.each([
  [
    'a field removed',
    object({ a: STRING }),
    object({}),
    ['breaking input-field-removed a'],
    ['breaking output-field-removed a'],
  ],
  [
    'a required field added',
    object({}),
    object({ a: STRING }, ['a']),
    ['breaking input-required-field-added a'],
    ['info output-field-added a'],
  ],
  [
    'the same with a default',
    object({}),
    object({ a: string({ default: 'x' }) }, ['a']),
    ['warning input-required-with-default a'],
    ['info output-field-added a'],
  ],
  [
    'a field made optional',
    object({ a: STRING }, ['a']),
    object({ a: STRING }),
    ['info input-field-became-optional a'],
    ['breaking output-field-became-optional a'],
  ],
  [
    'a required child of a new optional field',
    object({}),
    object({ a: object({ b: STRING }, ['b']) }),
    ['info input-field-added a'],
    ['info output-field-added a'],
  ],
  [
    'a required readOnly field',
    object({}),
    object({ a: string({ readOnly: true }) }, ['a']),
    [],
    ['info output-field-added a'],
  ],
  [
    'a writeOnly field removed',
    object({ a: string({ writeOnly: true }) }),
    object({}),
    ['breaking input-field-removed a'],
    [],
  ],
  [
    'a tuple cut short',
    list({ prefixItems: [STRING, STRING], items: false }),
    list({ prefixItems: [STRING], items: false }),
    ['breaking input-constraint-tightened'],
    ['breaking output-field-removed [1]', 'info output-constraint-tightened'],
  ],
  [
    'a narrower format',
    number({ format: 'int64' }),
    number({ format: 'int32' }),
    ['breaking input-constraint-tightened'],
    ['info output-constraint-tightened'],
  ],
  [
    'a free-form object that gained a field',
    { type: 'object' },
    object({ a: STRING }),
    ['info input-field-added a', 'warning input-object-closed'],
    ['info output-field-added a'],
  ],
  [
    'a retyped item',
    list({ items: STRING }),
    list({ items: INTEGER }),
    ['breaking input-type-changed []'],
    ['breaking output-type-changed []'],
  ],
  [
    'a retyped position',
    list({ items: [STRING, STRING] }),
    list({ prefixItems: [STRING, INTEGER] }),
    ['breaking input-type-changed [1]'],
    ['breaking output-type-changed [1]'],
  ],
  [
    'a closed map',
    { type: 'object', additionalProperties: STRING },
    { type: 'object', additionalProperties: false },
    ['breaking input-map-closed'],
    ['breaking output-map-closed'],
  ],
  [
    'a retyped map',
    { type: 'object', additionalProperties: STRING },
    { type: 'object', additionalProperties: INTEGER },
    ['breaking input-type-changed *'],
    ['breaking output-type-changed *'],
  ],
  [
    'one pattern for another',
    string({ pattern: '^a' }),
    string({ pattern: '^b' }),
    ['warning input-constraint-changed'],
    ['warning output-constraint-changed'],
  ],
  [
    'a date for a time',
    string({ format: 'date' }),
    string({ format: 'date-time' }),
    ['breaking input-format-changed'],
    ['breaking output-format-changed'],
  ],
  [
    'another default',
    string({ default: 'a' }),
    string({ default: 'b' }),
    ['warning input-default-changed'],
    ['warning output-default-changed'],
  ],
  ['a deprecation', STRING, string({ deprecated: true }), ['warning deprecated'], ['warning deprecated']],
  [
    'prose',
    string({ description: 'a' }),
    string({ description: 'b' }),
    ['info description-changed'],
    ['info description-changed'],
  ],
  [
    'an unknown keyword',
    string({ maxWords: 1 }),
    string({ maxWords: 2 }),
    ['warning not-understood'],
    ['warning not-understood'],
  ],
  [
    'a reference that now leads nowhere',
    object({ a: object({ b: STRING }) }),
    object({ a: { $ref: '#/gone' } }),
    ['warning reference-unresolved a'],
    ['warning reference-unresolved a'],
  ],
  [
    'a field named like a keyword',
    object({ example: STRING, ['__proto__']: STRING }),
    object({ example: STRING }),
    ['breaking input-field-removed __proto__'],
    ['breaking output-field-removed __proto__'],
  ],
  [
    'a key with a dot',
    object({ 'a.b': STRING }),
    object({}),
    ['breaking input-field-removed ["a.b"]'],
    ['breaking output-field-removed ["a.b"]'],
  ],
])('%s', async (_, before, after, input, output) => {
  expect(await schemaChanges(before, after, 'input')).toEqual(input);
  expect(await schemaChanges(before, after, 'output')).toEqual(output);
});

it.each([
  ['nullable', string({ nullable: true }), { anyOf: [{ type: 'null' }, STRING] }],
  ['x-nullable', string({ 'x-nullable': true }), { type: ['null', 'string'] }],
  ['a nullable member', { allOf: [STRING, { nullable: true }] }, { oneOf: [STRING, { const: null }] }],
  ['exclusive bounds', number({ minimum: 1, exclusiveMinimum: true }), number({ exclusiveMinimum: 1 })],
  ['integer bounds', { ...INTEGER, exclusiveMinimum: 0 }, { ...INTEGER, minimum: 1 }],
  ['a short range', { ...INTEGER, minimum: 1, maximum: 3 }, { enum: [3, 2, 1] }],
  ['an enum', string({ enum: ['a', 'b'] }), { oneOf: [{ const: 'b' }, { const: 'a' }] }],
  ['an open enum', { anyOf: [STRING, { enum: ['a'] }] }, STRING],
  [
    'safe-integer bounds',
    INTEGER,
    { ...INTEGER, minimum: -Number.MAX_SAFE_INTEGER, maximum: 2n ** 63n, format: 'int64' },
  ],
  [
    'a format that the bounds imply',
    { ...INTEGER, minimum: 0, maximum: 9 },
    { ...INTEGER, minimum: 0, maximum: 9, format: 'int32' },
  ],
  ['base64', string({ format: 'byte' }), string({ contentEncoding: 'base64' })],
  ['dependencies', object({}, [], { dependencies: { a: ['b'] } }), object({}, [], { dependentRequired: { a: ['b'] } })],
  [
    'a closed object',
    object({}, [], { additionalProperties: false }),
    object({}, [], { unevaluatedProperties: false }),
  ],
  [
    'allOf',
    object({ a: STRING, b: INTEGER }, ['a', 'b']),
    { allOf: [object({ b: INTEGER }, ['b']), object({ a: STRING }, ['a'])] },
  ],
  [
    'an anchor',
    object({ a: STRING }),
    object({ a: { $ref: '#text' } }, [], { $defs: { t: string({ $anchor: 'text' }) } }),
  ],
  [
    'an $id',
    object({ a: STRING }),
    object({ a: { $ref: 'inner' } }, [], {
      $id: 'https://a.example/s',
      $defs: { i: { $id: 'inner', $ref: '#/$defs/t', $defs: { t: STRING } }, t: INTEGER },
    }),
  ],
  ['a cycle, unrolled', object({ next: { $ref: '#' } }), object({ next: object({ next: { $ref: '#' } }) })],
  ['a union that names itself', STRING, { anyOf: [{ $ref: '#' }, STRING] }],
  [
    'a tag split into branches',
    object({ kind: { enum: ['a', 'b'] } }, ['kind']),
    { oneOf: [tagged('b'), tagged('a')] },
  ],
  [
    'a condition behind a reference',
    string({ not: { const: 'a' } }),
    string({ not: { $ref: '#/$defs/a' }, $defs: { a: { enum: ['a'] } } }),
  ],
])('two spellings of %s give nothing', async (_, one, other) => {
  expect([...(await schemaChanges(one, other)), ...(await schemaChanges(other, one))]).toEqual([]);
});

describe('unions', () => {
  it('are matched by meaning, not by position or name', async () => {
    const before = {
      oneOf: [{ $ref: '#/$defs/A' }, { $ref: '#/$defs/B' }],
      $defs: { A: tagged('box', { grams: INTEGER }), B: tagged('tube', { mm: INTEGER }) },
    };
    const after = { ...before, $defs: { A: tagged('tube', { mm: STRING }), B: tagged('box', { grams: INTEGER }) } };
    expect(await schemaChanges(before, after, 'output')).toEqual(['breaking output-type-changed mm']);
  });

  it('take an old call in any branch', async () => {
    const after = { anyOf: [object({ a: STRING, b: STRING }, ['b']), object({ a: STRING, c: STRING, d: STRING })] };
    expect(
      (await schemaChanges(object({ a: STRING }), after, 'input')).filter((line) => !line.startsWith('info')),
    ).toEqual([]);
  });

  it('do not hide a field that one branch lost behind a sibling that never had it', async () => {
    const union = (first) => ({ anyOf: [object(first), object({ id: STRING })] });
    expect(await schemaChanges(union({ id: STRING, name: STRING }), union({ id: STRING }), 'output')).toEqual([
      'breaking output-field-removed name',
    ]);
  });

  it('that split an output do not remove its optional fields', async () => {
    const before = object({ kind: { enum: ['a', 'b'] }, x: STRING, y: STRING }, ['kind']);
    expect(
      await schemaChanges(before, { oneOf: [tagged('a', { x: STRING }), tagged('b', { y: STRING })] }, 'output'),
    ).toEqual([]);
  });

  it('warn when oneOf branches begin to overlap', async () => {
    const branches = [object({ a: STRING }, ['a']), object({ a: STRING, b: STRING }, ['a'])];
    expect(await schemaChanges({ anyOf: branches }, { oneOf: branches }, 'input')).toEqual([
      'warning input-variants-overlap',
    ]);
  });

  it('that multiply are compared whole, and a change in them still warns', async () => {
    const members = (last) =>
      Array.from({ length: 30 }, (_, index) => ({
        anyOf: [{ required: [`a${index}`] }, { required: [index === 29 ? last : `b${index}`] }],
      }));
    expect(await schemaChanges({ allOf: members('x') }, { allOf: members('y') }, 'input')).toContain(
      'warning input-constraint-changed',
    );
  });
});

it('survives a pattern that backtracks for ever', async () => {
  expect(await schemaChanges({ enum: [`${'a'.repeat(60)}!`] }, string({ pattern: '^(a+)+$' }), 'input')).toContain(
    'info input-enum-removed',
  );
});
