import type { Read } from '../impact/read.ts';
import { type Splice, writeName } from '../impact/syntax.ts';
import { NONE, quoted } from '../match/conversions.ts';
import { survivingRecord } from '../match/fate.ts';
import type { Successor } from '../match/successor.ts';
import { type Field, lineage, NO_PICKS, type Picks, ROOT, recordOf, wayBetween } from '../shape/field.ts';
import type { Plan } from './plan.ts';

type Start = Pick<Read, 'base' | 'climbs'>;

function stepsOf(fields: readonly Field[], picks: Picks, start: string[]): string[] {
  const steps = [...start];
  for (const field of fields) {
    const index = picks.has(field) ? `[${picks.get(field)}]` : '';
    if (field.name !== ROOT || field.parent?.parent) steps.push(writeName(field.name) + index);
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

function convertedText(from: Field, successor: Successor, start: Start): string | undefined {
  const { conversion, field, none } = successor;
  const value = valueText(from, successor, start);
  if (value === undefined) return undefined;
  const converted = conversion.write(value);
  if (none === 'absent') return `(${value} != null ? ${converted})`;
  if (none === 'null')
    return field.nullable ? `(${value} != null ? ${converted} : null)` : `($exists(${value}) ? ${converted} : null)`;
  return field.nullable && conversion !== NONE && conversion.kind !== 'flag'
    ? `(${value} = null ? null : ${converted})`
    : converted;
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

function readText(read: Read, successor: Successor, plan: Plan): string | undefined {
  const from = plan.contextOf(read.from);
  if (!from) return undefined;
  const { layout } = plan.evidence;
  const record = recordOf(layout.counterpartOf(survivingRecord(read, layout)) ?? layout.after.top);
  const plain = successor.conversion === NONE && !successor.none && !successor.join && !successor.partner;
  if (plain || !wayBetween(from, record).down.includes(record)) return convertedText(from, successor, read);
  // The path runs through a list, so the conversion goes inside it, where it meets one element at a time.
  const [outer, inner] = [
    pathTo(from, record, successor.picks, read),
    convertedText(record, successor, { base: undefined, climbs: false }),
  ];
  return outer && inner && `${outer}.${inner}`;
}

/** The changes to the source that make a read reach its successor; undefined where that cannot be written. */
export function splicesFor(read: Read, successor: Successor, plan: Plan, source: string): Splice[] | undefined {
  const literals = literalSplices(read, successor);
  const text = readText(read, literals ? { ...successor, conversion: NONE } : successor, plan);
  if (text === undefined) return undefined;
  const { start, end } = read;
  if (text === pathTo(read.from, read.field, read.picks, read)) return literals ?? [];
  const idle =
    text === '$' && !read.from.parent && !successor.field.list ? /^\s*\.\s*(?=[{(])/.exec(source.slice(end)) : null;
  return [idle ? { start, end: end + idle[0].length, text: '' } : { start, end, text }, ...(literals ?? [])];
}
