import { jsonEqual } from '../../model/json.ts';
import type { Read } from '../impact/read.ts';
import { type Field, pathOf, reader } from '../shape/field.ts';
import { datesOf, distinctOf } from '../shape/patterns.ts';
import { BY_NAME, isSteady, successorsByName } from './by-name.ts';
import { BY_VALUE, isNone, samplesOf, successorsByValue, type Witness } from './by-value.ts';
import { choose, type Fate, needed } from './choice.ts';
import type { Layout } from './containers.ts';
import { asText, NONE, type Sample } from './conversions.ts';
import { driftBetween } from './drift.ts';
import { relabelled } from './labels.ts';
import { termsOf } from './names.ts';
import type { Candidate, Successor } from './successor.ts';

/** Fewer records than this may all change in one way by chance. */
const FEWEST_RECORDS = 3;
const FEWEST_FLIPS = 8;
const UNIT_FACTORS = [60, 100, 1000, 3600, 1e6];
const [HALF_HOUR, WIDEST_OFFSET] = [1_800_000, 14 * 3_600_000];

/** Words in the names of values that change from one request to the next. */
const VOLATILE = new Set(
  'updated last latest current next expire expiry etag token cursor url hash checksum signature version revision request trace nonce'.split(
    ' ',
  ),
);

const unsure = (change: string, reason: string): Fate => ({ change, reason, proven: false });

const isComparedWith = ({ use }: Read, isLost: (literal: string) => boolean) =>
  use.as === 'compared' && use.literals.some(({ value }) => isLost(value));

/** Both sides hold a few labels over and over, and no label is on both. */
function hasOtherLabels(before: Field, after: Field): boolean {
  const repeats = (field: Field) => distinctOf(field).size > 1 && field.scalars.length >= 2 * distinctOf(field).size;
  return repeats(before) && repeats(after) && ![...distinctOf(after)].some((label) => distinctOf(before).has(label));
}

/** The name is still there. Without pairs, only a change in the kind of its values can show. */
function fateByKind(read: Read, kept: Successor, layout: Layout): Fate {
  const [before, after] = [read.field, kept.field];
  const drift = driftBetween(before, after);
  const conversion = drift?.conversion && needed(drift.conversion, read.use, before, after);
  if (drift && !conversion && read.use.as !== 'presence') {
    const others = successorsByName(read, layout).filter(({ field }) => field !== after);
    return others.length > 0
      ? choose(read, drift.change, others, BY_NAME)
      : unsure(drift.change, 'no conversion is certain');
  }
  const successor = { ...kept, conversion: conversion ?? NONE };
  if (before.list === after.list || before.types.size === 0 || after.types.size === 0 || read.picks.has(before)) {
    return { successor, reason: 'it has the same name', proven: false, ...(drift ? { change: drift.change } : {}) };
  }
  if (before.list) return unsure('it is no longer a list', 'no paired record shows how the list was folded');
  if (after.declared || !isSteady(after.parent ?? after, after))
    return unsure('it became a list', 'nothing shows which element is meant');
  return {
    successor: { ...successor, picks: new Map([...kept.picks, [after, 0]]) },
    change: 'it became a list',
    reason: 'no list has a second value',
    proven: false,
  };
}

/** The name is still there, and no record is known in both shapes. */
export function fateWithoutPairs(read: Read, kept: Successor, layout: Layout): Fate {
  const fate = fateByKind(read, kept, layout);
  const stale = isComparedWith(read, (literal) => distinctOf(read.field).has(literal));
  return !fate.change && stale && hasOtherLabels(read.field, kept.field)
    ? unsure('it holds none of its old values', 'no paired record shows which new value stands for which')
    : fate;
}

function isRescaled(samples: readonly Sample[]): boolean {
  const ratios = samples.flatMap(([old, fresh]) =>
    typeof old === 'number' && typeof fresh === 'number' && old !== 0 ? [fresh / old] : [],
  );
  const [first = 1] = ratios;
  const isNear = (ratio: number, margin: number) => Math.abs(ratio / first - 1) < margin;
  const common = UNIT_FACTORS.some((factor) => isNear(factor, 1e-9) || isNear(1 / factor, 1e-9));
  const varied = new Set(samples.map(([old]) => old)).size >= FEWEST_RECORDS && ratios.length >= FEWEST_RECORDS;
  return (
    (common || (varied && Math.abs(Math.log(Math.abs(first))) > 0.4)) && ratios.every((ratio) => isNear(ratio, 0.01))
  );
}

function isInAnotherZone(field: Field, samples: readonly Sample[]): boolean {
  const format = datesOf(field);
  const shifts = samples.map(([old, fresh]) => (format ? Math.abs(format.parse(fresh) - format.parse(old)) : 0));
  return (
    shifts.every((shift) => shift > 0 && shift <= WIDEST_OFFSET && shift % HALF_HOUR === 0) && new Set(shifts).size <= 2
  );
}

