import { groupBy } from '../../collections/maps.ts';
import { type Json, jsonEqual } from '../../model/json.ts';
import { type Field, type Item, pathOf, reader, recordOf, wayBetween } from '../shape/field.ts';
import { distinctOf, patternOf } from '../shape/patterns.ts';
import { isSteady } from './by-name.ts';
import type { Layout } from './containers.ts';
import {
  asText,
  type Conversion,
  conversionsFor,
  NONE,
  PRESENCE,
  prefixings,
  quoted,
  type Sample,
} from './conversions.ts';
import { MOST_LABELS, relabelled } from './labels.ts';
import { areOpposites, areRivals, differingTerms, isQualifier, likeness, termsOf } from './names.ts';
import { type Route, routesFrom } from './routes.ts';
import { type Candidate, isBlank, nameFit, type Wanted } from './successor.ts';

/** In bits of evidence. */
export const BY_VALUE = { least: 7, lead: 1.5 };
const MOST_VALUE_BITS = 12;
const NAME_BITS = 8;
const FRESH_BITS = 2;
const SIMILAR_NAME = 0.5;
/** Every route is tried on so many records, and only those that fit some on the rest. */
const PROBES = 12;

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
  if (conversion.total) return conversion.apply(value ?? null);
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
  let filled = false;
  for (const [index, { value }] of witnesses.entries()) {
    const result = converted(conversion, found[index]);
    const bothNone = isNone(value) && isNone(result) && (isNone(found[index]) || jsonEqual(found[index], []));
    if (bothNone && value !== result) none = value === null ? 'null' : 'absent';
    const blanked = isBlank(value) && isNone(result) && isNone(found[index]) && (conversion === NONE || value === '');
    if (blanked) none = { blank: value };
    else if (!isNone(value) && jsonEqual(value, result)) filled = true;
    if (bothNone || blanked || (!isNone(value) && jsonEqual(value, result))) agreed.push(value);
    else if (index + 1 - agreed.length > allowed) return undefined;
  }
  // A blank can stand for none only where the old shape had no other way to say it.
  const mixed = typeof none === 'object' && agreed.some(isNone);
  return filled && !mixed ? { agreed, none } : undefined;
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

export const samplesOf = (witnesses: readonly Witness[], found: readonly (Json | undefined)[]): Sample[] =>
  witnesses.flatMap(({ value }, index): Sample[] => {
    const fresh = found[index];
    return isNone(value) || isNone(fresh) ? [] : [[value, fresh]];
  });

interface Search {
  wanted: Wanted;
  witnesses: readonly Witness[];
  layout: Layout;
}

interface Fit {
  conversion: Conversion;
  agreed: (Json | undefined)[];
  none: Candidate['none'];
}

function isFresh({ field }: Route, { wanted, layout }: Search): boolean {
  const origin = layout.originOf(field);
  return !origin?.present || origin === wanted.field;
}

/** These fit almost any values, so the names or the labels themselves must say that it is the same field. */
function learntFrom(samples: readonly Sample[], before: Field, after: Field, named: number): Conversion[] {
  if (before.types.has('boolean')) return named >= SIMILAR_NAME ? [PRESENCE] : [];
  const labels = relabelled(samples, before, after);
  const table = labels?.conversion && (named === 1 || labels.familiar) ? [labels.conversion] : [];
  return named === 1 ? [...table, ...prefixings(samples)] : table;
}

/** The conversions with which a route gives the most old values. */
function fitsOn(route: Route, search: Search, named: number): Fit[] {
  const { wanted, witnesses } = search;
  const found = witnesses.map(({ after }) => route.read(after));
  const samples = samplesOf(witnesses, found);
  if (samples.length === 0) return [];
  const fresh = isFresh(route, search);
  const learnt = fresh ? learntFrom(samples, wanted.field, route.field, named) : [];
  const optional = witnesses.some(({ value }) => isNone(value));
  const conversions = route.partner ? [NONE] : [...conversionsFor(samples, optional), ...learnt];
  // Records change between two captures, but a field that was there before must fit without exception.
  const allowed = fresh ? Math.floor(witnesses.length / 3) : 0;
  const fits = conversions.flatMap((conversion) => {
    const result = tally(witnesses, found, conversion, allowed);
    return result && !isIdleFold(conversion, found, wanted) ? [{ conversion, ...result }] : [];
  });
  const most = Math.max(...fits.map(({ agreed }) => agreed.length));
  // Conversions of one scalar that agree on every record are one answer; a sum and a maximum are not.
  return fits
    .filter(({ agreed }) => agreed.length === most)
    .filter(({ conversion }, index) => index === 0 || conversion.kind === 'list');
}

/** How well the label that a route or a flag tests for bears the old field's name. */
function labelFit({ name }: Field, route: Route, conversion: Conversion): number {
  if (conversion.kind === 'negation' && areOpposites(name, route.field.name)) return 1;
  const label = route.selector ? asText(route.selector.value) : (conversion.label ?? '');
  return likeness(termsOf(name), termsOf(label));
}

/** Edits strike records at random; a value that is wrong wherever it recurs has been replaced. */
function neverReproduced(witnesses: readonly Witness[], agreed: Fit['agreed']): string | undefined {
  const reproduced = new Set(agreed);
  const missed = witnesses.flatMap(({ value }) => (isNone(value) || reproduced.has(value) ? [] : [value]));
  return groupBy(missed, (value) => value)
    .find((same) => same.length > 1)
    ?.map(quoted)[0];
}

