import type { Json } from '../model/json.ts';
import { testPattern } from '../text/regex.ts';
import { type Bound, type Shape, strictness } from './shape.ts';
import { FRACTION, typeOfValue } from './types.ts';

export function isMultiple(value: number, of: number): boolean {
  const times = value / of;
  return Math.abs(times - Math.round(times)) < 1e-9;
}

/** The nearest integer inside a bound. `sign` is 1 for lower bounds and -1 for upper ones. */
export function integerBound(bound: Bound | undefined, sign: 1 | -1): Bound | undefined {
  if (!bound) return undefined;
  const inward = sign * bound.value;
  // Adding zero turns -0 into 0.
  return { value: sign * (bound.exclusive ? Math.floor(inward) + 1 : Math.ceil(inward)) + 0, exclusive: false };
}

function fitsBounds(shape: Shape, value: Json): boolean {
  if (typeof value === 'string') {
    const length = shape.minLength > 0 || shape.maxLength < Infinity ? Array.from(value).length : 0;
    return length >= shape.minLength && length <= shape.maxLength;
  }
  if (typeof value !== 'number' && typeof value !== 'bigint') return true;
  const point = { value: Number(value), exclusive: false };
  return (
    strictness(point, shape.minimum, 1) >= 0 &&
    strictness(point, shape.maximum, -1) >= 0 &&
    shape.multiples.every((multiple) => isMultiple(point.value, multiple))
  );
}

/** Those of the values that pass a shape's type, enum and scalar constraints. A pattern that cannot be run passes all. */
export function acceptedValues(shape: Shape, values: ReadonlyMap<string, Json>): Map<string, Json> {
  let accepted = [...values].filter(
    ([key, value]) =>
      shape.types & typeOfValue(value) && (shape.values ? shape.values.has(key) : fitsBounds(shape, value)),
  );
  for (const pattern of shape.values || accepted.length === 0 ? [] : shape.patterns) {
    const matches = testPattern(
      pattern,
      accepted.map(([, value]) => (typeof value === 'string' ? value : '')),
    );
    accepted = accepted.filter(([, value], index) => typeof value !== 'string' || matches?.[index] !== false);
  }
  return new Map(accepted);
}

const MOST_LISTED_INTEGERS = 256;

/** The values of a short range of integers, which is another spelling of an enum. */
export function integersOf(shape: Shape): Map<string, Json> | undefined {
  const low = integerBound(shape.minimum, 1)?.value;
  const high = integerBound(shape.maximum, -1)?.value;
  if (shape.types & FRACTION || low === undefined || high === undefined || high - low >= MOST_LISTED_INTEGERS) {
    return undefined;
  }
  const range = Array.from({ length: Math.max(0, high - low + 1) }, (_, offset) => low + offset);
  return acceptedValues(shape, new Map(range.map((value) => [String(value), value])));
}
