import { type Json, jsonEqual } from '../../model/json.ts';
import { type DateFormat, dateFormatOf, epochTextBeside } from '../shape/dates.ts';
import { rescalings } from './units.ts';

/** Turns a new value back into the old one: as a function to search with, and as the JSONata that goes into the mapping. */
export interface Conversion {
  kind:
    | 'none'
    | 'cast'
    | 'format'
    | 'negation'
    | 'date'
    | 'unit'
    | 'case'
    | 'enum'
    | 'flag'
    | 'part'
    | 'list'
    | 'merge';
  /** In bits: how easily a conversion of this sort fits by chance. */
  cost: number;
  apply(value: Json): Json | undefined;
  write(source: string): string;
  /** What a literal that was compared with the old value must become. */
  translate?(literal: string): Json | undefined;
  /** It was learnt from the values seen, and others may exist. */
  partial?: boolean;
  /** It gives a value even for null or nothing. */
  total?: boolean;
  /** The value that a flag now is, which may carry the flag's name. */
  label?: string;
}

export type Sample = readonly [before: Json, after: Json];

export const quoted = (value: Json) => (typeof value === 'bigint' ? `"${value}"` : JSON.stringify(value));

export const asText = (value: Json) =>
  typeof value === 'string' || typeof value === 'bigint' ? `${value}` : quoted(value);

const onText = (change: (text: string) => Json | undefined) => (value: Json) =>
  typeof value === 'string' ? change(value) : undefined;
const onNumber = (change: (number: number) => Json) => (value: Json) =>
  typeof value === 'number' ? change(value) : undefined;

export const NONE: Conversion = { kind: 'none', cost: 0, apply: (value) => value, write: (source) => source };

export const TO_NUMBER: Conversion = {
  kind: 'cast',
  cost: 0.5,
  apply: onText((text) => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : undefined)),
  write: (source) => `$number(${source})`,
};

export const TO_TEXT: Conversion = {
  kind: 'cast',
  cost: 0.5,
  apply: (value) => (typeof value === 'object' || typeof value === 'string' ? undefined : `${value}`),
  write: (source) => `$string(${source})`,
};

const FLAG_TO_NUMBER: Conversion = {
  ...TO_NUMBER,
  cost: 1,
  apply: (value) => (typeof value === 'boolean' ? Number(value) : undefined),
};

const CHANGE_OF_SIGN: Conversion = {
  kind: 'negation',
  cost: 2,
  apply: onNumber((number) => 0 - number),
  write: (source) => `(0 - ${source})`,
};

/** Numbers as text with the same count of decimals as all of these have, such as `12.50`. */
export function toDecimals(texts: readonly Json[]): Conversion | undefined {
  const counts = new Set(texts.map((text) => /^-?\d+\.(\d{1,9})$/.exec(asText(text))?.[1]?.length));
  const [digits] = counts;
  if (counts.size > 1 || digits === undefined) return undefined;
  return {
    kind: 'format',
    cost: 0.5,
    apply: onNumber((number) => number.toFixed(digits)),
    write: (source) => `$formatNumber(${source}, "0.${'0'.repeat(digits)}")`,
  };
}

/** The prefix that the old values had and the new ones lack. It fits too much, unless the name is the same. */
export function prefixings([first, ...rest]: readonly Sample[]): Conversion[] {
  if (!first || typeof first[0] !== 'string' || rest.every(([old]) => old === first[0])) return [];
  const [old, fresh] = [first[0], asText(first[1])];
  if (!old.endsWith(fresh) || old === fresh) return [];
  const prefix = old.slice(0, -fresh.length);
  return [
    {
      kind: 'part',
      cost: 2,
      apply: (value) => prefix + asText(value),
      write: (source) => `${source}.(${quoted(prefix)} & $)`,
    },
  ];
}

const NEGATION: Conversion = {
  kind: 'negation',
  cost: 0.5,
  apply: (value) => (typeof value === 'boolean' ? !value : undefined),
  write: (source) => `$not(${source})`,
};

const recasing = (name: string, back: (text: string) => string, forth: (text: string) => string): Conversion => ({
  kind: 'case',
  cost: 1,
  apply: onText(back),
  write: (source) => `$${name}(${source})`,
  translate: forth,
});
const [lower, upper] = [(text: string) => text.toLowerCase(), (text: string) => text.toUpperCase()];

