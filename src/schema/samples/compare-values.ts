import { type ChangeDetail, ENTRY, type Rule } from '../../model/change.ts';
import { wordsOf } from '../../text/similarity.ts';
import { DIRECTED } from '../rules.ts';
import {
  BLANK,
  DAY_ORDERS,
  EMPTY_LIST,
  EPOCHS,
  EPOCHS_IN_TEXT,
  LETTER_CASES,
  LONG_INTEGER,
  REPEATED,
  TEXT_FORMATS,
  TIME_FORMATS,
  WORD_BREAKS,
  ZERO,
} from './formats.ts';
import type { Pair, Place } from './place.ts';
import { inDoubt, SAMPLE, TOO_FEW, withRemark } from './rules.ts';
import { countOf, countOfFormat, pooled, type SampleShape, timesSeen, untagged, valueTypesOf } from './shape.ts';
import { CLEAR, chanceOfOneSided, SETTLED, SUGGESTIVE } from './statistics.ts';

/** A difference between two samples, and how likely it is that other data alone brought it about. */
interface Difference extends ChangeDetail {
  rule: Rule;
  chance: number;
  /** The chance below which it is drift and not just a warning, where that is not the usual one. */
  bar?: number;
}

type Test = (pair: Pair, place: Place) => Difference | undefined;

/** The last words of the names of fields that hold a few fixed words, however few records show that. */
const VOCABULARY_NAMES = new Set('status state type kind currency role level mode severity priority'.split(' '));
const FEWEST_WORDS = 8;
const RETYPED = 0.2;

export const typeText = (shape: SampleShape): string => valueTypesOf(shape).join(' or ') || 'null';

const filled = (shape: SampleShape, type: 'string' | 'number') =>
  countOf(shape, type) - countOfFormat(shape, type === 'string' ? BLANK : ZERO);
const notNull = (shape: SampleShape) => timesSeen(shape) - countOf(shape, 'null');

/** The one of some formats that every string had, or every number. Blanks and zeros stand for no value. */
export function soleFormat(shape: SampleShape, formats: readonly string[]): string | undefined {
  const all = filled(shape, formats === EPOCHS ? 'number' : 'string');
  return formats.find((format) => shape.formats.get(format) === all);
}

/** The one of some formats that any value had. */
function onlyFormat(shape: SampleShape, formats: readonly string[]): string | undefined {
  const seen = formats.filter((format) => shape.formats.has(format));
  return seen.length === 1 ? seen[0] : undefined;
}

const type: Test = ({ before, after }, { step }) => {
  const [olds, news] = [valueTypesOf(before), valueTypesOf(after)];
  const gained = news.filter((each) => !olds.includes(each));
  if (olds.length === 0 || gained.length === 0) return undefined;
  const hits = gained.reduce((sum, each) => sum + countOf(after, each), 0);
  const chance = chanceOfOneSided(hits, notNull(after), notNull(before));
  const isWidened = gained.length < news.length;
  // What holds several types already, or holds a user's own values, may hold any.
  if ((olds.length > 1 || step === ENTRY) && isWidened && chance >= SETTLED) return undefined;
  const { output: rule } = isWidened ? DIRECTED.typeWidened : DIRECTED.typeChanged;
  // Fields of varying type are far rarer than optional ones, so two records on each side are enough.
  const bar = isWidened || step === ENTRY ? SETTLED : RETYPED;
  return { rule, chance, bar, before: typeText(before), after: typeText(after) };
};

const nulls: Test = ({ before, after }) => {
  const [oldSeen, newSeen, hits] = [timesSeen(before), timesSeen(after), countOf(after, 'null')];
  if (hits === newSeen) {
    // An always-null field is unknown, unless there are so many records that its values have plainly gone.
    const chance = chanceOfOneSided(notNull(before), oldSeen, newSeen);
    return chance < (notNull(before) === oldSeen ? SUGGESTIVE : CLEAR)
      ? { rule: SAMPLE.alwaysNull, chance }
      : undefined;
  }
  if (hits === 0 || before.types.has('null')) return undefined;
  const chance = chanceOfOneSided(hits, newSeen, oldSeen);
  if (chance >= SUGGESTIVE) return { rule: SAMPLE.unclear, chance: 1, keyword: 'null' };
  const { output: rule } = DIRECTED.becameNullable;
  return { rule: chance < CLEAR ? rule : inDoubt(rule, `it is null in ${hits} of ${newSeen} records`), chance };
};

const emptied: Test = ({ before, after }, { isFirstVersion }) => {
  if (isFirstVersion && before.types.has('array')) return undefined;
  const empty = (shape: SampleShape) => countOfFormat(shape, BLANK) + countOfFormat(shape, EMPTY_LIST);
  const wasFilled = notNull(before) - empty(before);
  if (empty(after) === 0 || empty(after) < notNull(after) || wasFilled < 0.9 * timesSeen(before)) return undefined;
  const chance = chanceOfOneSided(wasFilled, timesSeen(before), timesSeen(after));
  return chance < CLEAR ? { rule: SAMPLE.alwaysEmpty, chance } : undefined;
};

