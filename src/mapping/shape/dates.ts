import type { Json } from '../../model/json.ts';

/** A way to write an instant, with the JSONata that reads and writes it. A time without a zone is taken as UTC. */
export interface DateFormat {
  name: string;
  /** Whether `$toMillis` reads it as it is. */
  iso?: boolean;
  /** It has no time of day. */
  day?: boolean;
  fits(value: Json): boolean;
  parse(value: Json): number;
  format(millis: number): Json;
  toMillis(source: string): string;
  fromMillis(source: string): string;
}

const isoOf = (millis: number) => new Date(millis).toISOString();
const DAY = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`\d\d:\d\d:\d\d`;
const DAY_PICTURE = '[Y0001]-[M01]-[D01]';
const TIME_PICTURE = '[H01]:[m01]:[s01]';

function written(name: string, pattern: string, picture: string, format: DateFormat['format']): DateFormat {
  const whole = new RegExp(`^${pattern}$`);
  return {
    name,
    fits: (value) => typeof value === 'string' && whole.test(value),
    parse: (value) => (typeof value === 'string' ? Date.parse(value.replace(/^(\S+)[ T]([\d:]+)$/, '$1T$2Z')) : NaN),
    format,
    toMillis: (source) => `$toMillis(${source}, "${picture}")`,
    fromMillis: (source) => `$fromMillis(${source}, "${picture}")`,
  };
}

const iso = (format: DateFormat): DateFormat => ({
  ...format,
  iso: true,
  toMillis: (source) => `$toMillis(${source})`,
});

const toSeconds = (between: string, zone: string, pattern: string) =>
  written(
    `YYYY-MM-DD${between}hh:mm:ss${zone}`,
    DAY + between + TIME + pattern,
    DAY_PICTURE + between + TIME_PICTURE + zone,
    (millis) => isoOf(millis).slice(0, 19).replace('T', between).concat(zone),
  );

const toFraction = (padding: string, zone: string, pattern: string) =>
  written(
    `YYYY-MM-DDThh:mm:ss.sss${padding}${zone}`,
    `${DAY}T${TIME}\\.\\d{${3 + padding.length}}${pattern}`,
    `${DAY_PICTURE}T${TIME_PICTURE}.[f001]${padding}${zone}`,
    (millis) => isoOf(millis).slice(0, 23).concat(padding, zone),
  );

/** Only from 2001 to 2096, so that few counts and ids pass for dates. */
function epoch(name: string, unit: number): DateFormat {
  return {
    name,
    fits: (value) => typeof value === 'number' && value * unit >= 1e12 && value * unit < 4e12,
    parse: (value) => Number(value) * unit,
    format: (millis) => Math.floor(millis / unit),
    toMillis: (source) => (unit === 1 ? source : `${source} * ${unit}`),
    fromMillis: (source) => (unit === 1 ? `(${source})` : `$floor(${source} / ${unit})`),
  };
}

/** A day with slashes. `order` says where the year, the month and the day stand, as in `MDY`. */
function slashed(order: string): DateFormat {
  const arrange = (year: string, month: string, day: string) =>
    order
      .split('')
      .map((part) => (part === 'Y' ? year : part === 'M' ? month : day))
      .join('/');
  const pattern = arrange(String.raw`\d{4}`, String.raw`\d\d`, String.raw`\d\d`);
  const format = (millis: number) => isoOf(millis).replace(/^(\d+)-(\d+)-(\d+).*/, arrange('$1', '$2', '$3'));
  return {
    ...written(arrange('YYYY', 'MM', 'DD'), pattern, arrange('[Y0001]', '[M01]', '[D01]'), format),
    day: true,
    parse: (value) => {
      const parts = typeof value === 'string' ? value.split('/') : [];
      return Date.parse(['Y', 'M', 'D'].map((part) => parts[order.indexOf(part)]).join('-'));
    },
  };
}