/** A literal can be translated only where the new values are all in one case. */
export function recasings(after: readonly Json[]): Conversion[] {
  const allIn = (change: (text: string) => string) =>
    after.every((value) => typeof value === 'string' && change(value) === value);
  return [
    { ...recasing('lowercase', lower, upper), ...(allIn(upper) ? {} : { translate: undefined }) },
    { ...recasing('uppercase', upper, lower), ...(allIn(lower) ? {} : { translate: undefined }) },
  ];
}

export function redating(before: DateFormat, after: DateFormat): Conversion {
  return {
    kind: 'date',
    cost: 1,
    apply: (value) => (after.fits(value) ? before.format(after.parse(value)) : undefined),
    write: (source) => before.fromMillis(after.toMillis(source)),
  };
}

const chained = (first: Conversion, second: Conversion): Conversion => ({
  kind: first.kind === 'cast' ? second.kind : first.kind,
  cost: first.cost + second.cost,
  partial: first.partial ?? second.partial,
  apply: (value) => {
    const between = first.apply(value);
    return between === undefined ? undefined : second.apply(between);
  },
  write: (source) => second.write(first.write(source)),
});

function parts(after: readonly Json[]): Conversion[] {
  const [first] = after;
  if (typeof first !== 'string') return [];
  // A space may also stand inside either half, as in many a name.
  const part = (
    separator: string,
    apply: (text: string) => Json | undefined,
    write: Conversion['write'],
  ): Conversion => ({
    kind: 'part',
    cost: 2,
    partial: separator === ' ' && !/\d/.test(first),
    apply: onText(apply),
    write,
  });
  const suffix = /^-?[\d.]+(\D+)$/.exec(first)?.[1];
  const separators = ['/', ':', ' ', '_', '-', ','].filter((separator) => first.includes(separator));
  return [
    ...[...(suffix ? [suffix] : []), ...separators].map((separator) =>
      part(
        separator,
        (text) => text.split(separator)[0],
        (source) => `$substringBefore(${source}, ${quoted(separator)})`,
      ),
    ),
    ...separators.flatMap((separator) => [
      part(
        separator,
        (text) => text.slice(text.indexOf(separator) + 1),
        (source) => `$substringAfter(${source}, ${quoted(separator)})`,
      ),
      part(
        separator,
        (text) => text.split(separator).at(-1),
        (source) => `$split(${source}, ${quoted(separator)})[-1]`,
      ),
    ]),
  ];
}

/** A flag from one of several values. Where the flag was `optional`, no value still gives no flag. */
export function toFlag(operator: '=' | '!=', label: Json, optional: boolean): Conversion {
  return {
    kind: 'flag',
    label: operator === '=' ? asText(label) : '',
    cost: 1.5,
    total: !optional,
    apply: (value) => (typeof value === 'boolean' ? undefined : (value === label) === (operator === '=')),
    write: (source) =>
      optional ? `${source}.($ ${operator} ${quoted(label)})` : `(${source} ${operator} ${quoted(label)})`,
  };
}

/** A flag that gave way to a value which is there only when it was true, such as a date. */
export const PRESENCE: Conversion = {
  kind: 'flag',
  cost: 3,
  total: true,
  apply: (value) => (typeof value === 'boolean' ? undefined : value !== null),
  write: (source) => `(${source} != null)`,
};

function flags(samples: readonly Sample[], optional: boolean): Conversion[] {
  const valuesFor = (flag: boolean) => [
    ...new Set(samples.filter(([before]) => before === flag).map(([, after]) => after)),
  ];
  const [[yes, ...otherYes], [no, ...otherNo]] = [valuesFor(true), valuesFor(false)];
  if (yes === undefined || no === undefined) return [];
  if (otherYes.length === 0) return [toFlag('=', yes, optional)];
  return otherNo.length === 0 ? [toFlag('!=', no, optional)] : [];
}

const LIST_SEPARATORS = [',', ', ', ' ', ';', '|'];

