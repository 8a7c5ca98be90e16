import { jsonEqual } from '../../model/json.ts';
import type { Read, Use } from '../impact/read.ts';
import { dateFormatOf } from '../shape/dates.ts';
import { childOf, type Field, type Item, isContainer, lineage, pathOf, reader, recordOf } from '../shape/field.ts';
import { valuesOf } from '../shape/patterns.ts';
import { BY_NAME, isSteady, successorsByName } from './by-name.ts';
import { BY_VALUE, isNone, successorsByValue, type Witness } from './by-value.ts';
import type { Layout } from './containers.ts';
import { type Conversion, NONE, type Sample } from './conversions.ts';
import { driftBetween } from './drift.ts';
import { relabelled } from './labels.ts';
import type { Pairing } from './pairs.ts';
import { type Candidate, carriedPicks, type Successor } from './successor.ts';

/** What became of a value that a mapping reads. */
export interface Fate {
  /** Absent when nothing is certain. */
  successor?: Successor;
  /** What happened to it, unless it is as it was. */
  change?: string;
  /** Why the successor is right, or why there is none. */
  reason: string;
  /** Paired records confirm the successor. */
  proven: boolean;
  /** Old records in which the value has changed since, as data does. */
  outdated?: Item[];
  candidates?: Candidate[];
}

export interface Evidence {
  layout: Layout;
  pairing: Pairing;
}

const MOST_WITNESSES = 200;
const CHANCE = 0.05;

/** The nearest list around a value that the new shape still has, or the top. */
export function survivingRecord({ field, picks }: Pick<Read, 'field' | 'picks'>, layout: Layout): Field {
  const record = recordOf(field, picks);
  return layout.counterpartOf(record) || !record.parent
    ? record
    : survivingRecord({ field: record.parent, picks }, layout);
}

/** The same place in the new shape, whether or not anything was seen there. */
export function carried(field: Field, layout: Layout): Field {
  return (
    layout.counterpartOf(field) ??
    (field.parent ? childOf(carried(field.parent, layout), field.name) : layout.after.top)
  );
}

const seenIn = (field: Field) => (field.list ? field.present : field.scalars.length + field.items.length);

/** An optional field may be missing from a few new samples by chance, and so may all that is in an empty list. */
export function isClearlyGone(field: Field, layout: Layout): boolean {
  const missing = lineage(field).find((each) => each.parent && !layout.counterpartOf(each)?.types.size) ?? field;
  const holder = missing.parent && layout.counterpartOf(missing.parent);
  if (field.declared) return !layout.counterpartOf(field);
  if (field.present === 0 || !holder || layout.counterpartOf(missing)?.list) return false;
  // A key that is still sent, as null, needs more records than one that is not.
  const stillSent = Number(Boolean(layout.counterpartOf(missing)?.present));
  const share =
    (stillSent ? seenIn(missing) : missing.present) / ((missing.parent?.items.length ?? 0) + stillSent || 1);
  return (1 - share) ** holder.items.length < (stillSent ? CHANCE / 5 : CHANCE);
}

/** Drops a conversion that the mapping's own code makes needless. */
function needed(conversion: Conversion, use: Use, before: Field, after: Field): Conversion {
  const [old, fresh] = [dateFormatOf(valuesOf(before)), dateFormatOf(valuesOf(after))];
  const sameInstant =
    use.as === 'instant' && conversion.kind === 'date' && old?.iso && fresh?.iso && old.name !== 'YYYY-MM-DD';
  const castAnyway = conversion.kind === 'cast' && (use.as === 'text' || use.as === 'number');
  return sameInstant || castAnyway || (use.as === 'presence' && conversion.kind !== 'list') ? NONE : conversion;
}

function choose(read: Read, change: string, candidates: Candidate[], bar: { least: number; lead: number }): Fate {
  const ranked = candidates.toSorted((a, b) => b.score - a.score);
  const [best, next] = ranked;
  const undecided = (reason: string): Fate => ({ change, reason, proven: false, candidates: ranked.slice(0, 5) });
  if (!best) return undecided('nothing in the new shape takes its place');
  if (best.doubt) return undecided(`${pathOf(best.field)} comes closest, but ${best.doubt}`);
  if (best.score < bar.least) return undecided(`${pathOf(best.field)} comes closest, but the evidence is too weak`);
  if (next && best.score - next.score < bar.lead) {
    return undecided(
      next.field === best.field
        ? `${pathOf(best.field)} fits in more than one way`
        : `${pathOf(best.field)} and ${pathOf(next.field)} both fit`,
    );
  }
  const conversion = needed(best.conversion, read.use, read.field, best.field);
  return { change, successor: { ...best, conversion }, reason: best.why, proven: best.proven };
}

function fateOfGone(read: Read, change: string, witnesses: Witness[], layout: Layout): Fate {
  const byName = successorsByName(read, layout);
  if (witnesses.length === 0) return choose(read, change, byName, BY_NAME);
  const fate = choose(read, change, successorsByValue(read, witnesses, layout), BY_VALUE);
  const refuted = byName
    .filter(({ score }) => score >= BY_NAME.least)
    .map((candidate) => ({ ...candidate, doubt: 'it holds other values in the paired records' }));
  return fate.successor || fate.candidates?.length ? fate : choose(read, change, refuted, BY_NAME);
}

