import { groupBy } from '../../collections/maps.ts';
import { type Json, jsonEqual } from '../../model/json.ts';
import { overlap, wordsOf } from '../../text/similarity.ts';
import { type Field, isSingle, isWithin, pathOf, reader, recordOf } from '../shape/field.ts';
import { distinctOf } from '../shape/patterns.ts';
import { asText, type Conversion, NONE, PRESENCE } from './conversions.ts';
import { isDuplicate, isQuantity, meaningDoubt, siblingDoubt } from './doubts.ts';
import { driftBetween } from './drift.ts';
import type { Examples } from './examples.ts';
import { type Fit, type FitRequest, fitsOn, flattened, neverReproduced, surpriseOf } from './fits.ts';
import { distanceBits, type Hints, hintsFor, isAnnounced, NAME_BITS, twinship } from './hints.ts';
import { hasOtherLabels, MOST_LABELS } from './labels.ts';
import type { Layout } from './layout.ts';
import { areOpposites, differingTerms, isQualifier, likeness, spelling, termsOf } from './names.ts';
import { isSteady, wayTo } from './picks.ts';
import { alternatives, directRoutes, indirectRoutes, type Trial } from './routes.ts';
import { type Candidate, type Example, isNone, leavesOf, type Wanted } from './successor.ts';
import { tokenOf, tokensOfItem } from './tokens.ts';

// Every new field is weighed as a successor on one scale, in bits: the old values that it gives again, the hints in names
// and places, and what it costs to reach and convert it. Where values say little, names decide, and the other way round.

const MOST_VALUE_BITS = 12;
const FRESH_BITS = 2;
const LEAST_HINT_BITS = 2.5;
/** Every route is tried on so many records, and only those that fit some on the rest. */
const PROBES = 12;
/** Where this share of the records' other values has changed, the samples were made anew, and a difference says little. */
const REGENERATED = 0.15;
/** Each is held against every other field that is gone, so only the best are. */
const MOST_CANDIDATES = 12;
const YES = /^(true|yes|y|on|1)$/i;

interface Search {
  wanted: Wanted;
  examples: Examples;
  layout: Layout;
  /** The new list, or the top, whose records the examples are. */
  record: Field;
}

/** The old field that a new one continues, unless that is the wanted one. */
function otherOrigin(field: Field, { wanted, layout }: Search): Field | undefined {
  const origin = layout.originOf(field);
  return origin?.present && origin !== wanted.field ? origin : undefined;
}

/** How well the label that a route or a flag tests for bears the old field's name. */
function labelFit({ name }: Field, route: Trial, conversion: Conversion): number {
  if (conversion.kind === 'negation' && areOpposites(name, route.field.name)) return 1;
  const labels = route.chosen.flatMap((pick) =>
    typeof pick === 'number' ? [] : pick.value === true ? pick.key.name : asText(pick.value),
  );
  return Math.max(...[conversion.label ?? '', ...labels].map((label) => likeness(termsOf(name), termsOf(label))));
}

function pickDoubt(route: Trial, missed: number, labelled: number, { examples, record }: Search): string | undefined {
  const filled = examples.all.filter(({ value }) => !isNone(value));
  // Any element has some label of its own. It counts if it recurs, or bears the old field's name.
  if (
    route.chosen.some((pick) => typeof pick !== 'number') &&
    labelled === 0 &&
    (filled.length < 2 || isSteady(record, route.field))
  )
    return 'the samples do not show that this label identifies the right element';
  if (route.chosen.length === 0 || isSteady(record, route.field)) return undefined;
  if (missed > 0) return 'it is in a list, and not always in the same place';
  const all = reader(record, route.field);
  const telling = filled.filter(({ after }) => new Set(flattened(all(after))).size > 1);
  // The first element is where vendors put what was the only one.
  const isSettled = telling.length > 1 || labelled > 0 || route.chosen.every((pick) => pick === 0);
  return isSettled ? undefined : 'it is in a list whose elements differ, and too few records show which is meant';
}