const textFormat: Test = ({ before, after }) => {
  const format = soleFormat(before, TEXT_FORMATS);
  const [oldCount, newCount] = [filled(before, 'string'), filled(after, 'string')];
  const strays = newCount - countOfFormat(after, format ?? '');
  if (format === undefined || strays === 0) return undefined;
  const chance = chanceOfOneSided(strays, newCount, oldCount);
  const detail = { keyword: 'format', before: format, after: soleFormat(after, TEXT_FORMATS) ?? 'other text', chance };
  if (TIME_FORMATS.has(format) && strays === newCount) return { rule: DIRECTED.formatChanged.output, ...detail };
  return chance < CLEAR ? { rule: DIRECTED.undecidable.output, ...detail } : undefined;
};

/** Finds a move from one of some formats to another. A thousandfold jump, or a thirteenth month, is not chance. */
const moveWithin =
  (formats: readonly string[], formatOf: typeof soleFormat, rule: Rule, keyword?: string): Test =>
  (pair) => {
    const [before, after] = [formatOf(pair.before, formats), formatOf(pair.after, formats)];
    return before && after && before !== after ? { rule, chance: 0, keyword, before, after } : undefined;
  };

function isVocabulary(shape: SampleShape, { step }: Place): boolean {
  const words = filled(shape, 'string');
  if (!soleFormat(shape, LETTER_CASES)) return false;
  if (typeof step === 'string' && VOCABULARY_NAMES.has(wordsOf(step).at(-1) ?? '')) return true;
  // One word over and over may be the name of the user who wrote all the records.
  const distinct = words - countOfFormat(shape, REPEATED);
  return words >= FEWEST_WORDS && distinct > 1 && distinct * 3 <= words;
}

const letterCase = moveWithin(LETTER_CASES, soleFormat, SAMPLE.caseChanged);
const wordBreak = moveWithin(WORD_BREAKS, onlyFormat, SAMPLE.caseChanged);
const spelling: Test = (pair, place) => {
  const difference = letterCase(pair, place) ?? wordBreak(pair, place);
  return difference && isVocabulary(pair.before, place) && isVocabulary(pair.after, place) ? difference : undefined;
};

const longIntegers: Test = ({ before, after }, { isFirstVersion }) => {
  const wasShort = !isFirstVersion && before.types.has('number') && !before.formats.has(LONG_INTEGER);
  return wasShort && after.formats.has(LONG_INTEGER) ? { rule: SAMPLE.longInteger, chance: 0 } : undefined;
};

const OF_ANY_VALUE = [type, nulls];
/** The values of a dictionary have no format in common, but by chance. */
const OF_FIELDS = [
  ...OF_ANY_VALUE,
  emptied,
  textFormat,
  moveWithin(EPOCHS, soleFormat, SAMPLE.unitChanged),
  moveWithin(EPOCHS_IN_TEXT, soleFormat, SAMPLE.unitChanged),
  moveWithin(DAY_ORDERS, onlyFormat, DIRECTED.formatChanged.output, 'format'),
  spelling,
  longIntegers,
];

const holdsRecords = (shape: SampleShape): boolean =>
  shape.types.has('array') || shape.entries !== undefined || [...untagged(shape).fields.values()].some(holdsRecords);

/** A null is no drift in a field that may be unset. In place of the records it is, as a loop over it fails. */
function reportLostRecords({ trail, step, inCollection, isXml }: Place, pairs: readonly Pair[]): void {
  const isLost = ({ before, after }: Pair) => notNull(after) === 0 && !before.types.has('null');
  if (!pairs.every(isLost)) return;
  const isList = pairs.some(({ before }) => before.types.has('array'));
  const isContent = step === undefined || step === 'data' || pairs.some(({ before }) => holdsRecords(before));
  if (isXml || !(inCollection ? isList : isContent)) {
    if (!inCollection && pairs.some(({ before }) => before.types.has('object')))
      trail.notes.push(`${trail.path} is null now, so what it held was not compared`);
  } else if (!trail.hasChanges) {
    trail.add(inDoubt(DIRECTED.becameNullable.output, 'it is null now, so nothing in it was compared'));
  }
}

/** Compares the types and the formats of the values at one place, without what they hold. */
export function compareValues(place: Place, pairs: readonly Pair[]): void {
  const [first] = pairs;
  const all =
    first && pairs.length === 1
      ? first
      : { before: pooled(pairs.map(({ before }) => before)), after: pooled(pairs.map(({ after }) => after)) };
  const inOneVariant = (test: Test): Difference | undefined => {
    for (const pair of pairs.length > 1 ? pairs : []) {
      const found = test(pair, place);
      // Each variant is one more try, so the bar is higher.
      if (found && found.chance < SUGGESTIVE)
        return { ...found, rule: withRemark(found.rule, ` where ${pair.variant}`) };
    }
    return undefined;
  };
  for (const test of place.step === ENTRY ? OF_ANY_VALUE : OF_FIELDS) {
    const inAll = test(all, place);
    const difference = inAll && inAll.rule !== SAMPLE.unclear ? inAll : (inOneVariant(test) ?? inAll);
    if (!difference) continue;
    const { rule, chance, bar = SETTLED, ...detail } = difference;
    const isUnsettled = rule.severity === 'breaking' && place.inCollection && (chance >= bar || place.hasOtherTags);
    place.trail.add(isUnsettled ? inDoubt(rule, TOO_FEW) : rule, detail);
  }
  reportLostRecords(place, pairs);
}