function doubtOf(route: Route, { agreed }: Fit, names: number, bits: number, search: Search): string | undefined {
  const { wanted, witnesses, layout } = search;
  const missed = witnesses.length - agreed.length;
  const constant = agreed.every((value) => jsonEqual(value, agreed[0]));
  const rare = isFresh(route, search) && bits >= 6 && (names > 0 || witnesses.length === 1);
  const unpicked = pickDoubt(route, witnesses, witnesses[0]?.after.field ?? layout.after.top);
  if (unpicked) return unpicked;
  if (missed > 0 && route.chosen && !isSteady(witnesses[0]?.after.field ?? layout.after.top, route.field))
    return 'it is in a list, and not always in the same place';
  if (!isFresh(route, search) && areRivals(pathOf(wanted.field), pathOf(route.field)))
    return 'it was there before, and its name suggests another meaning';
  if (constant && names < 0.8 && !rare) return 'its values never vary enough to tell';
  const qualified = differingTerms(wanted.field.name, route.field.name).some(isQualifier);
  if (qualified && bits < MOST_VALUE_BITS && names < 1)
    return 'its name suggests another meaning, and so few values may agree by chance';
  const lost = missed > 1 ? neverReproduced(witnesses, agreed) : undefined;
  if (lost) return `it never gives the old value ${lost}`;
  if (wanted.field.types.has('boolean') && !isFresh(route, search) && names === 0 && bits < MOST_VALUE_BITS)
    return 'it was there before, and so few flags may agree by chance';
  // Some way to read a flag fits most of a few records, whatever field it is tried on.
  const leastName = wanted.field.types.has('boolean') ? 1 : SIMILAR_NAME;
  const unsupported = missed > 0 && names < leastName && bits < 2 * MOST_VALUE_BITS;
  return unsupported ? `it differs in ${missed} of ${witnesses.length} records` : undefined;
}

const YES = /^(true|yes|y|on|1)$/i;

function candidatesOn(route: Route, search: Search): Candidate[] {
  const { wanted, witnesses, layout } = search;
  const named = nameFit(wanted.field, route.field, layout);
  return fitsOn(route, search, named).map((fit) => {
    const { conversion, agreed, none } = fit;
    const missed = witnesses.length - agreed.length;
    const bits = surpriseOf(agreed);
    const labelled = labelFit(wanted.field, route, conversion);
    const names = Math.max(named, labelled);
    const { up, down } = wayBetween(layout.homeOf(wanted.field).after, route.field);
    const cost = conversion.cost + route.cost + 3 * Math.sqrt(missed) + up.length + 0.25 * down.length;
    const doubt = doubtOf(route, fit, names, bits, search);
    // Where no name ties the flag to its label, a label that the samples lack may mean either.
    const open = conversion.kind === 'flag' && labelled === 0 && !YES.test(conversion.label ?? '');
    return {
      ...route,
      conversion,
      tentative: open || !isFresh(route, search),
      score: Math.min(MOST_VALUE_BITS, bits) + NAME_BITS * names + (isFresh(route, search) ? FRESH_BITS : 0) - cost,
      why: `it gives the old value in ${agreed.length} of ${witnesses.length} paired records`,
      proven: missed === 0,
      ...(none ? { none } : {}),
      ...(doubt ? { doubt } : {}),
    };
  });
}

/** Whether a route gives any old value at all on a few records, or may be a table that needs all of them. */
function isPromising(route: Route, probes: readonly Witness[], { wanted, layout }: Search): boolean {
  const samples = samplesOf(
    probes,
    probes.map(({ after }) => route.read(after)),
  );
  if (distinctOf(wanted.field).size <= MOST_LABELS || nameFit(wanted.field, route.field, layout) === 1) return true;
  const conversions = route.partner ? [NONE] : conversionsFor(samples, false);
  return conversions.some(
    (way) => samples.filter(([old, fresh]) => jsonEqual(old, way.apply(fresh))).length * 3 > probes.length,
  );
}

/** An element that its label selects in every record is one answer, wherever it stands and whatever else labels it. */
function preferSelected(candidates: readonly Candidate[]): Candidate[] {
  const isSelected = ({ picks }: Candidate) => [...picks.values()].some((pick) => typeof pick !== 'number');
  return groupBy(candidates, ({ field }) => field).flatMap((same) => {
    const [best] = same.filter((each) => isSelected(each) && each.proven).toSorted((a, b) => b.score - a.score);
    return best ? [best] : same;
  });
}

/** Successors that give the old values again, on records known in both shapes. */
export function successorsByValue(wanted: Wanted, witnesses: readonly Witness[], layout: Layout): Candidate[] {
  const search = { wanted, witnesses, layout };
  const record = recordOf(witnesses[0]?.after.field ?? layout.after.top);
  const probes = witnesses.filter(({ value }) => !isNone(value)).slice(0, PROBES);
  const along = (routes: Route[]) =>
    routes
      .filter((route) => probes.length < PROBES || isPromising(route, probes, search))
      .flatMap((route) => candidatesOn(route, search));
  const { direct, indirect } = routesFrom(record, wanted, probes, layout);
  const found = preferSelected(along(direct));
  const isSure = ({ proven, doubt }: Candidate) => proven && !doubt;
  // A flag that is still a flag has no rival in the value that goes with it.
  const stated = found.filter(({ conversion }) => conversion !== PRESENCE);
  if (stated.some(isSure)) return stated;
  return found.some(isSure) ? found : [...found, ...along(indirect())];
}