const inText = (format: DateFormat): DateFormat => ({
  name: `${format.name} as text`,
  fits: (value) => typeof value === 'string' && /^\d+$/.test(value) && format.fits(Number(value)),
  parse: (value) => format.parse(value),
  format: (millis) => JSON.stringify(format.format(millis)),
  toMillis: (source) => format.toMillis(`$number(${source})`),
  fromMillis: (source) => `$string(${format.fromMillis(source)})`,
});

const EPOCHS = [epoch('epoch seconds', 1000), epoch('epoch milliseconds', 1)];
const EPOCHS_IN_TEXT = EPOCHS.map(inText);
const [MONTH_FIRST, DAY_FIRST] = [slashed('MDY'), slashed('DMY')];
const UTC_OFFSET = String.raw`\+00:00`;

const DATE_FORMATS: readonly DateFormat[] = [
  ...EPOCHS,
  iso(toSeconds('T', 'Z', 'Z')),
  iso(toSeconds('T', '+00:00', UTC_OFFSET)),
  iso(toFraction('', 'Z', 'Z')),
  iso(toFraction('', '+00:00', UTC_OFFSET)),
  iso(toFraction('000', 'Z', 'Z')),
  iso(toFraction('000', '+00:00', UTC_OFFSET)),
  iso(toSeconds('T', '+0000', String.raw`\+0000`)),
  iso(toFraction('', '+0000', String.raw`\+0000`)),
  { ...iso(written('YYYY-MM-DD', DAY, DAY_PICTURE, (millis) => isoOf(millis).slice(0, 10))), day: true },
  slashed('YMD'),
  MONTH_FIRST,
  DAY_FIRST,
  toSeconds(' ', ' UTC', ' UTC'),
  toSeconds('T', '', ''),
  toSeconds(' ', '', ''),
  written(
    'an HTTP date',
    String.raw`\w{3}, \d\d \w{3} \d{4} ${TIME} GMT`,
    `[FNn,3-3], [D01] [MNn,3-3] [Y0001] ${TIME_PICTURE} GMT`,
    (millis) => new Date(millis).toUTCString(),
  ),
  written(
    'a ctime date',
    String.raw`\w{3} \w{3} \d\d ${TIME} \+0000 \d{4}`,
    `[FNn,3-3] [MNn,3-3] [D01] ${TIME_PICTURE} +0000 [Y0001]`,
    (millis) => new Date(millis).toUTCString().replace(/^(\w+), (\d+) (\w+) (\d+) (\S+) GMT$/, '$1 $3 $2 $5 +0000 $4'),
  ),
  // Last, for any other offset or precision. It is written back as UTC, which replay refuses where that shows.
  { ...iso(toSeconds('T', 'Z', String.raw`(\.\d+)?(Z|[+-]\d\d:?\d\d)`)), name: 'ISO 8601' },
];

const writesAll = (values: readonly Json[]) => (format: DateFormat) =>
  values.length > 0 && values.every((value) => format.fits(value) && !Number.isNaN(format.parse(value)));

/** Spares most text the trial of each format. */
const mayBeDate = (value: Json | undefined) => typeof value !== 'string' || /\d\d[-/:]\d\d/.test(value);

export const dateFormatOf = (values: readonly Json[]): DateFormat | undefined =>
  mayBeDate(values[0]) ? DATE_FORMATS.find(writesAll(values)) : undefined;

/** Digits in text may as well be a phone number, so they count as a date only beside one that is written out. */
export function epochTextBeside(other: DateFormat | undefined, values: readonly Json[]): DateFormat | undefined {
  return other && !EPOCHS.includes(other) ? EPOCHS_IN_TEXT.find(writesAll(values)) : undefined;
}

/** No day is past the twelfth, so nothing shows whether it or the month comes first. */
export const isAmbiguous = (values: readonly Json[]) => [MONTH_FIRST, DAY_FIRST].every(writesAll(values));
