import type { Read } from '../impact/read.ts';
import { parses, type Splice, spliced, writeName } from '../impact/syntax.ts';
import { NONE, quoted } from '../search/conversions.ts';
import { survivingRecord } from '../search/fate.ts';
import type { Successor } from '../search/successor.ts';
import {
  descendants,
  type Field,
  isContainer,
  isWithin,
  lineage,
  NO_PICKS,
  type Picks,
  ROOT,
  recordOf,
  type Selector,
  type Shape,
  WILDCARD,
  wayBetween,
} from '../shape/field.ts';
import type { Plan } from './plan.ts';

type Start = Pick<Read, 'base' | 'climbs'>;

function writePick(list: Field, pick: number | Selector | undefined): string {
  if (pick === undefined) return '';
  if (typeof pick === 'number') return `[${pick}]`;
  const { down } = wayBetween(list, pick.key);
  const [key, value] = [stepsOf(down, NO_PICKS, []).join('.'), quoted(pick.value)];
  return down.some((field) => field.list) ? `[${value} in ${key}]` : `[${key} = ${value}]`;
}

/** `$keys` of several objects would leave out the keys that repeat. */
const keysText = (steps: readonly string[], areSeveral: boolean) =>
  areSeveral ? `${steps.join('.')}.$keys($)` : `$keys(${steps.join('.') || '$'})`;

function stepsOf(fields: readonly Field[], picks: Picks, start: string[]): string[] {
  let steps = [...start];
  for (const field of fields) {
    const index = writePick(field, picks.get(field));
    if (field.keys)
      steps = [
        keysText(
          steps,
          fields.slice(0, -1).some((each) => each.list && !picks.has(each)),
        ) + index,
      ];
    else if (field.wildcard) steps.push(WILDCARD + index);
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
  // From inside an entry there is no way to its own key.
  if (to.keys && to.parent && from !== to.parent && isWithin(from, to.parent)) return undefined;
  return way && (stepsOf(way.down, picks, way.start).join('.') || '$');
}

function valueText(from: Field, successor: Successor, start: Start): string | undefined {
  const { field, picks, join, partner, keyedBy } = successor;
  if (keyedBy) {
    const [list, key] = [
      pathTo(from, field, picks, start),
      pathTo(field, keyedBy, picks, { base: undefined, climbs: false }),
    ];
    return list && `(${list}{ ${key}: $ })`;
  }
  if (join) {
    const list = recordOf(join.id);
    const key = pathTo(from, join.key, NO_PICKS, start);
    const [all, rest] = [
      stepsOf(lineage(list).slice(1), NO_PICKS, ['$$']),
      stepsOf(wayBetween(list, field).down, picks, []),
    ];
    return key && `($key := ${key}; ${all.join('.')}[${writeName(join.id.name)} = $key].${rest.join('.')})`;
  }
  const [first, second] = [
    pathTo(from, field, picks, start),
    partner && pathTo(from, partner.field, partner.picks, start),
  ];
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
  const { layout } = plan;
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

/** After `**`, a path starts at the successor's own container, and must match nothing else. */
function textAnywhere(read: Read, successor: Successor, plan: Plan): string | undefined {
  const { turn, down } = wayBetween(plan.contextOf(read.from) ?? plan.layout.after.top, successor.field);
  const [first] = down;
  const named = ({ top }: Shape, name: string | undefined) =>
    descendants(top).filter((each) => each.present > 0 && each.name === name).length;
  const oldName = wayBetween(read.from, read.field).down[0]?.name;
  if (first?.name !== oldName && named(plan.layout.after, first?.name) > named(plan.layout.before, oldName))
    return undefined;
  return convertedText(turn, successor, read, read.field.nullable || successor.field.nullable);
}

/** The key of a `$lookup` can become another key of the same object, and nothing more. */
function keySplices(
  read: Read,
  { field, conversion, none, partner, join }: Successor,
  plan: Plan,
): Splice[] | undefined {
  const from = plan.contextOf(read.from);
  const isPlain = conversion === NONE && !none && !partner && !join && field.list === read.field.list;
  if (!isPlain || field.parent !== (from?.parent ? from : plan.layout.after.root)) return undefined;
  return field.name === read.field.name ? [] : [{ start: read.start, end: read.end, text: quoted(field.name) }];
}

/** The changes to the source that make a read reach its successor; undefined where that cannot be written. */
export function splicesFor(read: Read, successor: Successor, plan: Plan, source: string): Splice[] | undefined {
  if (read.form === 'key') return keySplices(read, successor, plan);
  const literals = literalSplices(read, successor);
  const text = (read.form === 'anywhere' ? textAnywhere : readText)(
    read,
    literals ? { ...successor, conversion: NONE } : successor,
    plan,
  );
  if (text === undefined) return undefined;
  const { start, end } = read;
  if (text === pathTo(read.from, read.field, read.picks, read)) return literals ?? [];
  // JSONata allows `%` only where it can tell the parent from the text alone.
  if (text.includes('%') && !parses(spliced(source, [{ start, end, text }]))) return undefined;
  // In brackets, a longer path is still one step, so what follows the `@` starts where it did.
  if (read.focused && !/^\w+$/.test(text)) return [{ start, end, text: `(${text})` }];
  const idle =
    text === '$' && !read.from.parent && !successor.field.list ? /^\s*\.\s*(?=[{(*])/.exec(source.slice(end)) : null;
  return [idle ? { start, end: end + idle[0].length, text: '' } : { start, end, text }, ...(literals ?? [])];
}
