import type { Read } from '../impact/read.ts';
import { childOf, type Field, isContainer, lineage, reader, recordOf } from '../shape/field.ts';
import { BY_NAME, successorsByName } from './by-name.ts';
import { BY_VALUE, isNone, successorsByValue, type Witness } from './by-value.ts';
import { choose, type Fate } from './choice.ts';
import type { Layout } from './containers.ts';
import { NONE } from './conversions.ts';
import { fateByPairs, fateWithoutPairs } from './kept.ts';
import type { Pairing } from './pairs.ts';
import { type Candidate, carriedPicks, nameFit, type Successor } from './successor.ts';

export interface Evidence {
  layout: Layout;
  pairing: Pairing;
}

/** A new field whose name fits this well makes it likely that a missing one has gone. */
const SUSPECT_FIT = 0.6;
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

/** The first field on the way to this one that holds nothing in the new samples. */
const firstMissing = (field: Field, layout: Layout) =>
  lineage(field).find((each) => each.parent && !layout.counterpartOf(each)?.types.size) ?? field;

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

function fateOfGone(read: Read, change: string, witnesses: Witness[], layout: Layout): Fate {
  const byName = successorsByName(read, layout);
  if (witnesses.length === 0) return choose(read, change, byName, BY_NAME);
  const fate = choose(read, change, successorsByValue(read, witnesses, layout), BY_VALUE);
  const refuted = byName
    .filter(({ score }) => score >= BY_NAME.least)
    .map((candidate) => ({ ...candidate, doubt: 'it holds other values in the paired records' }));
  return fate.successor || fate.candidates?.length ? fate : choose(read, change, refuted, BY_NAME);
}

/** The successor of a read that stays where it is. */
export const keptBy = ({ field, picks }: Read, layout: Layout): Successor => ({
  field: carried(field, layout),
  picks: carriedPicks(picks, layout),
  conversion: NONE,
});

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
function seemsGone({ field }: Read, fate: Fate, witnesses: readonly Witness[], layout: Layout): boolean {
  if (layout.counterpartOf(firstMissing(field, layout))?.present) return false;
  const isHeir = (heir: Candidate) =>
    !layout.originOf(heir.field) && (heir.proven || nameFit(field, heir.field, layout) >= SUSPECT_FIT);
  return witnesses.filter(({ value }) => !isNone(value)).length > 1 || (fate.candidates ?? []).some(isHeir);
}

function witnessesOf(read: Read, { layout, pairing }: Evidence): Witness[] {
  const record = survivingRecord(read, layout);
  const valueThen = reader(record, read.field, read.picks);
  const all = pairing.pairsOf(record).map(([before, after]) => ({ value: valueThen(before), before, after }));
  return all.some(({ value }) => !isNone(value)) ? all : [];
}

export function fateOfLeaf(read: Read, evidence: Evidence): Fate {
  const [{ field }, { layout }] = [read, evidence];
  if (field.present === 0) return fateOfUnseen(read, layout);
  const witnesses = witnessesOf(read, evidence);
  const counterpart = layout.counterpartOf(field);
  // A field that the new contract declares is still there, even where its type is not known.
  if (counterpart?.types.size || counterpart?.declared) {
    const kept = keptBy(read, layout);
    return witnesses.length > 0 ? fateByPairs(read, kept, witnesses, layout) : fateWithoutPairs(read, kept, layout);
  }
  const namesake = layout.namesakeOf(field);
  const reshaped = namesake !== undefined && isContainer(namesake);
  const absence = counterpart?.present ? 'it is now always null' : 'it is gone';
  const fate = fateOfGone(read, reshaped ? 'it became an object' : absence, witnesses, layout);
  const moved = fate.successor && !layout.originOf(fate.successor.field) && (fate.proven || !counterpart);
  if (reshaped || moved || isClearlyGone(field, layout) || seemsGone(read, fate, witnesses, layout)) return fate;
  return { successor: keptBy(read, layout), reason: 'the samples do not show it', proven: false };
}