function valueDoubt(
  route: Trial,
  fit: Fit,
  names: number,
  bits: number,
  { wanted, examples }: Search,
): string | undefined {
  const missed = examples.all.length - fit.agreed.length;
  if (differingTerms(wanted.field.name, route.field.name).some(isQualifier) && bits < MOST_VALUE_BITS && names < 1)
    return 'its name suggests another meaning, and with so few records the values may match by chance';
  const isElsewhere = ({ value, after }: Example) =>
    isNone(route.read(after)) && flattened(value).some((each) => tokensOfItem(after).has(tokenOf(each) ?? ''));
  if (missed > 0 && examples.all.some(isElsewhere)) return 'some records have the value in another place';
  const lost = missed > 1 ? neverReproduced(examples.all, fit) : undefined;
  if (lost) return `it never gives the old value ${lost}`;
  // Some way to read a flag fits most of a few records, whatever field it is tried on.
  const unsupported = missed > 0 && names < (wanted.field.types.has('boolean') ? 1 : 0.5) && bits < 2 * MOST_VALUE_BITS;
  return unsupported ? `it differs in ${missed} of ${examples.all.length} records` : undefined;
}

/** Two fields that hold one value in all records but one can agree by chance. */
const hasOneException = (values: readonly (Json | undefined)[]) =>
  values.length > 3 &&
  groupBy(values, (value) => asText(value ?? null)).some(({ length }) => length === values.length - 1);

function byValues(route: Trial, fit: Fit, hints: Hints, search: Search): Candidate {
  const { wanted, examples, layout } = search;
  const { conversion, agreed, none } = fit;
  const missed = examples.all.length - agreed.length;
  const bits = surpriseOf(agreed);
  const labelled = labelFit(wanted.field, route, conversion);
  const names = Math.max(hints.names, labelled);
  const origin = otherOrigin(route.field, search);
  const isConstant =
    agreed.every(
      (value) =>
        isNone(value) ||
        jsonEqual(
          value,
          agreed.find((each) => !isNone(each)),
        ),
    ) && !agreed.some(isNone);
  // A field that was there before and held other values has been given a new meaning.
  const isSibling = origin !== undefined && (conversion !== NONE || twinship(wanted.field, origin) !== undefined);
  const flagDoubt =
    wanted.field.types.has('boolean') && names === 0 && bits < MOST_VALUE_BITS
      ? 'it existed before the change, and with so few records two booleans may match by chance'
      : undefined;
  const ofSibling =
    isSibling && (flagDoubt ?? (conversion === NONE || isConstant ? siblingDoubt(wanted.field, origin) : undefined));
  const cost = conversion.cost + route.cost + 3 * Math.sqrt(missed) + distanceBits(wanted.field, route.field, layout);
  // Where no name ties the flag to its label, a label that the samples lack may mean either.
  const isOpen = conversion.kind === 'flag' && labelled === 0 && !YES.test(conversion.label ?? '');
  const isThin =
    ((isConstant || hasOneException(agreed)) && !spelling(pathOf(route.field)).endsWith(spelling(wanted.field.name))) ||
    (names === 0 && bits < MOST_VALUE_BITS) ||
    (route.chosen.length > 0 && agreed.length < 2) ||
    route.partner?.write('', '').includes('??');
  return {
    ...route,
    conversion,
    none,
    tentative: isOpen || isSibling || isThin,
    score:
      Math.min(MOST_VALUE_BITS, ofSibling && isConstant ? 0 : bits) +
      hints.bits +
      hints.placeBits() +
      NAME_BITS * (names - hints.names) +
      (isSibling && !isDuplicate(wanted.field, origin) ? 0 : FRESH_BITS) -
      cost,
    why: examples.isTrial
      ? 'it holds the old value'
      : `it gives the old value in ${agreed.length} of ${examples.all.length} paired records`,
    agreed: agreed.length,
    proven: missed === 0 && !examples.isTrial,
    doubt: ofSibling || (pickDoubt(route, missed, labelled, search) ?? valueDoubt(route, fit, names, bits, search)),
  };
}

/** Long texts that are nearly the same in each paired record, as after a reformatting. */
function isReworded(after: Field, { wanted, examples, record }: Search): boolean {
  if (!wanted.field.types.has('string') || !after.types.has('string') || recordOf(after) !== record) return false;
  const read = reader(record, after);
  const wordsIn = (value: Json | undefined) => new Set(wordsOf(flattened(value).map(asText).join(' ')));
  const long = examples.all
    .slice(0, PROBES)
    .filter(({ value }) => wordsIn(value).size >= 6 && flattened(value).some((each) => /\s/.test(asText(each))));
  return long.length > 0 && long.every(({ value, after: item }) => overlap(wordsIn(value), wordsIn(read(item))) >= 0.6);
}