/** A change to every record that ordinary edits do not explain. Counters and states do move on all at once. */
function sweepingChange(field: Field, samples: readonly Sample[]): string | undefined {
  if (isRescaled(samples)) return 'its values all changed by one factor, as with another unit';
  const terms = termsOf(field.name);
  const old = new Set(samples.map(([value]) => value));
  const allNew = old.size === samples.length && !samples.some(([then, now]) => old.has(now) || jsonEqual(then, now));
  if (samples.length < FEWEST_RECORDS || !allNew || terms.some((term) => VOLATILE.has(term))) return undefined;
  if (datesOf(field))
    return isInAnotherZone(field, samples) ? 'its times all moved, as with another time zone' : undefined;
  return field.types.has('string') || terms.includes('id')
    ? 'it holds another value in every paired record'
    : undefined;
}

/** The sibling whose old values this field now holds, and which now holds this field's. */
function swappedWith(read: Read, kept: Successor, witnesses: readonly Witness[], layout: Layout): Field | undefined {
  const [first] = witnesses;
  if (!first || new Set(witnesses.map(({ value }) => value)).size < FEWEST_RECORDS) return undefined;
  const valueNow = reader(first.after.field, kept.field, kept.picks);
  return [...(read.field.parent?.children.values() ?? [])].find((sibling) => {
    const counterpart = layout.counterpartOf(sibling);
    if (!counterpart || sibling === read.field) return false;
    const [then, now] = [reader(first.before.field, sibling), reader(first.after.field, counterpart)];
    return witnesses.every(({ value, before, after }) => value === now(after) && then(before) === valueNow(after));
  });
}

/** How the old shape said "none", where all of it did so one way and all of the new shape does the other. */
function formerNone(before: Field, after: Field): Successor['none'] {
  const isOmitted = ({ present, parent }: Field) => present < (parent?.items.length ?? 0);
  const styleOf = (field: Field): Successor['none'] =>
    field.nullable === isOmitted(field) ? undefined : field.nullable ? 'null' : 'absent';
  const [old, fresh] = [styleOf(before), styleOf(after)];
  return fresh && fresh !== old ? old : undefined;
}

function fateOfLabels(read: Read, kept: Successor, samples: readonly Sample[]): Fate | undefined {
  const labels = relabelled(samples, read.field, kept.field);
  if (!labels) return undefined;
  const { conversion, lost, records } = labels;
  const listed = lost.map(asText).join(', ');
  const change =
    lost.length > 1 ? `its values ${listed} gave way to others` : `its value ${listed} gave way to another`;
  if (conversion)
    return {
      successor: { ...kept, conversion },
      change,
      reason: `${records} paired records show the replacement`,
      proven: true,
    };
  return records > 1 && isComparedWith(read, (literal) => lost.includes(literal))
    ? unsure(change, 'the value may have been renamed, or the records may have moved on')
    : undefined;
}

/** The name is still there, and paired records show what it now holds. */
export function fateByPairs(read: Read, kept: Successor, witnesses: Witness[], layout: Layout): Fate {
  const valueNow = reader(witnesses[0]?.after.field ?? layout.after.top, kept.field, kept.picks);
  const differing = witnesses.filter(({ value, after }) => !jsonEqual(value, valueNow(after)));
  const same = { successor: kept, reason: 'it has the same name and values', proven: true };
  if (differing.length === 0) return same;
  const samples = samplesOf(
    witnesses,
    witnesses.map(({ after }) => valueNow(after)),
  );
  const byKind = fateByKind(read, kept, layout);
  const change = byKind.change ?? 'it holds other values for the same records';
  const changed = samples.filter(([old, fresh]) => !jsonEqual(old, fresh));
  if (byKind.change || (changed.length * 2 > samples.length && new Set(changed.map(([old]) => old)).size > 1)) {
    // An old field that equals the old values may just not have changed; and flags flip.
    const explains = ({ field, conversion }: Candidate) => {
      if (byKind.change) return true;
      if (field !== kept.field) return !layout.originOf(field);
      const flipped = conversion.kind === 'negation' && field.types.has('boolean');
      return conversion.kind !== 'none' && (!flipped || changed.length >= FEWEST_FLIPS);
    };
    const candidates = successorsByValue(read, witnesses, layout).filter(explains);
    const found = choose(read, change, candidates, BY_VALUE);
    if (found.successor || candidates.some(({ score }) => score >= BY_VALUE.least)) return found;
    const other = swappedWith(read, kept, witnesses, layout);
    if (other) return unsure(`it changed places with ${pathOf(other)}`, 'only the vendor can say which is now right');
  }
  const relabelling = changed.length > 0 ? fateOfLabels(read, kept, samples) : undefined;
  if (relabelling) return relabelling;
  const unexplained = 'no conversion gives the old values in the paired records';
  if (byKind.change) return byKind.successor?.conversion === NONE ? byKind : unsure(change, unexplained);
  const sweeping = read.use.as === 'presence' ? undefined : sweepingChange(read.field, samples);
  if (sweeping) return unsure(sweeping, unexplained);
  const edited = differing.filter(({ value, after }) => !isNone(value) || !isNone(valueNow(after)));
  const none = edited.length < differing.length ? formerNone(read.field, kept.field) : undefined;
  if (!none) return { ...same, outdated: differing.map(({ before }) => before) };
  return {
    successor: { ...kept, none },
    change: none === 'null' ? 'it is left out where it was null' : 'it is null where it was left out',
    reason: 'it has the same name and otherwise the same values',
    proven: true,
    outdated: edited.map(({ before }) => before),
  };
}
