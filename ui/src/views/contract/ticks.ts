import type { UsageReport, UsedField, UsedSubject, UsesEntry } from '../../../../src/model/usage.ts';
import { formatFieldPath, parseFieldPath } from '../../../../src/text/field-path.ts';
import { type FieldAddress, SIDES, type Side } from './marks.ts';

/** What `uses` holds of one subject. A missing list stands for everything. */
export type Ticks = Partial<Record<Side, string[] | undefined>>;

export interface InstanceUsage extends UsageReport {
  uses: (Ticks & { subject: string })[];
}

/** One subject's ticks as they are saved, and as they are to be. Undefined where `uses` has no entry for it. */
export interface Edit {
  subject: string;
  before: Ticks | undefined;
  after: Ticks | undefined;
}

/** Entries for the same subject add up. */
export function ticksBySubject({ uses }: InstanceUsage): Map<string, Ticks> {
  const bySubject = new Map<string, Ticks>();
  for (const { subject, reads, sends } of uses) {
    const known = bySubject.get(subject) ?? { reads: [], sends: [] };
    bySubject.set(subject, { reads: reads && known.reads?.concat(reads), sends: sends && known.sends?.concat(sends) });
  }
  return bySubject;
}

export function asUse(subject: string, ticks: Ticks): UsedSubject {
  const fieldsOf = (side: Side) => (ticks[side] ?? ['*']).map((path) => ({ path, usedAt: [] }));
  return { subject, source: 'uses', called: true, usedAt: [], reads: fieldsOf('reads'), sends: fieldsOf('sends') };
}

const pathOf = (names: readonly string[]) => formatFieldPath({ names, isWhole: true }) || '*';

const namesField = (path: string, names: readonly string[]) =>
  pathOf(parseFieldPath(path).names).toLowerCase() === pathOf(names).toLowerCase();

export const hasTick = (ticks: Ticks | undefined, { side, names }: FieldAddress): boolean =>
  ticks !== undefined && (ticks[side] ?? ['*']).some((path) => namesField(path, names));

/** The side that no mapping tells of counts whole, with no place, until an entry of `uses` describes the subject. */
const isAssumed = ({ source }: UsedSubject, { path, usedAt }: UsedField) =>
  source === 'mappings' && path === '*' && usedAt.length === 0;

const isAssumedWhole = (uses: readonly UsedSubject[], side: Side): boolean =>
  uses.some((use) => use[side].some((field) => isAssumed(use, field)));

export function withoutAssumed(use: UsedSubject): UsedSubject {
  const known = (side: Side) => use[side].filter((field) => !isAssumed(use, field));
  return { ...use, reads: known('reads'), sends: known('sends') };
}

/** A subject's first tick says nothing of its other side, so all of that counts, unless other uses describe it. */
function firstTicks(side: Side, others: readonly UsedSubject[]): Ticks {
  const isDescribed = (each: Side) => others.some(({ called }) => called) && !isAssumedWhole(others, each);
  const listOf = (each: Side) => (each === side || isDescribed(each) ? [] : undefined);
  return { reads: listOf('reads'), sends: listOf('sends') };
}

const isSameList = (a: string[] | undefined, b: string[] | undefined) =>
  JSON.stringify(a?.toSorted()) === JSON.stringify(b?.toSorted());

export const isSame = (a: Ticks | undefined, b: Ticks | undefined): boolean =>
  a && b ? SIDES.every((side) => isSameList(a[side], b[side])) : a === b;

/** The ticks after a click on one field's box. */
export function toggled(
  ticks: Ticks | undefined,
  field: FieldAddress,
  others: readonly UsedSubject[],
): Ticks | undefined {
  const { side, names } = field;
  const first = firstTicks(side, others);
  const start = ticks ?? first;
  const paths = start[side] ?? [];
  if (!hasTick(ticks, field)) return { ...start, [side]: names.length > 0 ? [...paths, pathOf(names)] : undefined };
  const rest = { ...start, [side]: paths.filter((path) => !namesField(path, names)) };
  // Taking back a subject's only field takes back the entry that it made.
  return names.length > 0 && isSame(rest, first) ? undefined : rest;
}

/** The sides that counted whole, and of which only some fields are to count. */
export const narrowedSides = ({ before, after }: Edit, others: readonly UsedSubject[] = []): Side[] =>
  SIDES.filter((side) => after?.[side] && (before ? !before[side] : isAssumedWhole(others, side)));

/** The body of the request. It names only what differs, so that other people's edits and the file's comments stay. */
export function requestOf(edits: readonly Edit[]): Record<'add' | 'remove', UsesEntry[]> {
  const [add, remove]: [UsesEntry[], UsesEntry[]] = [[], []];
  for (const edit of edits) {
    const { subject, before, after } = edit;
    if (!before || !after || narrowedSides(edit).length > 0) {
      if (before) remove.push(subject);
      if (after) add.push({ subject, ...after });
      continue;
    }
    const gained = (side: Side) => after[side]?.filter((path) => !before[side]?.includes(path));
    const lost = (side: Side) => before[side]?.filter((path) => after[side]?.includes(path) === false) ?? [];
    if (SIDES.some((side) => lost(side).length > 0))
      remove.push({ subject, reads: lost('reads'), sends: lost('sends') });
    if (SIDES.some((side) => before[side] && gained(side)?.length !== 0))
      add.push({ subject, reads: gained('reads'), sends: gained('sends') });
  }
  return { add, remove };
}