/** What it costs a field that paired records do not have the old values in it. Undefined where that rules it out. */
function bitsOfMismatch(names: number, { wanted, examples }: Search): number | undefined {
  if (examples.all.length === 0 || examples.isTrial) return 0;
  const filled = examples.all.filter(({ value }) => !isNone(value));
  if (examples.noise >= REGENERATED) return isQuantity(wanted.field) && names < 0.8 ? undefined : -1;
  return filled.length === 1 && !isQuantity(wanted.field) ? -2 : undefined;
}

function byHints(after: Field, hints: Hints, search: Search): Candidate[] {
  const { wanted, layout } = search;
  const before = wanted.field;
  const origin = otherOrigin(after, search);
  const twins = origin && twinship(before, origin);
  const announced = isAnnounced(before, after);
  const isRetold = !origin && isReworded(after, search);
  const bits = hints.bits + (twins === 'varied' || isRetold ? NAME_BITS : 0);
  const isSameField = origin && (before.declared || twins) && isDuplicate(before, origin);
  if (bits === 0 || (origin && !twins && !isSameField && !announced)) return [];
  const placed = bits + hints.placeBits();
  if (placed < LEAST_HINT_BITS) return [];
  const { picks, open, hasLostList } = wayTo(wanted, after, layout);
  for (const list of open) picks.set(list, 0);
  const drift = driftBetween(before, after);
  const mismatch = isRetold ? 0 : bitsOfMismatch(hints.names, search);
  const isOneElement =
    !after.declared &&
    !open.some(({ wildcard }) => wildcard) &&
    isSteady(open[0]?.parent ?? after, after) &&
    (!isQuantity(before) || (hints.names >= 0.8 && open.every(isSingle)));
  const doubt =
    (mismatch === undefined ? 'it holds other values in the paired records' : undefined) ??
    (after.types.size === 0 && before.types.size > 0 && !after.list && !after.declared
      ? 'it holds no value in the new samples'
      : undefined) ??
    (drift && !drift.conversion ? drift.change : undefined) ??
    (!drift && hasOtherLabels(before, after) ? 'it holds none of the old values' : undefined) ??
    (open.length > 0 && !isOneElement ? 'it is in a list, and it is unclear which element to use' : undefined) ??
    (hasLostList ? 'it is one value where there was a list' : undefined) ??
    (announced ? undefined : ((origin && siblingDoubt(before, origin)) ?? meaningDoubt(before, after)));
  const isBlankNowNull =
    after.nullable && !before.nullable && before.scalars.includes('') && !after.scalars.includes('');
  const cost =
    distanceBits(before, after, layout) +
    open.reduce((sum, list) => sum + (isSingle(list) ? 0.5 : 1), 0) +
    (drift && !drift.conversion ? 2 : 0);
  return [
    {
      field: after,
      picks,
      conversion: drift?.conversion ?? NONE,
      none: isBlankNowNull ? { blank: '' } : undefined,
      score: placed + (origin && !isSameField ? 0 : FRESH_BITS) + (mismatch ?? -4) - cost,
      why:
        twins === 'varied' && origin
          ? `it equals ${pathOf(origin)} in every old record`
          : isRetold
            ? 'it holds nearly the same text'
            : hints.why,
      agreed: 0,
      proven: false,
      doubt,
    },
  ];
}

/** A field is not the successor by its name if that name fits another field that is gone at least as well. */
function againstRivals(candidate: Candidate, { wanted, layout }: Search, gone: readonly Field[]): Candidate {
  const { field } = candidate;
  if (layout.originOf(field) || (candidate.agreed > 0 && !candidate.tentative)) return candidate;
  const scoreOf = (old: Field) =>
    isWithin(field, layout.homeOf(old).after) || old === wanted.field
      ? hintsFor(old, field, layout, true).bits - distanceBits(old, field, layout)
      : 0;
  const own = scoreOf(wanted.field);
  // Where a few values agree as well, the other name must fit clearly better.
  const margin = candidate.agreed > 0 ? FRESH_BITS : -0.4;
  const isOther = (other: Field) =>
    (candidate.agreed > 0 ? twinship(wanted.field, other) !== 'varied' : !twinship(wanted.field, other)) &&
    (spelling(other.name) !== spelling(wanted.field.name) ||
      recordOf(other) !== recordOf(wanted.field) ||
      other.declared);
  const couldBe = (other: Field) => driftBetween(other, field)?.conversion !== undefined || !driftBetween(other, field);
  const rival = gone.find(
    (other) =>
      scoreOf(other) > Math.max(own + margin, LEAST_HINT_BITS) &&
      isOther(other) &&
      couldBe(other) &&
      !meaningDoubt(other, field),
  );
  return rival
    ? { ...candidate, score: candidate.score / 2, doubt: `it fits ${pathOf(rival)} at least as well` }
    : candidate;
}

