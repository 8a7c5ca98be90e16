import { type Json, jsonEqual } from '../../model/json.ts';
import { countShared, wordsOf } from '../../text/similarity.ts';
import { type Field, NO_PICKS, pathOf, reader, recordOf, wayBetween } from '../shape/field.ts';
import { distinctOf, patternOf } from '../shape/patterns.ts';
import type { Layout } from './containers.ts';
import { NONE } from './conversions.ts';
import { driftBetween } from './drift.ts';
import { hasOtherLabels } from './labels.ts';
import { areRivals, differingTerms, isCommon, isQualifier, spelling, termsOf } from './names.ts';
import { type Candidate, carriedPicks, leavesOf, listsOn, nameFit, type Wanted } from './successor.ts';

export const BY_NAME = { least: 0.7, lead: 0.2 };

/** Each is held against every other field that is gone, so only the best are. */
const MOST_CANDIDATES = 12;

const UNITS = new Set(
  'ms milli millis millisecond sec second minute hour day cent micro percent kg gram lb oz km meter mile byte kb mb'.split(
    ' ',
  ),
);
/** A successor of another type stands back by this much, where a sibling of the old type can be the value itself. */
const RETYPED = 0.25;

/** Two old fields that held the same value in every record, and more than one value in all. */
function areTwins(wanted: Wanted, other: Field): boolean {
  const record = recordOf(wanted.field, wanted.picks);
  if (other === wanted.field || recordOf(other) !== record) return false;
  const [mineOf, theirsOf] = [reader(record, wanted.field, wanted.picks), reader(record, other)];
  const asCast = (value: Json | undefined) => (typeof value === 'number' ? `${value}` : value);
  if (!record.items.every((item) => jsonEqual(asCast(mineOf(item)), asCast(theirsOf(item))))) return false;
  const mine = record.items.map(mineOf);
  const distinct = new Set(mine.filter((value) => value !== null && value !== undefined)).size;
  return distinct > 1 && (wanted.field.types.has('boolean') ? mine.length >= 12 : mine.length >= 3);
}

