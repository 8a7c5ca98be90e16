import type { Read } from '../impact/read.ts';
import { childOf, type Field, isContainer, isSingle, lineage, reader, recordOf } from '../shape/field.ts';
import { candidatesFor } from './candidates.ts';
import { choose } from './choice.ts';
import { NONE } from './conversions.ts';
import { type Examples, examplesOf, NO_EXAMPLES } from './examples.ts';
import { flattened } from './fits.ts';
import { nameFit } from './hints.ts';
import { fateByPairs, fateWithoutPairs } from './kept.ts';
import type { Layout } from './layout.ts';
import { wayTo } from './picks.ts';
import { type Candidate, type Example, type Fate, isBlank, isNone, type Successor, type Wanted } from './successor.ts';

/** A new field whose name fits this well makes it likely that a missing one has gone. */
const SUSPECT_FIT = 0.6;
const FEWEST_LOSSES = 3;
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

/** The outermost field on the way to this one that holds nothing in the new samples, below the last that does. */
function firstMissing(field: Field, layout: Layout): Field {
  const way = lineage(field);
  return way[way.findLastIndex((each) => !each.parent || layout.counterpartOf(each)?.types.size) + 1] ?? field;
}

/** An optional field may be missing from a few new samples by chance, and so may all that is in an empty list. */
export function isClearlyGone(field: Field, layout: Layout): boolean {
  const missing = firstMissing(field, layout);
  const holder = missing.parent && layout.counterpartOf(missing.parent);
  if (field.declared) return !layout.counterpartOf(field);
  if (field.present === 0 || !holder || layout.counterpartOf(missing)?.list) return false;
  // A key that is still sent, as null, needs more records than one that is not.
  const stillSent = Number(Boolean(layout.counterpartOf(missing)?.present));
  const share =
    (stillSent ? seenIn(missing) : missing.present) / ((missing.parent?.items.length ?? 0) + stillSent || 1);
  return (1 - share) ** holder.items.length < (stillSent ? CHANCE / 5 : CHANCE);
}

/** Searches with each level of examples in turn: a list's elements may be told apart only by the record around them. */
export function search(wanted: Wanted, change: string, levels: readonly Examples[], layout: Layout): Fate {
  let first: Fate | undefined;
  for (const examples of levels.length > 0 ? levels : [NO_EXAMPLES]) {
    const fate = choose(wanted, change, candidatesFor(wanted, examples, layout));
    if (fate.successor && (!first || fate.proven)) return fate;
    first ??= fate;
    // Rivals that fit the nearest records alike are not settled by looking from further away.
    if (fate.candidates?.some(({ proven }) => proven)) break;
  }
  return first ?? choose(wanted, change, []);
}

/** The successor of a read that stays where it is. A list of one that came on the way to it is stepped into. */
export function keptBy(read: Wanted, layout: Layout): Successor {
  const field = carried(read.field, layout);
  const { picks, open } = wayTo(read, field, layout);
  for (const list of open) if (list !== field && isSingle(list)) picks.set(list, 0);
  return { field, picks, conversion: NONE };
}

/** A field that no old sample has. Where its siblings were renamed, it may have been too. */
function fateOfUnseen(read: Read, layout: Layout): Fate {
  const { field } = read;
  const kept = keptBy(read, layout);
  const siblings = [...layout.homeOf(field).before.children.values()].filter(({ present }) => present > 0);
  const settled = siblings.every((sibling) => layout.counterpartOf(sibling)?.name === sibling.name);
  const namesake = settled ? undefined : layout.namesakeOf(field);
  if (namesake?.present && namesake !== kept.field && !isContainer(namesake))
    return { successor: { ...kept, field: namesake }, reason: 'its name changed case, as others did', proven: false };
  return { successor: kept, reason: 'the samples do not show it', proven: settled };
}

/** Too rare for its absence to tell, but dropped from records that had it, or with a likely heir in sight. */
function seemsGone(
  { field, isInFilter, use }: Read,
  fate: Fate,
  examples: Examples | undefined,
  layout: Layout,
): boolean {
  const missing = firstMissing(field, layout);
  if (layout.counterpartOf(missing)?.present) return false;
  // A filter that compares it now drops every record, and the mapping goes on as if there were none.
  const hasRecords = Boolean(missing.parent && layout.counterpartOf(missing.parent)?.items.length);
  if (isInFilter && hasRecords && (use.as === 'compared' || missing.present * 2 > (missing.parent?.items.length ?? 0)))
    return true;
  const isHeir = (heir: Candidate) =>
    !layout.originOf(heir.field) && (heir.proven || nameFit(field, heir.field, layout) >= SUSPECT_FIT);
  return (examples?.all ?? []).filter(({ value }) => !isNone(value)).length > 1 || (fate.candidates ?? []).some(isHeir);
}

/** The field is still there, but no longer in the records that had it: in those that the mapping selects, or in most. */
function hasLeft(kept: Successor, { filters, picks }: Read, examples: Examples | undefined): boolean {
  const [first] = examples?.all ?? [];
  if (!examples || !first) return false;
  const read = reader(first.after.field, kept.field, kept.picks);
  const isAbsent = ({ after }: Example) => flattened(read(after)).length === 0;
  const filled = examples.all.filter(({ value }) => !isNone(value) && !isBlank(value));
  const lost = filled.filter(isAbsent).length;
  const hasLostFilter = [...picks.values()].some((pick) => typeof pick !== 'number') && kept.picks.size < picks.size;
  return (
    hasLostFilter ||
    (filters.length > 0 && lost > 0 && lost === filled.length) ||
    (lost >= FEWEST_LOSSES && lost * 2 > filled.length)
  );
}

export function fateOfLeaf(read: Read, layout: Layout): Fate {
  const { field } = read;
  if (field.present === 0) return fateOfUnseen(read, layout);
  const levels = examplesOf(read, layout);
  const paired = levels.find(({ isTrial }) => !isTrial);
  const counterpart = layout.counterpartOf(field);
  // A field that the new contract declares is still there, even where its type is not known.
  if (counterpart?.types.size || counterpart?.declared) {
    const kept = keptBy(read, layout);
    const isInNewList = wayTo(read, kept.field, layout).open.some((list) => list !== kept.field && !isSingle(list));
    if (isInNewList) return search(read, 'it is now in a list', levels, layout);
    if (hasLeft(kept, read, paired)) {
      const change = 'it is gone from records that had it';
      const fate = search(read, change, levels, layout);
      if (fate.successor?.field === kept.field && !fate.proven)
        return { change, reason: 'no other field of those records takes its place', proven: false };
      if (fate.successor || (paired?.all.length ?? 0) > 1) return fate;
    }
    return paired
      ? fateByPairs(read, kept, paired, layout)
      : fateWithoutPairs(read, kept, levels[0] ?? NO_EXAMPLES, layout);
  }
  const namesake = layout.namesakeOf(field);
  const reshaped = namesake !== undefined && isContainer(namesake);
  const absence = counterpart?.present ? 'it is now always null' : 'it is gone';
  const fate = search(read, reshaped ? 'it became an object' : absence, levels, layout);
  const moved = fate.successor && !layout.originOf(fate.successor.field) && (fate.proven || !counterpart);
  if (reshaped || moved || isClearlyGone(field, layout) || seemsGone(read, fate, paired, layout)) return fate;
  return { successor: keptBy(read, layout), reason: 'the samples do not show it', proven: false, isEdited: true };
}