/** One field is one answer, by whichever way: an element's label before its place, and then the simplest. */
function oneForEachField(candidates: readonly Candidate[]): Candidate[] {
  const rank = ({ picks, doubt, agreed }: Candidate) =>
    4 * agreed - 2 * Number(doubt !== undefined) + Number([...picks.values()].some((pick) => typeof pick !== 'number'));
  return groupBy(candidates, ({ field, partner }) => partner ?? field).flatMap((same) => {
    const ranked = same.toSorted((a, b) => rank(b) - rank(a) || b.score - a.score);
    const folds = ranked.filter((each) => each.conversion.kind === 'list' && each.agreed === ranked[0]?.agreed);
    return [...new Set([...ranked.slice(0, 1), ...(ranked[0]?.conversion.kind === 'list' ? folds : [])])];
  });
}

/** The possible successors of a field, the best first. */
export function candidatesFor(wanted: Wanted, examples: Examples, layout: Layout): Candidate[] {
  const record = examples.all[0]?.after.field ?? layout.after.top;
  const search = { wanted, examples, layout, record };
  const probes = examples.all.filter(({ value }) => !isNone(value)).slice(0, PROBES);
  const hintsOf = (field: Field) => hintsFor(wanted.field, field, layout, probes.length === 0);
  const request = (route: Trial, hints: Hints): FitRequest => {
    const isFresh = !otherOrigin(route.field, search);
    // Records change between two captures, but a field that was there before must fit without exception.
    return {
      field: wanted.field,
      examples: examples.all,
      isSequence: examples.isSequence,
      allowed: isFresh ? Math.floor(examples.all.length / 3) : 0,
      names: isFresh ? hints.names : undefined,
    };
  };
  const along = (route: Trial, hints: Hints): Candidate[] => {
    const mayBeTable = distinctOf(wanted.field).size <= MOST_LABELS || hints.names === 1;
    const onProbes = { ...request(route, hints), examples: probes, allowed: (2 * PROBES) / 3, names: undefined };
    if (probes.length === PROBES && !mayBeTable && fitsOn(route, onProbes).length === 0) return [];
    return fitsOn(route, request(route, hints)).map((fit) => byValues(route, fit, hints, search));
  };
  const leaves = leavesOf(layout.after.top);
  const direct = leaves.map((field) => ({
    field,
    hints: hintsOf(field),
    routes: probes.length > 0 ? directRoutes(record, field, wanted, probes, layout) : [],
  }));
  let found = direct.flatMap(({ field, hints, routes }) => {
    const fitting = routes.flatMap((route) => along(route, hints));
    return fitting.length > 0 ? fitting : byHints(field, hints, search);
  });
  const isSure = ({ proven, doubt }: Candidate) => proven && !doubt;
  // A flag that is still a flag has no rival in the value that goes with it.
  if (found.some((each) => isSure(each) && each.conversion !== PRESENCE))
    found = found.filter(({ conversion }) => conversion !== PRESENCE);
  if (probes.length > 0 && !examples.isTrial && !found.some(isSure)) {
    const givesSome = (route: Trial) =>
      !otherOrigin(route.field, search) &&
      probes.some(
        ({ value, after }) => surpriseOf([value]) > 2 && jsonEqual(flattened(value), flattened(route.read(after))),
      );
    const parts = direct.flatMap(({ routes }) => routes.filter(givesSome).slice(-1));
    const more = [...alternatives(parts, examples.all), ...indirectRoutes(record, leaves, probes, layout)].flatMap(
      (route) => along(route, hintsOf(route.field)),
    );
    // A route that misses some records is a part of the one that gives them all.
    found = [
      ...found.filter(
        ({ field }) => !more.some((each) => isSure(each) && [each.field, each.partner?.field].includes(field)),
      ),
      ...more,
    ];
  }
  const gone = leavesOf(layout.before.top).filter((field) => field !== wanted.field && !layout.counterpartOf(field));
  return oneForEachField(found)
    .toSorted((a, b) => b.score - a.score)
    .slice(0, MOST_CANDIDATES)
    .map((candidate) => againstRivals(candidate, search, gone))
    .toSorted((a, b) => b.score - a.score);
}
