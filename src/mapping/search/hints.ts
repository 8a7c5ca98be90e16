import { getOrInsert } from '../../collections/maps.ts';
import { type Json, jsonEqual } from '../../model/json.ts';
import { countShared, overlap, wordsOf } from '../../text/similarity.ts';
import { descendants, type Field, isContainer, lineage, pathOf, reader, recordOf, wayBetween } from '../shape/field.ts';
import { datesOf, distinctOf, patternOf } from '../shape/patterns.ts';
import type { Layout } from './layout.ts';
import { isCommon, likeness, spelling, termsOf } from './names.ts';
import { identifies, tokensOfField } from './tokens.ts';

// What speaks for a new field as an old one's successor, apart from paired records. Each hint is weighed in bits.

export const NAME_BITS = 8;

/** A container that is made of its siblings' former fields only groups them, and its name adds no meaning. */
function movedInto(container: Field, oldHome: Field, layout: Layout): number {
  const gone = [...oldHome.children.values()].filter((field) => field.present > 0 && !layout.counterpartOf(field));
  const names = new Set(
    descendants(container).flatMap((field) => (layout.originOf(field) ? [] : spelling(field.name))),
  );
  return gone.filter(({ name }) => names.has(spelling(name))).length;
}

/** From 0 to 1: how alike two fields' names are, with the containers on the way to each from the last one that they share. */
export function nameFit(before: Field, after: Field, layout: Layout): number {
  const home = layout.homeOf(before);
  const termsOfPath = (fields: Field[], terms: (field: Field) => readonly string[]) =>
    fields.flatMap((field) => (field.keys ? [] : terms(field)));
  const old = termsOfPath(wayBetween(home.before, before).down, (field) => layout.termsOf(field));
  const { down, up } = wayBetween(home.after, after);
  const fresh = termsOfPath(down, ({ name }) => termsOf(name));
  const isRespelt = spelling(before.name) === spelling(after.name);
  if (isRespelt && down.length === 1 && up.length === 0 && before.parent === home.before) return 1;
  if (!isRespelt && likeness(old, fresh) === 0) return 0;
  const wrappers = down
    .slice(0, -1)
    .filter((field) => !layout.originOf(field) && movedInto(field, home.before, layout) > 1);
  const implied = [...layout.termsOf(home.before), ...[home.after, ...wrappers].flatMap(({ name }) => termsOf(name))];
  // The more telling words a name has, the less it matters where it now stands.
  const telling = isRespelt ? termsOf(before.name).filter((term) => !isCommon(term)).length : 0;
  const ownName = telling > 1 ? 0.95 : telling * 0.85;
  const fit = Math.max(ownName, likeness(old, fresh, implied));
  // A common name such as `id` outside the old field's object probably belongs to another object.
  return up.length > 0 && old.every(isCommon) ? fit / 2 : fit;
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

const FEWEST_WORDS = 4;
const described = new WeakMap<Field, Set<string>>();
const wordsAbout = (field: Field) =>
  getOrInsert(described, field, () => new Set(wordsOf(field.declared?.description ?? '')));

function descriptionBits(before: Field, after: Field): number {
  const [old, fresh] = [wordsAbout(before), wordsAbout(after)];
  const alike = Math.min(old.size, fresh.size) >= FEWEST_WORDS ? overlap(old, fresh) : 0;
  return alike >= 0.85 ? 6 : alike >= 0.6 ? 3 : 0;
}

function vocabularyBits(before: Field, after: Field): number {
  const [old, fresh] = [before, after].map((field) =>
    field.declared?.values ? new Set(field.declared.values) : distinctOf(field),
  );
  if (!old || !fresh || !before.types.has('string')) return 0;
  const shared = countShared(old, fresh);
  if (before.declared) return shared > 1 && overlap(old, fresh) >= 0.8 ? 6 : 0;
  if (shared * 2 < Math.min(old.size, fresh.size)) return 0;
  return shared > 1
    ? 6
    : Number([...tokensOfField(before)].some((token) => identifies(token) && tokensOfField(after).has(token))) * 3;
}

/** `hashtags.text` became `hashtags.tag`: one plain word gave way to the container's own. */
function isNamedAfterContainer(before: Field, after: Field, layout: Layout): boolean {
  const { parent } = before;
  if (!parent || layout.counterpartOf(parent) !== after.parent || !termsOf(before.name).every(isCommon)) return false;
  return after.name.length > 2 && termsOf(parent.name).some((term) => term.endsWith(spelling(after.name)));
}

const kindOf = (field: Field) => (datesOf(field) ? 'date' : `${[...field.types].sort().join()} ${field.list}`);

/** The fewer fields of its kind went from a place and came to it, the likelier that two of them are one. */
function eliminationBits(before: Field, after: Field, layout: Layout): number {
  const { parent: holder } = after;
  const isHere =
    holder && before.parent && (layout.counterpartOf(before.parent) === holder || layout.namesakeOf(before) === holder);
  if (!isHere || layout.originOf(after) || kindOf(before) !== kindOf(after)) return 0;
  const ofKind = (parent: Field | undefined) =>
    [...(parent?.children.values() ?? [])].filter((each) => each.present > 0 && kindOf(each) === kindOf(before));
  const [gone, fresh] = [
    ofKind(before.parent).filter((each) => !layout.counterpartOf(each)),
    ofKind(holder).filter((each) => !layout.originOf(each)),
  ];
  const isUnclaimed = (others: Field[], own: Field) => (each: Field) =>
    each === own || !others.some(({ name }) => spelling(name) === spelling(each.name));
  const most = Math.max(gone.filter(isUnclaimed(fresh, before)).length, fresh.filter(isUnclaimed(gone, after)).length);
  return Math.max(0, 3 - Math.log2(most));
}

export interface Hints {
  names: number;
  bits: number;
  /** What its place adds, once anything else speaks for it. */
  placeBits: () => number;
  why: string;
}

/** `withValues`: a value that both fields hold somewhere counts, as it does where no records are paired. */
export function hintsFor(before: Field, after: Field, layout: Layout, withValues: boolean): Hints {
  const names = Math.max(nameFit(before, after, layout), isNamedAfterContainer(before, after, layout) ? 0.7 : 0);
  const pattern = patternOf(before);
  const isSamePattern = pattern !== undefined && pattern.name === patternOf(after)?.name;
  const direct: [bits: number, why: string][] = [
    [isAnnounced(before, after) ? 20 : 0, 'the contract names it as the replacement'],
    [NAME_BITS * names, names === 1 ? 'it has the same name' : 'its name is similar'],
    [descriptionBits(before, after), 'it is described in the same words'],
    [withValues ? vocabularyBits(before, after) : 0, 'both hold the same values'],
    [withValues && isSamePattern && pattern.telling ? 6 : 0, `both hold ${pattern?.name}`],
  ];
  const found = direct.filter(([bits]) => bits > 0);
  const placeBits = () => {
    const hasMoved = after.parent && before.parent && layout.counterpartOf(before.parent) !== after.parent;
    const others =
      hasMoved && after.parent && before.parent
        ? movedInto(after.parent, before.parent, layout) - Number(spelling(before.name) === spelling(after.name))
        : 0;
    return eliminationBits(before, after, layout) + Math.min(2, Math.max(0, others));
  };
  const why = found.filter(([bits], index) => index === 0 || bits >= 3).map(([, reason]) => reason);
  return { names, bits: found.reduce((sum, [bits]) => sum + bits, 0), placeBits, why: why.join(', and ') };
}

/** Against a field, for how far it is from where the old one was. Each object that is entered has other fields too. */
export function distanceBits(before: Field, after: Field, layout: Layout): number {
  const { up, down } = wayBetween(layout.homeOf(before).after, after);
  const entered = down.slice(0, -1).filter(isContainer);
  // A large new object with an id of its own is another record, and its fields are not this one's.
  const isOtherRecord = (field: Field) =>
    !field.list &&
    field.children.has('id') &&
    field.children.size > 10 &&
    !layout.originOf(field) &&
    likeness(
      lineage(before).flatMap(({ name }) => termsOf(name)),
      termsOf(field.name),
    ) === 0;
  return (
    up.length +
    entered.reduce(
      (sum, field) => sum + 0.15 * Math.log2(1 + field.children.size) + 2 * Number(isOtherRecord(field)),
      0,
    )
  );
}

/** Whether two old fields held the same value in every old record, and whether that value varied. */
export function twinship(field: Field, other: Field): 'varied' | 'constant' | undefined {
  const record = recordOf(field);
  if (field.declared || !lineage(other).includes(record)) return undefined;
  const [mineOf, theirsOf] = [reader(record, field), reader(record, other)];
  const asCast = (value: Json | undefined) =>
    [value ?? []].flat().map((each) => (typeof each === 'number' ? `${each}` : each));
  if (!record.items.every((item) => jsonEqual(asCast(mineOf(item)), asCast(theirsOf(item))))) return undefined;
  const isVaried = distinctOf(field).size > 1 && field.scalars.length >= (field.types.has('boolean') ? 12 : 3);
  return isVaried ? 'varied' : 'constant';
}
