import { groupBy } from '../../collections/maps.ts';
import { type Json, jsonEqual } from '../../model/json.ts';
import type { Field } from '../shape/field.ts';
import { patternOf } from '../shape/patterns.ts';
import { type Conversion, conversionsFor, NONE, PRESENCE, prefixings, quoted, type Sample } from './conversions.ts';
import { relabelled } from './labels.ts';
import { termsOf } from './names.ts';
import type { Trial } from './routes.ts';
import { type Example, isBlank, isNone, type Successor } from './successor.ts';

/** A conversion with which a route gives old values again. */
export interface Fit {
  conversion: Conversion;
  agreed: (Json | undefined)[];
  none: Successor['none'];
}

export interface FitRequest {
  field: Field;
  examples: readonly Example[];
  /** The mapping takes the values one by one, so it does not matter how they are grouped into lists. */
  isSequence: boolean;
  /** How many examples may disagree, as records change between two captures. */
  allowed: number;
  /** From 0 to 1. Conversions that are learnt from the values fit almost any, so the names must speak for those. */
  names: number | undefined;
}

/** How unlikely it is that an unrelated field holds these values in these records, in bits. */
export function surpriseOf(values: readonly (Json | undefined)[]): number {
  const texts = values.map((value) => (isNone(value) ? '' : [value].flat().map(quoted).join()));
  return groupBy(texts, String).reduce((bits, same) => {
    const [text = ''] = same;
    // A plain word, such as "active", is in many a field.
    const most = /^"[a-z]+"$/i.test(text) ? 6 : 9;
    const rarity = /^(true|false|)$/.test(text) ? 0 : Math.min(most, 2 * (text.replaceAll('"', '').length - 1));
    return bits + rarity + same.length * Math.log2(values.length / same.length);
  }, 0);
}

export const flattened = (value: Json | undefined): Json[] =>
  Array.isArray(value) ? value.flatMap(flattened) : value === undefined ? [] : [value];

function converted(conversion: Conversion, value: Json | undefined): Json | undefined {
  if (conversion.total) return conversion.apply(value ?? null);
  return isNone(value) ? value : conversion.apply(value);
}

/** The examples that agree, and how "none" differs. Gives up once too many disagree. */
function tally(
  { examples, isSequence, allowed }: FitRequest,
  found: readonly (Json | undefined)[],
  conversion: Conversion,
): Fit | undefined {
  const agreed: (Json | undefined)[] = [];
  let none: Successor['none'];
  let filled = false;
  for (const [index, { value }] of examples.entries()) {
    const result = converted(conversion, found[index]);
    const isEqual = isSequence
      ? jsonEqual(flattened(value), flattened(result))
      : !isNone(value) && jsonEqual(value, result);
    const bothNone = isNone(value) && isNone(result) && (isNone(found[index]) || jsonEqual(found[index], []));
    if (bothNone && value !== result) none = value === null ? 'null' : 'absent';
    const blanked =
      !isSequence && isBlank(value) && isNone(result) && isNone(found[index]) && (conversion === NONE || value === '');
    if (blanked) none = { blank: value };
    else if (isEqual && flattened(value).length > 0) filled = true;
    if (bothNone || blanked || isEqual) agreed.push(value);
    else if (index + 1 - agreed.length > allowed) return undefined;
  }
  // A blank can stand for none only where the old shape had no other way to say it.
  const mixed = typeof none === 'object' && agreed.some(isNone);
  return filled && !mixed ? { conversion, agreed, none } : undefined;
}

/** Ways to fold a list that its values cannot tell from taking the first element. */
function isIdleFold(conversion: Conversion, found: readonly (Json | undefined)[], field: Field): boolean {
  const lists = found.filter((value) => Array.isArray(value));
  const text = conversion.write('');
  if (/^\$(min|max)/.test(text)) return lists.filter((list) => new Set(list).size > 1).length <= 1;
  const amount = text.startsWith('$sum') && !patternOf(field) && !termsOf(field.name).includes('id');
  return lists.length > 0 && conversion.kind === 'list' && !amount && lists.every((list) => list.length <= 1);
}

export const samplesOf = (examples: readonly Example[], found: readonly (Json | undefined)[]): Sample[] =>
  examples.flatMap(({ value }, index): Sample[] => {
    const fresh = found[index];
    return isNone(value) || isNone(fresh) ? [] : [[value, fresh]];
  });

function learntFrom(samples: readonly Sample[], before: Field, after: Field, names: number): Conversion[] {
  if (before.types.has('boolean')) return names >= 0.5 ? [PRESENCE] : [];
  const labels = relabelled(samples, before, after);
  const table = labels?.conversion && (names === 1 || labels.familiar) ? [labels.conversion] : [];
  return names === 1 ? [...table, ...prefixings(samples)] : table;
}

/** The conversions with which a route gives the most old values. */
export function fitsOn(route: Trial, request: FitRequest): Fit[] {
  const { field, examples, isSequence, names } = request;
  const found = examples.map(({ after }) => route.read(after));
  const samples = samplesOf(examples, found);
  if (samples.length === 0) return [];
  const learnt = names === undefined ? [] : learntFrom(samples, field, route.field, names);
  const optional = examples.some(({ value }) => isNone(value));
  const conversions = route.partner
    ? [NONE]
    : [...new Set([...(isSequence ? [NONE] : []), ...conversionsFor(samples, optional), ...learnt])];
  const fits = conversions.flatMap((conversion) => {
    const fit = tally(request, found, conversion);
    return fit && !isIdleFold(conversion, found, field) ? fit : [];
  });
  const most = Math.max(...fits.map(({ agreed }) => agreed.length));
  const best = fits.filter(({ agreed }) => agreed.length === most);
  // Conversions of one scalar that agree on every record are one answer; a sum and a maximum are not.
  return best.filter(
    ({ conversion }, index) => index === 0 || (conversion.kind === 'list' && best[0]?.conversion !== NONE),
  );
}

/** Edits strike records at random; a value that is wrong wherever it recurs has been replaced. */
export function neverReproduced(examples: readonly Example[], { agreed }: Fit): string | undefined {
  const reproduced = new Set(agreed);
  const missed = examples.flatMap(({ value }) => (isNone(value) || reproduced.has(value) ? [] : [value]));
  return groupBy(missed, (value) => value)
    .find((same) => same.length > 1)
    ?.map(quoted)[0];
}
