import type { Json } from '../../../model/json.ts';
import { type Shape, strictness } from '../../../schema/shape.ts';
import { ANY, FRACTION, NUMBER } from '../../../schema/types.ts';
import { type Conversion, NONE } from '../../search/conversions.ts';
import { spelling, termsOf } from '../../search/names.ts';
import { castBetween, typeNameOf } from '../casts.ts';
import type { Slot } from '../slot.ts';
import type { Pair } from './built.ts';

/** A change that a value must follow. Without a conversion, no way to do so is certain. */
export interface ValueChange {
  change: string;
  conversion?: Conversion | undefined;
}

const PLAIN_PATH = /^[A-Za-z_][\w.]*$/;

const covers = (after: Shape, before: Shape) =>
  !(before.types & FRACTION && after.types & NUMBER && !(after.types & FRACTION)) &&
  strictness(after.minimum, before.minimum, 1) <= 0 &&
  strictness(after.maximum, before.maximum, -1) <= 0 &&
  after.minLength <= before.minLength &&
  after.maxLength >= before.maxLength &&
  after.multiples.every((multiple) => before.multiples.includes(multiple)) &&
  after.patterns.every((pattern) => before.patterns.includes(pattern));

/** A new type may come with a new unit, which only the description would tell. */
const keepsMeaning = (name: string, before: Slot, after: Slot) =>
  termsOf(name).includes('id') || before.description === after.description;

/** What became of a scalar that may be any which the old contract allowed. */
export function changeOfValue(name: string, before: Slot, after: Slot): ValueChange | undefined {
  const conversion = castBetween(before, after);
  const [was, is] = [typeNameOf(before), typeNameOf(after)];
  const reformatted = `its format changed from ${before.format ?? 'none'} to ${after.format}`;
  if (conversion !== NONE) {
    const lost = before.values?.filter((value) => !after.accepts(value)).map(String);
    const narrowed = lost ? `it no longer takes ${lost.join(', ')}` : 'it now takes only listed values';
    const change = was === is ? (after.values ? narrowed : reformatted) : `its type changed from ${was} to ${is}`;
    const certain = conversion?.kind !== 'cast' || keepsMeaning(name, before, after);
    return { change, conversion: certain ? conversion : undefined };
  }
  if (before.nullable && !after.accepts(null)) return { change: 'it no longer takes null' };
  if (before.values) return undefined;
  if (is === 'string' && after.format !== undefined && after.format !== before.format) return { change: reformatted };
  const isCovered = (old: Shape) =>
    after.shapes.some(
      (shape) => (old.types === ANY ? shape.types === ANY : shape.types & old.types) && covers(shape, old),
    );
  return before.shapes.every((old) => isCovered(old)) ? undefined : { change: 'it takes fewer values than it did' };
}

export function writeConverted(text: string, conversion: Conversion, { list, nullable }: Slot): string {
  const write = (value: string) =>
    list ? `$map(${value}, function($value) { ${conversion.write('$value')} })[]` : conversion.write(value);
  if (nullable) return `($value := ${text}; $value = null ? null : ${write('$value')})`;
  return write(conversion.kind === 'date' && !PLAIN_PATH.test(text) ? `(${text})` : text);
}

/** `[x]` would send an empty list where `x` is absent and nothing was sent. */
export function writeListed(text: string, { inner, holds, value }: Pair): string {
  const isLiteral = holds.some((held) => 'literal' in held && held.start === value.start && held.end === value.end);
  if (inner || isLiteral) return `[${text}]`;
  return PLAIN_PATH.test(text) ? `${text}[]` : `(${text}).[$]`;
}

/** What stands for a literal that is no longer accepted, where just one value does. */
export function successorOfLiteral(literal: Json, name: string, before: Slot, after: Slot): Json | undefined {
  const isLabel = (text: Json): text is string => typeof text === 'string' && /^\p{L}[\p{L}\d _-]*$/u.test(text);
  const recased = (after.values ?? []).filter(
    (value) => isLabel(value) && isLabel(literal) && spelling(value) === spelling(literal) && !before.accepts(value),
  );
  if (recased.length > 0) return recased.length === 1 ? recased[0] : undefined;
  const cast = typeof literal === 'number' ? `${literal}` : Number(literal);
  const isExact = typeof literal === 'number' || (`${cast}` === literal && Number.isFinite(cast));
  const isPlain = [before, after].every(({ format }) => !/date|time/.test(format ?? ''));
  return isExact && isPlain && after.accepts(cast) && keepsMeaning(name, before, after) ? cast : undefined;
}

const MOST_LEVELS = 3;

/** A change that may hit an object whose keys the mapping does not spell out, apart from those in `known`. */
export function changeOfKeys(before: Slot, after: Slot, known: ReadonlySet<string>, level = 1): string | undefined {
  const demanded = after.required.find((key) => !before.required.includes(key) && !known.has(key));
  if (demanded !== undefined) return `${demanded} is now required`;
  for (const [key, old] of before.members) {
    if (known.has(key)) continue;
    const fresh = after.members.get(key) ?? (after.members.size === 0 ? after.entries : undefined);
    if (!fresh) return `${key} is gone`;
    if (old.list ? !fresh.list : !fresh.single) return `${key} changed between a list and one value`;
    if (changeOfValue(key, old, fresh)) return `${key} takes other values`;
    const inner = level < MOST_LEVELS ? changeOfKeys(old, fresh, new Set(), level + 1) : undefined;
    if (inner) return `${key}.${inner}`;
  }
  return undefined;
}
