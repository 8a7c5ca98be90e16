import { type Json, jsonEqual } from '../../model/json.ts';
import { type DateFormat, dateFormatOf } from '../shape/dates.ts';

/** Turns a new value back into the old one: as a function to search with, and as the JSONata that goes into the mapping. */
export interface Conversion {
  kind: 'none' | 'cast' | 'negation' | 'date' | 'unit' | 'case' | 'enum' | 'flag' | 'part' | 'list' | 'merge';
  /** In bits: how easily a conversion of this sort fits by chance. */
  cost: number;
  apply(value: Json): Json | undefined;
  write(source: string): string;
  /** What a literal that was compared with the old value must become. */
  translate?(literal: string): Json | undefined;
  /** It was learnt from the values seen, and others may exist. */
  partial?: boolean;
  /** The value that a flag now is, which may carry the flag's name. */
  label?: string;
}

export type Sample = readonly [before: Json, after: Json];

export const quoted = (value: Json) => (typeof value === 'bigint' ? `"${value}"` : JSON.stringify(value));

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
  apply: (value) => {
    const between = first.apply(value);
    return between === undefined ? undefined : second.apply(between);
  },
  write: (source) => second.write(first.write(source)),
});

const FACTORS = [10, 60, 100, 1000, 1024, 3600, 60_000, 86_400, 1e6, 3_600_000, 1e9];

function rescalings(whole: boolean): Conversion[] {
  // 19.99 * 100 is not 1999 in floating point.
  const digits = whole ? 0 : 6;
  return FACTORS.flatMap((factor): Conversion[] => [
    {
      kind: 'unit',
      cost: 2,
      apply: onNumber((number) => number / factor),
      write: (source) => `(${source} / ${factor})`,
    },
    {
      kind: 'unit',
      cost: 2,
      apply: onNumber((number) => Number((number * factor).toFixed(digits))),
      write: (source) => `$round(${source} * ${factor}${whole ? '' : `, ${digits}`})`,
    },
  ]);
}

function parts(after: readonly Json[]): Conversion[] {
  const [first] = after;
  if (typeof first !== 'string') return [];
  const part = (apply: (text: string) => Json | undefined, write: Conversion['write']): Conversion => ({
    kind: 'part',
    cost: 2,
    apply: onText(apply),
    write,
  });
  const suffix = /^-?[\d.]+(\D+)$/.exec(first)?.[1];
  const separators = ['/', ':', ' ', '_', '-', ','].filter((separator) => first.includes(separator));
  return [
    ...[...(suffix ? [suffix] : []), ...separators].map((separator) =>
      part(
        (text) => text.split(separator)[0],
        (source) => `$substringBefore(${source}, ${quoted(separator)})`,
      ),
    ),
    ...separators.flatMap((separator) => [
      part(
        (text) => text.slice(text.indexOf(separator) + 1),
        (source) => `$substringAfter(${source}, ${quoted(separator)})`,
      ),
      part(
        (text) => text.split(separator).at(-1),
        (source) => `$split(${source}, ${quoted(separator)})[-1]`,
      ),
    ]),
  ];
}

/** A flag that became one of several values. */
function flags(samples: readonly Sample[]): Conversion[] {
  const valuesFor = (flag: boolean) => [
    ...new Set(samples.filter(([before]) => before === flag).map(([, after]) => after)),
  ];
  const [whenTrue, whenFalse] = [valuesFor(true), valuesFor(false)];
  const test = (operator: string, [only = null]: Json[]): Conversion => ({
    kind: 'flag',
    label: operator === '=' ? quotedOrText(only) : '',
    cost: 1.5,
    apply: (value) => (typeof value === 'boolean' ? undefined : (value === only) === (operator === '=')),
    write: (source) => `(${source} ${operator} ${quoted(only)})`,
  });
  if (whenTrue.length === 0 || whenFalse.length === 0) return [];
  return whenTrue.length === 1 ? [test('=', whenTrue)] : whenFalse.length === 1 ? [test('!=', whenFalse)] : [];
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
        (list) => list.map(quotedOrText).join(separator),
      ),
    ),
  ];
}

const quotedOrText = (value: Json) => (typeof value === 'string' ? value : quoted(value));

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

/** The conversions that are worth trying on these samples, the simplest first. */
export function conversionsFor(samples: readonly Sample[]): Conversion[] {
  const [before, after] = [samples.map(([value]) => value), samples.map(([, value]) => value)];
  const [[old], [fresh]] = [before, after];
  if (Array.isArray(old))
    return Array.isArray(fresh) ? [NONE, ...[TO_NUMBER, TO_TEXT, ...recasings([])].map(eachElement)] : toList(after);
  if (Array.isArray(fresh)) return fromList(after);
  if (typeof old === 'boolean') return [NONE, NEGATION, ...flags(samples)];
  const [oldDate, newDate] = [dateFormatOf(before), dateFormatOf(after)];
  const dates = oldDate && newDate ? [redating(oldDate, newDate)] : [];
  if (typeof old === 'string') return [NONE, TO_TEXT, ...dates, ...recasings(after), ...parts(after)];
  const units = rescalings(before.every(Number.isInteger));
  return typeof fresh === 'string'
    ? [
        TO_NUMBER,
        ...dates,
        ...units.map((unit) => chained(TO_NUMBER, unit)),
        ...parts(after).map((part) => chained(part, TO_NUMBER)),
      ]
    : [NONE, FLAG_TO_NUMBER, ...dates, ...units];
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
