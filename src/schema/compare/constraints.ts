import type { Json } from '../../model/json.ts';
import { DIRECTED } from '../rules.ts';
import { type Bound, type Shape, stricter, strictness } from '../shape.ts';
import { describeTypes, FRACTION, NUMBER } from '../types.ts';
import { integerBound, isMultiple } from '../values.ts';
import type { Recorder } from './pair.ts';

const oneOrAll = (values: readonly Json[]): Json | undefined => (values.length > 1 ? [...values] : values[0]);
const missingFrom = <T>(these: readonly T[], those: readonly T[]) => these.filter((item) => !those.includes(item));

/** Each format, and the formats whose values include all of its own. */
const WIDER_FORMATS = new Map([
  ['int8', ['int16', 'int32', 'int64']],
  ['int16', ['int32', 'int64']],
  ['uint8', ['uint16', 'uint32', 'uint64', 'int16', 'int32']],
  ['uint16', ['uint32', 'uint64', 'int32']],
  ['uint32', ['uint64']],
  ['int32', ['int64']],
  ['float', ['double']],
  ['email', ['idn-email']],
  ['hostname', ['idn-hostname']],
  ['url', ['uri', 'uri-reference', 'iri', 'iri-reference']],
  ['uri', ['uri-reference', 'iri', 'iri-reference']],
  ['uri-reference', ['iri-reference']],
  ['iri', ['iri-reference']],
]);
/** No value has two of these. */
const DISJOINT_FORMATS = new Set([
  'date',
  'date-time',
  'time',
  'duration',
  'email',
  'uuid',
  'ipv4',
  'ipv6',
  'free-text',
]);

/** The least and the most that a format allows: of a text's length, or of a number. */
const RANGES = new Map<string, [least: number, most: number]>([
  ['uuid', [36, 36]],
  ['date', [10, 10]],
  ['date-time', [20, 35]],
  ['time', [8, 24]],
  ['duration', [3, Infinity]],
  ['email', [3, 254]],
  ['hostname', [1, 253]],
  ['ipv4', [7, 15]],
  ['ipv6', [2, 45]],
  ['uri', [2, Infinity]],
  ['url', [2, Infinity]],
  ...[8, 16, 32].map((bits): [string, [number, number]] => [`int${bits}`, [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1]]),
  ...[8, 16, 32, 64].map((bits): [string, [number, number]] => [`uint${bits}`, [0, 2 ** bits - 1]]),
]);

/** The two sides, where the one that values come from has those bounds of the other that its format keeps anyway. */
function withImpliedBounds(out: Recorder, before: Shape, after: Shape, isText: boolean): [Shape, Shape] {
  const [source, target] = out.flow(before, after);
  const format = source.formats.find((each) => RANGES.has(each) && each.includes('int') !== isText);
  const [least, most] = RANGES.get(format ?? '') ?? [];
  if (least === undefined || most === undefined) return [before, after];
  const implied = (name: 'minimum' | 'maximum', value: number, sign: 1 | -1) =>
    strictness({ value, exclusive: false }, target[name], sign) >= 0
      ? stricter(source[name], target[name], sign)
      : source[name];
  const bounds = isText
    ? {
        minLength: target.minLength <= least ? Math.max(source.minLength, target.minLength) : source.minLength,
        maxLength: target.maxLength >= most ? Math.min(source.maxLength, target.maxLength) : source.maxLength,
      }
    : { minimum: implied('minimum', least, 1), maximum: implied('maximum', most, -1) };
  return out.flow({ ...source, ...bounds }, target);
}

/** Stating or dropping one of these says no more than the type does. */
const PLAIN_FORMATS = new Set(['int64', 'double', 'float', 'password']);

/** Whether a format that only one side states changes nothing for the side without it. */
function isIdle(format: string | undefined, { minimum, maximum }: Shape): boolean {
  const fits32Bits =
    minimum !== undefined && maximum !== undefined && minimum.value >= -(2 ** 31) && maximum.value < 2 ** 31;
  return format === undefined || PLAIN_FORMATS.has(format) || (format === 'int32' && fits32Bits);
}

