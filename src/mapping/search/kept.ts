import { jsonEqual } from '../../model/json.ts';
import { type Read, takesElements } from '../impact/read.ts';
import { isSingle, reader } from '../shape/field.ts';
import { distinctOf } from '../shape/patterns.ts';
import { candidatesFor } from './candidates.ts';
import { choose, ENOUGH, needed } from './choice.ts';
import { asText, NONE, type Sample } from './conversions.ts';
import { driftBetween } from './drift.ts';
import { type Examples, NO_EXAMPLES } from './examples.ts';
import { flattened, samplesOf } from './fits.ts';
import { hasOtherLabels, isRespelt, relabelled, respeltElements } from './labels.ts';
import type { Layout } from './layout.ts';
import { isSteady } from './picks.ts';
import { type Candidate, type Example, type Fate, isNone, type Successor } from './successor.ts';
import { formerNone, siblingChange, sweepingChange } from './sweeping.ts';

/** Fewer flags than this may all flip by chance. */
const FEWEST_FLIPS = 8;

const unsure = (change: string, reason: string): Fate => ({ change, reason, proven: false });

const isComparedWith = ({ use }: Read, isLost: (literal: string) => boolean) =>
  use.as === 'compared' && use.literals.some(({ value }) => isLost(value));

/** The name is still there. Without pairs, only a change in the kind of its values can show. */
function fateByKind(read: Read, kept: Successor, layout: Layout): Fate {
  const [before, after] = [read.field, kept.field];
  const drift = driftBetween(before, after);
  const conversion = drift?.conversion && needed(drift.conversion, read.use, before, after);
  if (drift && !conversion && read.use.as !== 'presence') {
    const others = candidatesFor(read, NO_EXAMPLES, layout).filter(({ field }) => field !== after);
    return others.length > 0 ? choose(read, drift.change, others) : unsure(drift.change, 'no conversion is certain');
  }
  const successor = { ...kept, conversion: conversion ?? NONE };
  const takesEither = after.list && (takesElements(read.use) || read.use.as === 'presence') && isSingle(after);
  if (
    before.list === after.list ||
    before.types.size === 0 ||
    after.types.size === 0 ||
    read.picks.has(before) ||
    takesEither
  ) {
    return { successor, reason: 'it has the same name', proven: false, ...(drift ? { change: drift.change } : {}) };
  }
  if (before.list)
    return unsure('it is no longer a list', 'no record in both samples shows how the list became one value');
  if (after.declared || !isSteady(after.parent ?? after, after))
    return unsure('it became a list', 'it is unclear which element to use');
  return {
    successor: { ...successor, picks: new Map([...kept.picks, [after, 0]]) },
    change: 'it became a list',
    reason: 'no sampled list has more than one element',
    proven: false,
  };
}

/** The name is still there, and no record is known in both shapes. */
export function fateWithoutPairs(read: Read, kept: Successor, trial: Examples, layout: Layout): Fate {
  const fate = fateByKind(read, kept, layout);
  if (fate.change && !fate.successor && trial.all.length > 0) {
    const tried = choose(
      read,
      fate.change,
      candidatesFor(read, trial, layout).filter(({ agreed }) => agreed > 0),
    );
    if (tried.successor) return tried;
  }
  const replaced = hasOtherLabels(read.field, kept.field);
  const isLost = (literal: string) =>
    distinctOf(read.field).has(literal) && (replaced || isRespelt(literal, read.field, kept.field));
  return !fate.change && isComparedWith(read, isLost)
    ? unsure(
        'it no longer holds a value that the mapping tests for',
        'no paired record shows which new value stands for which',
      )
    : fate;
}

/** Paired records had a value that the mapping tests for, and now all have one that no old record had. */
function lostLiteral(read: Read, kept: Successor, samples: readonly Sample[]): Fate | undefined {
  const isLost = (literal: string) =>
    !distinctOf(kept.field).has(literal) &&
    samples.some(([old, fresh]) => old === literal && !distinctOf(read.field).has(fresh));
  return isComparedWith(read, isLost)
    ? unsure(
        'it no longer holds a value that the mapping tests for',
        'the value may have been renamed, or the records may have changed since the old sample',
      )
    : undefined;
}

