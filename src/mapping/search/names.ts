import { getOrInsert } from '../../collections/maps.ts';
import { wordsOf } from '../../text/similarity.ts';
import { WILDCARD } from '../shape/field.ts';

/** Words that APIs use for one another; each row reads as its first. */
const SYNONYMS = [
  ['at', 'date', 'time', 'timestamp', 'datetime'],
  ['updated', 'modified', 'changed', 'update'],
  ['created', 'creation', 'create'],
  ['url', 'uri', 'link', 'href'],
  ['count', 'total', 'num'],
  ['longitude', 'lng', 'lon'],
  ['latitude', 'lat'],
  ['quantity', 'qty'],
  ['description', 'desc'],
  ['organization', 'organisation', 'org'],
  ['id', 'identifier'],
];
const CANONICAL = new Map(SYNONYMS.flatMap(([first = '', ...rest]) => rest.map((word) => [word, first] as const)));

/** Words that say what kind of thing a field is, and little about which. */
const COMMON = new Set(
  'id name text value at url count is has flag code data info detail item result node edge attribute property field list parent to of'.split(
    ' ',
  ),
);
const COMMON_WEIGHT = 0.3;

const singular = (word: string) =>
  word.length > 3
    ? word
        .replace(/ies$/, 'y')
        .replace(/(x|ss|us)es$/, '$1')
        .replace(/([^su])s$/, '$1')
    : word;

const MOST_REMEMBERED = 10_000;

/** A search holds each name against thousands of others, and taking it apart is most of that work. */
function remembered<T>(read: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  return (name) => {
    if (known.size > MOST_REMEMBERED) known.clear();
    return getOrInsert(known, name, () => read(name));
  };
}

export const termsOf = remembered((name): readonly string[] =>
  name === WILDCARD ? [name] : wordsOf(name).map((word) => CANONICAL.get(singular(word)) ?? singular(word)),
);

/** Equal for names that differ only in case style. */
export const spelling = remembered((name) => wordsOf(name).join('') || name);

export const isCommon = (term: string) => COMMON.has(term);

/** Words that make another field of a name, not another name for the field. */
const QUALIFIERS = new Set(
  'not no non un without previous prev next old original min max alt alternate alternative secondary other backup'.split(
    ' ',
  ),
);

export const isQualifier = (term: string) => QUALIFIERS.has(term);

/** The terms that only one of two names has. */
export function differingTerms(one: string, other: string): string[] {
  const [a, b] = [termsOf(one), termsOf(other)];
  return [...a.filter((term) => !b.includes(term)), ...b.filter((term) => !a.includes(term))];
}

/** Roles whose values are often equal, though they are never the same thing. */
const ROLES = [
  'created updated closed deleted published',
  'billing shipping',
  'subtotal total gross net paid due',
  'start end',
  'first last',
  'home work mobile',
  'sender recipient',
  'author owner assignee committer reporter',
  'source target destination',
].map((row) => row.split(' ').flatMap(termsOf));

/** Whether two paths name different roles of one kind, as `billing.city` and `shipping.city` do. */
export function areRivals(one: string, other: string): boolean {
  const [mine, differing] = [termsOf(one), differingTerms(one, other)];
  return ROLES.some(
    (row) => new Set(differing.filter((term) => row.includes(term)).map((term) => mine.includes(term))).size > 1,
  );
}

const STEM_LENGTH = 4;

/** Whether two labels share a word or its stem, as `open` and `STATE_OPENED` do. */
export function areKin(one: string, other: string): boolean {
  const stems = (label: string) =>
    termsOf(label)
      .filter((term) => !/^\d+$/.test(term))
      .map((term) => term.slice(0, STEM_LENGTH));
  return stems(one).some((stem) => stems(other).includes(stem));
}

const ANTONYMS = [
  ['enabled', 'disabled'],
  ['enable', 'disable'],
  ['visible', 'hidden'],
  ['show', 'hide'],
  ['public', 'private'],
  ['open', 'closed'],
  ['allowed', 'blocked'],
  ['required', 'optional'],
  ['online', 'offline'],
];

/** Whether one name denies the other, as `inactive` and `not_active` do `active`. */
export function areOpposites(one: string, other: string): boolean {
  const core = (name: string) =>
    termsOf(name)
      .filter((term) => !isCommon(term))
      .join('');
  const denies = (a: string, b: string) =>
    ['un', 'in', 'dis', 'non', 'not', 'no'].some((prefix) => a === prefix + b) ||
    ANTONYMS.some(([yes = '', no = '']) => b.includes(yes) && a === b.replace(yes, no));
  return denies(core(one), core(other)) || denies(core(other), core(one));
}

const STEM_CREDIT = 0.6;

/** One word is short for the other, or they differ in their last letter: `config` and `configuration`. */
function shareStem(one: string, other: string): boolean {
  if (one[0] !== other[0] || Math.min(one.length, other.length) < 3 || isCommon(one) || isCommon(other)) return false;
  return one.startsWith(other) || other.startsWith(one) || (one.length > 4 && one.slice(0, -1) === other.slice(0, -1));
}

/** From 0 to 1. `minor` terms count as little as common ones. */
export function likeness(a: readonly string[], b: readonly string[], minor: readonly string[] = []): number {
  const weightOf = (term: string) => (isCommon(term) || minor.includes(term) ? COMMON_WEIGHT : 1);
  const credit = (term: string) => (b.includes(term) ? 1 : b.some((other) => shareStem(term, other)) ? STEM_CREDIT : 0);
  if (!a.some(credit)) return 0;
  const weigh = (terms: readonly string[], share: (term: string) => number = () => 1) =>
    [...new Set(terms)].reduce((sum, term) => sum + weightOf(term) * share(term), 0);
  return Math.min(1, (2 * weigh(a, credit)) / (weigh(a) + weigh(b)));
}