function compareFormats(out: Recorder, oldShape: Shape, newShape: Shape): void {
  const [olds, news] = [oldShape.formats, newShape.formats];
  const [before, after] = [missingFrom(olds, news)[0], missingFrom(news, olds)[0]];
  const detail = { keyword: 'format', before, after };
  if (before === undefined ? isIdle(after, oldShape) : after === undefined && isIdle(before, newShape)) return;
  // Many servers do not enforce a format, so one that appears is a warning, not a break.
  if (before === undefined) out.add(DIRECTED.conditionAdded, detail);
  else if (after === undefined) out.add(DIRECTED.conditionRemoved, detail);
  else if (WIDER_FORMATS.get(after)?.includes(before)) out.add(DIRECTED.tightened, detail);
  else if (WIDER_FORMATS.get(before)?.includes(after)) out.add(DIRECTED.loosened, detail);
  else if (DISJOINT_FORMATS.has(before) && DISJOINT_FORMATS.has(after)) out.add(DIRECTED.formatChanged, detail);
  else out.add(DIRECTED.undecidable, detail);
}

export function compareStrings(out: Recorder, oldShape: Shape, newShape: Shape): void {
  const [before, after] = withImpliedBounds(out, oldShape, newShape, true);
  out.lowerCount('minLength', before.minLength, after.minLength);
  out.upperCount('maxLength', before.maxLength, after.maxLength);
  const gone = oneOrAll(missingFrom(before.patterns, after.patterns));
  const come = oneOrAll(missingFrom(after.patterns, before.patterns));
  const detail = { keyword: 'pattern', before: gone, after: come };
  if (gone !== undefined && come !== undefined) out.add(DIRECTED.undecidable, detail);
  // Generators spell a format out as a pattern, which then excludes nothing new.
  else if (come !== undefined && before.formats.some((format) => !PLAIN_FORMATS.has(format)))
    out.add(DIRECTED.conditionAdded, detail);
  else out.shift(come !== undefined, gone !== undefined, 'pattern', gone, come);
  compareFormats(out, before, after);
}

function compareBounds(out: Recorder, name: 'minimum' | 'maximum', before: Shape, after: Shape): void {
  const sign = name === 'minimum' ? 1 : -1;
  const sharesFractions = before.types & after.types & FRACTION;
  const effective = (shape: Shape) => (sharesFractions ? shape[name] : integerBound(shape[name], sign));
  const written = (bound: Bound | undefined) =>
    bound?.exclusive ? `${sign === 1 ? '>' : '<'} ${bound.value}` : bound?.value;
  const change = strictness(effective(after), effective(before), sign);
  out.shift(change > 0, change < 0, name, written(before[name]), written(after[name]));
}

function stepsImply(shape: Shape, multiple: number): boolean {
  const steps = shape.types & FRACTION ? shape.multiples : [1, ...shape.multiples];
  return steps.some((step) => isMultiple(step, multiple));
}

export function compareNumbers(out: Recorder, before: Shape, after: Shape): void {
  if ((before.types ^ after.types) & FRACTION) {
    const detail = { before: describeTypes(before.types & NUMBER), after: describeTypes(after.types & NUMBER) };
    out.add(before.types & FRACTION ? DIRECTED.typeNarrowed : DIRECTED.typeWidened, detail);
  }
  const bounded = withImpliedBounds(out, before, after, false);
  compareBounds(out, 'minimum', ...bounded);
  compareBounds(out, 'maximum', ...bounded);
  out.shift(
    after.multiples.some((multiple) => !stepsImply(before, multiple)),
    before.multiples.some((multiple) => !stepsImply(after, multiple)),
    'multipleOf',
    oneOrAll(before.multiples),
    oneOrAll(after.multiples),
  );
  compareFormats(out, before, after);
}