function fateOfLabels(read: Read, kept: Successor, samples: readonly Sample[], layout: Layout): Fate | undefined {
  const labels = relabelled(samples, read.field, kept.field);
  if (!labels) return lostLiteral(read, kept, samples);
  const { lost, records, likely } = labels;
  // Records that move on look the same, but rarely do so at the very time at which the shape changes.
  const conversion =
    labels.conversion ??
    (isComparedWith(read, (literal) => lost.includes(literal)) && layout.showsMigration ? likely : undefined);
  const listed = lost.map(asText).join(', ');
  const change =
    lost.length > 1 ? `its values ${listed} gave way to others` : `its value ${listed} gave way to another`;
  if (conversion)
    return {
      successor: { ...kept, conversion, tentative: !labels.conversion },
      change,
      reason: `${records} paired records show the replacement`,
      proven: true,
    };
  return lostLiteral(read, kept, samples);
}

/** The name is still there, and paired records show what it now holds. */
export function fateByPairs(read: Read, kept: Successor, examples: Examples, layout: Layout): Fate {
  const { all, isSequence } = examples;
  const valueNow = reader(all[0]?.after.field ?? layout.after.top, kept.field, kept.picks);
  const takesEither = isSequence || takesElements(read.use) || read.use.as === 'presence';
  const isSame = ({ value, after }: Example) =>
    jsonEqual(value, valueNow(after)) || (takesEither && jsonEqual(flattened(value), flattened(valueNow(after))));
  const differing = all.filter((example) => !isSame(example));
  const same = { successor: kept, reason: 'it has the same name and values', proven: true };
  if (differing.length === 0) return same;
  const samples = samplesOf(
    all,
    all.map(({ after }) => valueNow(after)),
  );
  const byKind = fateByKind(read, kept, layout);
  const change = byKind.change ?? 'it holds other values for the same records';
  const changed = samples.filter(([old, fresh]) => !jsonEqual(old, fresh));
  const respelt = read.field.list && read.use.as === 'compared' ? respeltElements(samples) : [];
  const byElement = respelt.length > 0 ? fateOfLabels(read, kept, respelt, layout) : undefined;
  if (byElement) return byElement;
  if (byKind.change || (changed.length * 2 > samples.length && new Set(changed.map(([old]) => old)).size > 1)) {
    // An old field that equals the old values may just not have changed; and flags flip.
    const explains = ({ field, conversion, agreed }: Candidate) => {
      if (agreed === 0) return false;
      if (byKind.change) return true;
      if (field !== kept.field) return !layout.originOf(field);
      const flipped = conversion.kind === 'negation' && field.types.has('boolean');
      return conversion.kind !== 'none' && (!flipped || changed.length >= FEWEST_FLIPS);
    };
    const candidates = candidatesFor(read, examples, layout).filter(explains);
    const found = choose(read, change, candidates);
    if (found.successor || candidates.some(({ score }) => score >= ENOUGH)) return found;
    const shifted = siblingChange(read, kept, all, layout);
    if (shifted) return unsure(shifted, 'only the vendor can say what it now means');
  }
  const relabelling = changed.length > 0 ? fateOfLabels(read, kept, samples, layout) : undefined;
  if (relabelling) return relabelling;
  const unexplained = 'no conversion gives the old values in the paired records';
  if (byKind.change) return byKind.successor?.conversion === NONE ? byKind : unsure(change, unexplained);
  const sweeping = read.use.as === 'presence' ? undefined : sweepingChange(read.field, samples);
  if (sweeping) return unsure(sweeping, unexplained);
  const blanked = differing.filter(({ value, after }) => isNone(value) && valueNow(after) === '');
  if (blanked.length > 1 && !read.field.scalars.includes(''))
    return unsure('it is blank where it had no value', unexplained);
  const emptied = differing.filter(({ after }) => isNone(valueNow(after))).map(({ value }) => value);
  const none = formerNone(read.field, kept.field, emptied);
  if (!none) return { ...same, isEdited: true };
  const wasNone = ({ value }: Example) => (typeof none === 'object' ? jsonEqual(value, none.blank) : isNone(value));
  return {
    successor: { ...kept, none },
    change: 'it represents a missing value differently',
    reason: 'it has the same name and otherwise the same values',
    proven: true,
    isEdited: differing.some((each) => !wasNone(each) || !isNone(valueNow(each.after))),
  };
}