/** "Use `x` instead" on the old field, or "replaces `y`" on the new one. */
export function isAnnounced(before: Field, after: Field): boolean {
  const named = (text: string | undefined, cue: RegExp) =>
    [...(text ?? '').matchAll(cue)].map(([, name = '']) => name.replace(/\.$/, ''));
  const means = (field: Field) => (name: string) => `.${pathOf(field).replaceAll('[]', '')}`.endsWith(`.${name}`);
  return (
    named(
      before.declared?.description,
      /(?<!not |n't )\b(?:use|replaced by|renamed to|superseded by|in favou?r of)\s+(?:the\s+)?[`'"]?([\w.]+)/gi,
    ).some(means(after)) ||
    named(after.declared?.description, /\b(?:replaces|formerly|renamed from)\s+[`'"]?([\w.]+)/gi).some(means(before))
  );
}

function looksAlike(before: Field, after: Field): string | undefined {
  const pattern = patternOf(before);
  if (pattern?.telling && pattern.name === patternOf(after)?.name) return `both hold ${pattern.name}`;
  const [old, fresh] = [distinctOf(before), distinctOf(after)];
  const shared = before.types.has('string') ? countShared(old, fresh) : 0;
  return shared > 1 && shared * 2 >= Math.min(old.size, fresh.size) ? 'both hold the same set of values' : undefined;
}

/** `hashtags.text` became `hashtags.tag`: one plain word gave way to the container's own. */
function isNamedAfterContainer(before: Field, after: Field, layout: Layout): boolean {
  const { parent } = before;
  if (!parent || layout.counterpartOf(parent) !== after.parent || !termsOf(before.name).every(isCommon)) return false;
  return after.name.length > 2 && termsOf(parent.name).some((term) => term.endsWith(spelling(after.name)));
}

function clues(wanted: Wanted, after: Field, layout: Layout): { score: number; why: string } {
  const before = wanted.field;
  const origin = layout.originOf(after);
  if (isAnnounced(before, after)) return { score: 3, why: 'the contract names it as the replacement' };
  if (origin?.present && !areTwins(wanted, origin)) return { score: 0, why: '' };
  const names = nameFit(before, after, layout);
  if (origin?.present) return { score: 1 + names, why: `it equals ${pathOf(origin)} in every old record` };
  const alike = looksAlike(before, after);
  if (alike) return { score: BY_NAME.least + names, why: alike };
  if (isNamedAfterContainer(before, after, layout))
    return { score: Math.max(BY_NAME.least, names), why: 'it is named after its container' };
  return { score: names, why: names === 1 ? 'it has the same name' : 'its name is similar' };
}

export function meaningDoubt(before: Field, after: Field): string | undefined {
  const differing = differingTerms(before.name, after.name);
  if (before.types.has('number') && differing.some((term) => UNITS.has(term))) return 'its name suggests another unit';
  if (differing.some(isQualifier) || areRivals(pathOf(before), pathOf(after)))
    return 'its name suggests another meaning';
  const nested = wordsOf(pathOf(after)).join('').includes(wordsOf(before.name).join(''));
  return before.types.has('boolean') && !nested && !differing.every(isCommon)
    ? 'a flag of another name may mean the opposite'
    : undefined;
}

/** Whether a list never gives a choice: it has one element, or its elements agree. */
export function isSteady(record: Field, field: Field): boolean {
  return record.items.map(reader(record, field)).every((value) => !Array.isArray(value) || new Set(value).size <= 1);
}

/** A value became an object, and this is not the one of its `id` and `name` that has the value's type. */
function isOutshone(before: Field, after: Field): boolean {
  const hasType = (field: Field) => [...before.types].every((type) => field.types.has(type));
  const siblings = [...(after.parent?.children.values() ?? [])];
  return (
    !hasType(after) &&
    siblings.some((field) => /^(id|name)$/i.test(field.name) && hasType(field)) &&
    /^(id|name)$/i.test(after.name)
  );
}

const isBlankNowNull = (before: Field, after: Field) =>
  after.nullable && !before.nullable && !before.declared && before.scalars.includes('') && !after.scalars.includes('');

function candidateFor(wanted: Wanted, after: Field, layout: Layout): Candidate[] {
  const before = wanted.field;
  const home = layout.homeOf(before);
  const { score, why } = clues(wanted, after, layout);
  if (score < 0.3) return [];
  const picks = carriedPicks(wanted.picks, layout);
  const lists = listsOn(home.after, after).filter((list) => !picks.has(list));
  const oldLists = listsOn(home.before, before).filter((list) => !wanted.picks.has(list));
  const extra = oldLists.length === 0 ? lists : [];
  for (const list of extra) picks.set(list, 0);
  const drift = driftBetween(before, after);
  const single = () =>
    !after.declared &&
    !extra.some(({ wildcard }) => wildcard) &&
    isSteady(home.after, after) &&
    (!before.types.has('number') || patternOf(before) !== undefined || termsOf(before.name).includes('id'));
  const doubt =
    (drift && !drift.conversion ? drift.change : undefined) ??
    (!drift && hasOtherLabels(before, after) ? 'it holds none of the old values' : undefined) ??
    (extra.length > 0 && !single() ? 'it is in a list, and nothing shows which element is meant' : undefined) ??
    (oldLists.length > 0 && lists.length === 0 ? 'it is one value where there was a list' : undefined) ??
    (score >= 3 ? undefined : meaningDoubt(before, after));
  const detour = 0.25 * extra.length * Number(why.includes('name')) + 0.1 * wayBetween(home.after, after).up.length;
  return [
    {
      field: after,
      picks,
      conversion: drift?.conversion ?? NONE,
      score: score - detour - (doubt && isOutshone(before, after) ? RETYPED : 0),
      why,
      proven: false,
      ...(doubt ? { doubt } : {}),
      ...(isBlankNowNull(before, after) ? { none: { blank: '' } } : {}),
    },
  ];
}

/** Successors for a field that is gone, where no record is known in both shapes. */
export function successorsByName(wanted: Wanted, layout: Layout): Candidate[] {
  const gone = leavesOf(layout.before.top).filter((field) => field !== wanted.field && !layout.counterpartOf(field));
  return leavesOf(layout.after.top)
    .flatMap((after) => candidateFor(wanted, after, layout))
    .toSorted((a, b) => b.score - a.score)
    .slice(0, MOST_CANDIDATES)
    .map((candidate) => {
      const rival = layout.originOf(candidate.field)
        ? undefined
        : gone.find(
            (other) =>
              !areTwins(wanted, other) &&
              candidateFor({ field: other, picks: NO_PICKS }, candidate.field, layout).some(
                ({ score, doubt }) => !doubt && score > candidate.score - 0.05,
              ),
          );
      return rival
        ? { ...candidate, score: candidate.score / 2, doubt: `it fits ${pathOf(rival)} at least as well` }
        : candidate;
    });
}
