import type { Json } from '../../model/json.ts';

/** A way to write an instant, with the JSONata that reads and writes it. A time without a zone is taken as UTC. */
export interface DateFormat {
  name: string;
  /** Whether `$toMillis` reads it as it is. */
  iso?: boolean;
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

const UTC_OFFSET = String.raw`\+00:00`;

const DATE_FORMATS: readonly DateFormat[] = [
  epoch('epoch seconds', 1000),
  epoch('epoch milliseconds', 1),
  iso(toSeconds('T', 'Z', 'Z')),
  iso(toSeconds('T', '+00:00', UTC_OFFSET)),
  iso(toFraction('', 'Z', 'Z')),
  iso(toFraction('', '+00:00', UTC_OFFSET)),
  iso(toFraction('000', 'Z', 'Z')),
  iso(toFraction('000', '+00:00', UTC_OFFSET)),
  iso(written('YYYY-MM-DD', DAY, DAY_PICTURE, (millis) => isoOf(millis).slice(0, 10))),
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

export function dateFormatOf(values: readonly Json[]): DateFormat | undefined {
  if (values.length === 0) return undefined;
  return DATE_FORMATS.find((format) =>
    values.every((value) => format.fits(value) && !Number.isNaN(format.parse(value))),
  );
}