function fromList(after: readonly Json[]): Conversion[] {
  const onList = (write: Conversion['write'], fold: (list: Json[]) => Json | undefined, cost = 1): Conversion => ({
    kind: 'list',
    cost,
    apply: (value) => (Array.isArray(value) ? fold(value) : undefined),
    write,
  });
  const elements = after.flat();
  const count = onList(
    (source) => `$count(${source})`,
    (list) => list.length,
    3,
  );
  if (elements.some((element) => typeof element === 'object')) return [count];
  const numeric = elements.every((element) => typeof element === 'number');
  const folds = { sum: (a: number, b: number) => a + b, min: Math.min, max: Math.max };
  return [
    count,
    ...Object.entries(numeric ? folds : {}).map(([name, fold]) =>
      onList(
        (source) => `$${name}(${source})`,
        (list) => (list.length > 0 ? list.map(Number).reduce((a, b) => fold(a, b)) : undefined),
      ),
    ),
    ...LIST_SEPARATORS.map((separator) =>
      onList(
        (source) => `$join(${numeric ? `[${source}.$string()]` : source}, ${quoted(separator)})`,
        (list) => list.map(asText).join(separator),
      ),
    ),
  ];
}

function toList(after: readonly Json[]): Conversion[] {
  const wrap: Conversion = { kind: 'list', cost: 1, apply: (value) => [value], write: (source) => `[${source}]` };
  const separators = LIST_SEPARATORS.filter((separator) =>
    after.some((value) => typeof value === 'string' && value.includes(separator)),
  );
  return [
    wrap,
    ...separators.map((separator) => ({
      ...wrap,
      apply: onText((text) => text.split(separator)),
      write: (source: string) => `$split(${source}, ${quoted(separator)})`,
    })),
  ];
}

const eachElement = (conversion: Conversion): Conversion => ({
  kind: conversion.kind,
  cost: conversion.cost,
  apply: (value) => (Array.isArray(value) ? value.map((element) => conversion.apply(element) ?? null) : undefined),
  write: (source) => `[${source}.${conversion.write('$')}]`,
});

/** The conversions that are worth trying on these samples, the simplest first. An `optional` value was not always there. */
export function conversionsFor(samples: readonly Sample[], optional: boolean): Conversion[] {
  const [before, after] = [samples.map(([value]) => value), samples.map(([, value]) => value)];
  const [[old], [fresh]] = [before, after];
  if (Array.isArray(old))
    return Array.isArray(fresh) ? [NONE, ...[TO_NUMBER, TO_TEXT, ...recasings([])].map(eachElement)] : toList(after);
  if (Array.isArray(fresh)) return fromList(after);
  if (typeof old === 'boolean') return [NONE, NEGATION, ...flags(samples, optional)];
  const [oldDate, newDate] = [dateFormatOf(before), dateFormatOf(after)];
  const [from, to] = [oldDate ?? epochTextBeside(newDate, before), newDate ?? epochTextBeside(oldDate, after)];
  const dates = from && to ? [redating(from, to)] : [];
  if (typeof old === 'string' && typeof fresh === 'number') {
    const decimals = toDecimals(before);
    const toText = decimals ?? TO_TEXT;
    return [toText, ...dates, ...rescalings(!decimals, after).map((unit) => chained(unit, toText))];
  }
  if (typeof old === 'string') return [NONE, TO_TEXT, ...dates, ...recasings(after), ...parts(after)];
  const units = rescalings(before.every(Number.isInteger), after);
  return typeof fresh === 'string'
    ? [
        TO_NUMBER,
        ...dates,
        ...units.map((unit) => chained(TO_NUMBER, unit)),
        ...parts(after).map((part) => chained(part, TO_NUMBER)),
      ]
    : [NONE, FLAG_TO_NUMBER, ...dates, ...units, CHANGE_OF_SIGN];
}

/** Values that were replaced one for one. With `closed`, a value outside the table stops the mapping instead of passing as wrong. */
export function relabelling(table: readonly Sample[], closed: boolean): Conversion {
  const branches = table.map(([before, after]) => `$ = ${quoted(after)} ? ${quoted(before)} : `).join('');
  return {
    kind: 'enum',
    cost: 2,
    partial: closed,
    apply: (value) => table.find(([, after]) => jsonEqual(after, value))?.[0] ?? (closed ? undefined : value),
    write: (source) => `${source}.(${branches}${closed ? '$error("No old value is known for " & $)' : '$'})`,
    translate: (literal) => table.find(([before]) => before === literal)?.[1] ?? (closed ? undefined : literal),
  };
}
