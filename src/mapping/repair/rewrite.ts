import type { Read } from '../impact/read.ts';
import { type Splice, writeName } from '../impact/syntax.ts';
import { NONE, quoted } from '../match/conversions.ts';
import { survivingRecord } from '../match/fate.ts';
import type { Successor } from '../match/successor.ts';
import {
  type Field,
  isContainer,
  lineage,
  NO_PICKS,
  type Picks,
  ROOT,
  recordOf,
  type Selector,
  WILDCARD,
  wayBetween,
} from '../shape/field.ts';
import type { Plan } from './plan.ts';

type Start = Pick<Read, 'base' | 'climbs'>;

function writePick(pick: number | Selector | undefined): string {
  if (pick === undefined) return '';
  return typeof pick === 'number' ? `[${pick}]` : `[${writeName(pick.key)} = ${quoted(pick.value)}]`;
}

function stepsOf(fields: readonly Field[], picks: Picks, start: string[]): string[] {
  const steps = [...start];
  for (const field of fields) {
    const index = writePick(picks.get(field));
    if (field.wildcard) steps.push(WILDCARD + index);
    else if (field.name !== ROOT || field.parent?.parent) steps.push(writeName(field.name) + index);
    else if (index) steps.push(`${steps.pop() ?? '$'}${index}`);
  }
  return steps;
}

/** How a path sets out, and the fields it then enters. A variable has no parent, so it cannot always be done. */
function wayTo(from: Field, to: Field, { base, climbs }: Start): { start: string[]; down: Field[] } | undefined {
  const { up, turn, down } = wayBetween(from, to);
  if (up.length === 0) return { start: base ? [base] : [], down };
  if (!climbs && !recordOf(turn).parent) return { start: ['$$'], down: lineage(to).slice(1) };
  return base ? undefined : { start: up.map(() => '%'), down };
}

function pathTo(from: Field, to: Field, picks: Picks, start: Start): string | undefined {
  const way = wayTo(from, to, start);
  return way && (stepsOf(way.down, picks, way.start).join('.') || '$');
}

function valueText(from: Field, successor: Successor, start: Start): string | undefined {
  const { field, picks, join, partner } = successor;
  if (join) {
    const list = recordOf(join.id);
    const key = pathTo(from, join.key, NO_PICKS, start);
    const [all, rest] = [
      stepsOf(lineage(list).slice(1), NO_PICKS, ['$$']),
      stepsOf(wayBetween(list, field).down, picks, []),
    ];
    return key && `($key := ${key}; ${all.join('.')}[${writeName(join.id.name)} = $key].${rest.join('.')})`;
  }
  const [first, second] = [pathTo(from, field, picks, start), partner && pathTo(from, partner.field, picks, start)];
  return partner ? first && second && partner.write(first, second) : first;
}

/** `nullable`: either shape has shown a null, which most conversions would refuse or turn into a value. */
function convertedText(from: Field, successor: Successor, start: Start, nullable: boolean): string | undefined {
  const { conversion, field, none } = successor;
  const value = valueText(from, successor, start);
  if (value === undefined) return undefined;
  const converted = conversion.write(value);
  if (typeof none === 'object') return `(${value} != null ? ${converted} : ${quoted(none.blank)})`;
  if (none === 'absent') return `(${value} != null ? ${converted})`;
  if (none === 'null')
    return field.nullable ? `(${value} != null ? ${converted} : null)` : `($exists(${value}) ? ${converted} : null)`;
  return nullable && conversion !== NONE && !conversion.total ? `(${value} = null ? null : ${converted})` : converted;
}

/** Where the mapping only compares a value with literals, those are what is out of date. */
function literalSplices({ use }: Read, { conversion }: Successor): Splice[] | undefined {
  if (use.as !== 'compared') return undefined;
  const splices = use.literals.flatMap(({ start, end, value }) => {
    const translated = conversion.translate?.(value);
    return translated === undefined ? [] : [{ start, end, text: quoted(translated), same: translated === value }];
  });
  return splices.length === use.literals.length ? splices.filter(({ same }) => !same) : undefined;
}

/** A path through a list gives a lone element bare, while a list that is itself the value stays a list. */
function asListAsBefore(
  text: string | undefined,
  read: Read,
  { field, picks }: Successor,
  from: Field,
): string | undefined {
  if (text === undefined || read.use.as !== 'value' || isContainer(read.field)) return text;
  const passesList = (start: Field, end: Field, picked: Picks) =>
    wayBetween(start, end).down.some((each) => each !== end && each.list && !picked.has(each));
  const [wasList, isList] = [read.field.list && !read.picks.has(read.field), field.list && !picks.has(field)];
  if (isList && !wasList && passesList(read.from, read.field, read.picks)) return `${text}.$`;
  if (isList || !wasList || !passesList(from, field, picks)) return text;
  return read.field.present === read.field.parent?.items.length ? `$append([], ${text})` : `${text}[]`;
}

function readText(read: Read, successor: Successor, plan: Plan): string | undefined {
  const from = plan.contextOf(read.from);
  if (!from) return undefined;
  const { layout } = plan.evidence;
  const record = recordOf(layout.counterpartOf(survivingRecord(read, layout)) ?? layout.after.top);
  const plain = successor.conversion === NONE && !successor.none && !successor.join && !successor.partner;
  const nullable = read.field.nullable || successor.field.nullable;
  const through = wayBetween(from, record).down.includes(record);
  if (plain && !through) return asListAsBefore(convertedText(from, successor, read, nullable), read, successor, from);
  if (plain || !(through || read.several)) return convertedText(from, successor, read, nullable);
  // The path meets several records, so the conversion goes inside it, where it meets one at a time.
  const each = through ? record : from;
  const outer = pathTo(from, each, successor.picks, read);
  const inner = convertedText(each, successor, { base: undefined, climbs: false }, nullable);
  return outer && inner && `${outer}.${inner}`;
}

/** The changes to the source that make a read reach its successor; undefined where that cannot be written. */
export function splicesFor(read: Read, successor: Successor, plan: Plan, source: string): Splice[] | undefined {
  const literals = literalSplices(read, successor);
  const text = readText(read, literals ? { ...successor, conversion: NONE } : successor, plan);
  if (text === undefined) return undefined;
  const { start, end } = read;
  if (text === pathTo(read.from, read.field, read.picks, read)) return literals ?? [];
  // In brackets, a longer path is still one step, so what follows the `@` starts where it did.
  if (read.focused && !/^\w+$/.test(text)) return [{ start, end, text: `(${text})` }];
  const idle =
    text === '$' && !read.from.parent && !successor.field.list ? /^\s*\.\s*(?=[{(])/.exec(source.slice(end)) : null;
  return [idle ? { start, end: end + idle[0].length, text: '' } : { start, end, text }, ...(literals ?? [])];
}
