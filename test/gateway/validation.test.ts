import { expect, it } from 'vitest';
import { asServersRead, misfitOf } from '../../src/gateway/validation.ts';

const options = { properties: { pace: { default: null }, size: {} }, required: ['pace', 'size'] };
const schema = asServersRead({
  properties: { format: { enum: ['png'], default: 'png' }, options },
  required: ['format'],
});

it.each([
  [{}, undefined],
  [{ options: { size: 1 } }, undefined],
  [{ options: {} }, "options must have required property 'size'"],
  [{ format: 'gif' }, 'format must be equal to one of the allowed values: ["png"]'],
])('a required argument with a default may be left out, and no other: %j', (given, misfit) => {
  expect(misfitOf(schema, given, 'the arguments')).toBe(misfit);
});
