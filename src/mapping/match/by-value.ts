import { type Json, jsonEqual } from '../../model/json.ts';
import { groupBy } from '../../model/memo.ts';
import { type Field, type Item, reader, recordOf, wayBetween } from '../shape/field.ts';
import { patternOf } from '../shape/patterns.ts';
import { isSteady } from './by-name.ts';
import type { Layout } from './containers.ts';
import { type Conversion, conversionsFor, NONE, quoted, type Sample } from './conversions.ts';
import { relabelled } from './labels.ts';
import { likeness, termsOf } from './names.ts';
import { type Route, routesFrom } from './routes.ts';
import { type Candidate, nameFit, type Wanted } from './successor.ts';

/** In bits of evidence. */
export const BY_VALUE = { least: 7, lead: 1.5 };
const MOST_VALUE_BITS = 12;
const NAME_BITS = 8;
const FRESH_BITS = 2;

/** What a field held in an old record, and the same record in the new shape. */
export interface Witness {
  value: Json | undefined;
  before: Item;
  after: Item;
}

export const isNone = (value: Json | undefined): value is null | undefined => value === null || value === undefined;

/** How unlikely it is that an unrelated field holds these values in these records. */
function surpriseOf(values: readonly (Json | undefined)[]): number {
  return groupBy(
    values.map((value) => (isNone(value) ? '' : Array.isArray(value) ? value.map(quoted).join() : quoted(value))),
    String,
  ).reduce((bits, same) => {
    const [text = ''] = same;
    const rarity = /^(true|false|)$/.test(text) ? 0 : Math.min(6, 1.5 * (text.replaceAll('"', '').length - 1));
    return bits + rarity + same.length * Math.log2(values.length / same.length);
  }, 0);
}

function converted(conversion: Conversion, value: Json | undefined): Json | undefined {
  if (conversion.kind === 'flag') return conversion.apply(value ?? null);
  return isNone(value) ? value : conversion.apply(value);
}

/** The witnesses that agree, and how "none" differs. Gives up once more than `allowed` disagree. */
function tally(
  witnesses: readonly Witness[],
  found: readonly (Json | undefined)[],
  conversion: Conversion,
  allowed: number,
) {
  const agreed: (Json | undefined)[] = [];
  let none: Candidate['none'];
  for (const [index, { value }] of witnesses.entries()) {
    const result = converted(conversion, found[index]);
    const bothNone = isNone(value) && isNone(result) && (isNone(found[index]) || jsonEqual(found[index], []));
    if (bothNone && value !== result) none = value === null ? 'null' : 'absent';
    if (bothNone || (!isNone(value) && jsonEqual(value, result))) agreed.push(value);
    else if (index + 1 - agreed.length > allowed) return undefined;
  }
  return agreed.some((value) => !isNone(value)) ? { agreed, none } : undefined;
}

/** Ways to fold a list that its values cannot tell from taking the first element. */
function isIdleFold(conversion: Conversion, found: readonly (Json | undefined)[], wanted: Wanted): boolean {
  const lists = found.filter((value) => Array.isArray(value));
  const text = conversion.write('');
  if (/^\$(min|max)/.test(text)) return lists.every((list) => new Set(list).size <= 1);
  const amount = text.startsWith('$sum') && !patternOf(wanted.field) && !termsOf(wanted.field.name).includes('id');
  return lists.length > 0 && conversion.kind === 'list' && !amount && lists.every((list) => list.length <= 1);
}

function pickDoubt(route: Route, witnesses: readonly Witness[], record: Field): string | undefined {
  if (!route.chosen || isSteady(record, route.field)) return undefined;
  const all = reader(record, route.field);
  const telling = witnesses
    .map(({ after }) => all(after))
    .filter((list) => Array.isArray(list) && new Set(list).size > 1);
  return telling.length > 1
    ? undefined
    : 'it is in a list whose elements differ, and too few records show which is meant';
}

function candidatesOn(route: Route, wanted: Wanted, witnesses: readonly Witness[], layout: Layout): Candidate[] {
  const found = witnesses.map(({ after }) => route.read(after));
  const samples = witnesses.flatMap(({ value }, index): Sample[] => {
    const fresh = found[index];
    return isNone(value) || isNone(fresh) ? [] : [[value, fresh]];
  });
  const origin = layout.originOf(route.field);
  const fresh = !origin?.present || origin === wanted.field;
  // Records change between two captures, but a field that was there before must fit without exception.
  const allowed = fresh ? Math.floor(witnesses.length / 3) : 0;
  const record = witnesses[0]?.after.field ?? layout.after.top;
  const named = nameFit(wanted.field, route.field, layout);
  // A table fits any values at all, so only the name can say that it is the same field.
  const table = named === 1 && fresh ? relabelled(samples, wanted.field, route.field)?.conversion : undefined;
  const conversions =
    samples.length === 0 ? [] : route.partner ? [NONE] : [...conversionsFor(samples), ...(table ? [table] : [])];
  const fits = conversions.flatMap((conversion) => {
    const result = tally(witnesses, found, conversion, allowed);
    return result && !isIdleFold(conversion, found, wanted) ? [{ conversion, ...result }] : [];
  });
  const most = Math.max(...fits.map(({ agreed }) => agreed.length));
  const best = fits.filter(({ agreed }) => agreed.length === most);
  // Conversions of one scalar that agree on every record are one answer; a sum and a maximum are not.
  return best
    .filter(({ conversion }, index) => index === 0 || conversion.kind === 'list')
    .map(({ conversion, agreed, none }) => {
      const missed = witnesses.length - agreed.length;
      const bits = surpriseOf(agreed);
      const names = Math.max(named, likeness(termsOf(wanted.field.name), termsOf(conversion.label ?? '')));
      const { up, down } = wayBetween(layout.homeOf(wanted.field).after, route.field);
      const cost = conversion.cost + route.cost + 3 * Math.sqrt(missed) + up.length + 0.25 * down.length;
      const constant =
        new Set(
          agreed.map((value) =>
            JSON.stringify(value, (_, held: Json) => (typeof held === 'bigint' ? `${held}` : held)),
          ),
        ).size === 1;
      const weak = constant && names < 0.8 && !(fresh && bits >= 6 && (names > 0 || witnesses.length === 1));
      const doubt =
        pickDoubt(route, witnesses, record) ??
        (weak ? 'its values never vary enough to tell' : undefined) ??
        (missed > 0 && names < 0.5 && bits < 2 * MOST_VALUE_BITS
          ? `it differs in ${missed} of ${witnesses.length} records`
          : undefined);
      return {
        ...route,
        conversion,
        score: Math.min(MOST_VALUE_BITS, bits) + NAME_BITS * names + (fresh ? FRESH_BITS : 0) - cost,
        why: `it gives the old value in ${agreed.length} of ${witnesses.length} paired records`,
        proven: missed === 0,
        ...(none ? { none } : {}),
        ...(doubt ? { doubt } : {}),
      };
    });
}

/** Successors that give the old values again, on records known in both shapes. */
export function successorsByValue(wanted: Wanted, witnesses: readonly Witness[], layout: Layout): Candidate[] {
  const record = recordOf(witnesses[0]?.after.field ?? layout.after.top);
  const along = (routes: Route[]) => routes.flatMap((route) => candidatesOn(route, wanted, witnesses, layout));
  const { direct, indirect } = routesFrom(record, wanted, layout);
  const found = along(direct);
  return found.some(({ proven, doubt }) => proven && !doubt) ? found : [...found, ...along(indirect())];
}