/** The name is still there. Without pairs, only a change in the kind of its values can show. */
function fateByKind(read: Read, kept: Successor, layout: Layout): Fate {
  const [before, after] = [read.field, kept.field];
  const drift = driftBetween(before, after);
  const conversion = drift?.conversion && needed(drift.conversion, read.use, before, after);
  const unsure = (change: string, reason: string): Fate => ({ change, reason, proven: false });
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

function isRescaled(samples: readonly Sample[]): boolean {
  const ratios = samples.flatMap(([old, fresh]) =>
    typeof old === 'number' && typeof fresh === 'number' && old !== 0 ? [fresh / old] : [],
  );
  const [first = 1] = ratios;
  return (
    new Set(samples.map(([old]) => old)).size > 2 &&
    ratios.length > 2 &&
    Math.abs(Math.log(Math.abs(first))) > 0.4 &&
    ratios.every((ratio) => Math.abs(ratio / first - 1) < 0.01)
  );
}

/** The name is still there, and paired records show what it now holds. */
function fateByPairs(read: Read, kept: Successor, witnesses: Witness[], layout: Layout): Fate {
  const valueNow = reader(witnesses[0]?.after.field ?? layout.after.top, kept.field, kept.picks);
  const differing = witnesses.filter(({ value, after }) => !jsonEqual(value, valueNow(after)));
  const same = { successor: kept, reason: 'it has the same name and values', proven: true };
  if (differing.length === 0) return same;
  const samples = witnesses.flatMap(({ value, after }): Sample[] => {
    const fresh = valueNow(after);
    return isNone(value) || isNone(fresh) ? [] : [[value, fresh]];
  });
  const byKind = fateByKind(read, kept, layout);
  const change = byKind.change ?? 'it holds other values for the same records';
  const changed = samples.filter(([old, fresh]) => !jsonEqual(old, fresh));
  if (byKind.change || (changed.length * 2 > samples.length && new Set(changed.map(([old]) => old)).size > 1)) {
    // An old field that equals the old values may just not have changed; and flags flip.
    const explains = ({ field, conversion }: Candidate) =>
      field === kept.field
        ? (conversion.kind !== 'none' && (conversion.kind !== 'negation' || changed.length > 7)) ||
          byKind.change !== undefined
        : byKind.change !== undefined || !layout.originOf(field);
    const candidates = successorsByValue(read, witnesses, layout).filter(explains);
    const found = choose(read, change, candidates, BY_VALUE);
    if (found.successor || candidates.some(({ score }) => score >= BY_VALUE.least)) return found;
  }
  const labels = changed.length > 0 ? relabelled(samples, read.field, kept.field) : undefined;
  if (labels) {
    const { conversion, lost, records } = labels;
    const renamed = `its ${lost.length > 1 ? 'values' : 'value'} ${lost.map(String).join(', ')} gave way to ${lost.length > 1 ? 'others' : 'another'}`;
    if (conversion)
      return {
        successor: { ...kept, conversion },
        change: renamed,
        reason: `${records} paired records show the replacement`,
        proven: true,
      };
    const stale = read.use.as === 'compared' && read.use.literals.some(({ value }) => lost.includes(value));
    if (stale && records > 1)
      return {
        change: renamed,
        reason: 'the value may have been renamed, or the records may have moved on',
        proven: false,
      };
  }
  if (byKind.change)
    return byKind.successor?.conversion === NONE
      ? byKind
      : { change, reason: 'no conversion gives the old values in the paired records', proven: false };
  if (isRescaled(samples))
    return {
      change: 'its values all changed by one factor, as with another unit',
      reason: 'the factor is not one between common units',
      proven: false,
    };
  return { ...same, outdated: differing.map(({ before }) => before) };
}

export function fateOfLeaf(read: Read, { layout, pairing }: Evidence): Fate {
  const { field, picks } = read;
  const record = survivingRecord(read, layout);
  const valueThen = reader(record, field, picks);
  const all = pairing
    .pairsOf(record)
    .slice(0, MOST_WITNESSES)
    .map(([before, after]) => ({ value: valueThen(before), before, after }));
  const witnesses = all.some(({ value }) => !isNone(value)) ? all : [];
  const counterpart = layout.counterpartOf(field);
  const kept = () => ({ field: carried(field, layout), picks: carriedPicks(picks, layout), conversion: NONE });
  const unseen = (): Fate => ({ successor: kept(), reason: 'the samples do not show it', proven: field.present === 0 });
  if (field.present === 0) return unseen();
  if (counterpart?.types.size)
    return witnesses.length > 0 ? fateByPairs(read, kept(), witnesses, layout) : fateByKind(read, kept(), layout);
  const namesake = layout.namesakeOf(field);
  const reshaped = namesake !== undefined && isContainer(namesake);
  const fate = fateOfGone(
    read,
    reshaped ? 'it became an object' : counterpart?.present ? 'it is now always null' : 'it is gone',
    witnesses,
    layout,
  );
  const moved = fate.successor && !layout.originOf(fate.successor.field) && (fate.proven || !counterpart);
  return reshaped || moved || isClearlyGone(field, layout) ? fate : unseen();
}
