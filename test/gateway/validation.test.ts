import { expect, it } from 'vitest';
import { argumentsMisfit } from '../../src/gateway/arguments.ts';

const options = { properties: { pace: { default: null }, size: {} }, required: ['pace', 'size'] };
const schema = {
  properties: { format: { enum: ['png'], default: 'png' }, options },
  required: ['format'],
};

it.each([
  [{}, undefined],
  [{ options: { size: 1 } }, undefined],
  [{ options: {} }, "options must have required property 'size'"],
  [{ format: 'gif' }, 'format must be equal to one of the allowed values: ["png"]'],
])('a required argument with a default may be left out, and no other: %j', (given, misfit) => {
  expect(argumentsMisfit(schema, given, false).misfit).toBe(misfit);
});

const typed = {
  properties: {
    count: { type: 'integer', maximum: 9 },
    name: { type: 'string' },
    'on/off': { anyOf: [{ type: 'null' }, { type: 'boolean' }] },
    ids: { type: 'array', items: { type: 'number' } },
  },
};

it.each([
  [{ count: '5', name: 7, 'on/off': 'true' }, undefined],
  [{ ids: '[1.5, "2"]' }, undefined],
  [{ count: '10' }, 'count must be <= 9'],
  [{ count: '5.5' }, 'count must be integer'],
  [{ count: '' }, 'count must be integer'],
  [{ count: null }, 'count must be integer'],
  [{ count: true }, 'count must be integer'],
  [{ name: null }, 'name must be string'],
  [{ ids: 1 }, 'ids must be array'],
])('a value of another type passes where nothing is lost by coercing it, and stays as it is: %j', (given, misfit) => {
  const before = structuredClone(given);
  expect(argumentsMisfit(typed, given, true).misfit).toBe(misfit);
  expect(given).toEqual(before);
  expect(argumentsMisfit(typed, given, false).misfit).toBeDefined();
});
