import { byCodeUnit, type Json, own } from '../../model/json.ts';
import { quoted } from '../search/conversions.ts';
import { termsOf } from '../search/names.ts';
import { type Field, isContainer } from '../shape/field.ts';

const iso = (at: Date) => at.toISOString().replace('.000', '');
const seconds = (at: Date) => at.getTime() / 1000;

/** Formats that say how a value is written, so that one value shows it as well as samples would. */
const NOTATIONS: Record<string, (at: Date) => Json> = {
  'date-time': iso,
  'local-date-time': (at) => iso(at).slice(0, -1),
  date: (at) => iso(at).slice(0, 10),
  'http-date': (at) => at.toUTCString(),
  'unix-time': seconds,
  'epoch-seconds': seconds,
  'epoch-milliseconds': (at) => at.getTime(),
  numeric: (at) => `${at.getUTCDate()}`,
};

const TEXTS: Record<string, string> = {
  email: 'someone@example.com',
  uri: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000000',
};

/** A value in the field's notation, if it has one. Values of different days have nothing in common. */
export function notationOf({ declared, types }: Field, day = 1): Json[] {
  const value = own(NOTATIONS, declared?.format ?? '')?.(new Date(Date.UTC(2030, 0, day, 12)));
  return value !== undefined && types.size === 1 && types.has(typeof value === 'number' ? 'number' : 'string')
    ? [value]
    : [];
}

function scalarOf(field: Field, source: string): Json {
  const { declared, types, name } = field;
  const labels = (declared?.values ?? []).map((value) => ({
    value,
    text: quoted(value).toLowerCase(),
  }));
  const sorted = labels.toSorted((a, b) => byCodeUnit(a.text, b.text));
  // A value that the mapping names is likelier to pass its filters.
  const label = sorted.find(({ text }) => source.toLowerCase().replaceAll("'", '"').includes(text)) ?? sorted[0];
  const [written = label?.value] = notationOf(field);
  if (written !== undefined) return written;
  if (types.has('string')) return own(TEXTS, declared?.format ?? '') ?? (termsOf(name).includes('id') ? '1' : 'text');
  return types.has('number') ? 1 : types.has('boolean') || null;
}

/** A body that has every field, to run the mapping `source` on. */
export function exampleOf(field: Field, source: string): Json {
  const value = isContainer(field)
    ? Object.fromEntries([...field.children].map(([name, child]) => [name, exampleOf(child, source)]))
    : scalarOf(field, source);
  return field.list && !field.wildcard ? [value] : value;
}
