import type { Step } from '../../model/change.ts';
import { wordsOf } from '../../text/similarity.ts';
import { mayBeDictionary } from './dictionaries.ts';
import type { Pair } from './place.ts';
import { entriesOf, isDictionary, type SampleShape, UNTAGGED, untagged } from './shape.ts';

// Each sample is learnt by itself, so two can disagree on a tag, or on which keys are data. These functions decide that
// once for both. A baseline cannot be learnt again, so where it is sure, the new sample follows it.

const asDictionary = (shape: SampleShape): SampleShape =>
  isDictionary(shape) ? shape : { ...shape, tag: undefined, fields: new Map(), entries: entriesOf(shape) };

/** The pair with the same keys as fields on both sides. */
export function withSameKeys(pair: Pair, step: Step | undefined): Pair {
  const { before, after } = pair;
  const stated = after.isStatedDictionary;
  const isUndecided = () => before.fields.size === 0 || (stated === undefined && mayBeDictionary(before, step));
  if (stated || isDictionary(before) || (isDictionary(after) && isUndecided())) {
    const relearnt = isDictionary(after) ? after : after.relearn?.({ isField: () => false });
    return { ...pair, before: asDictionary(before), after: relearnt ?? asDictionary(after) };
  }
  if (!after.entries || [...before.fields.keys()].every((key) => after.fields.has(key))) return pair;
  const relearnt = after.relearn?.({ isField: (key, suggested) => suggested || before.fields.has(key) });
  // A stored snapshot no longer says which keys its dictionary had.
  if (!relearnt && isDictionary(after)) return { ...pair, before: asDictionary(before) };
  return { ...pair, after: relearnt ?? after };
}

export interface Variants {
  /** One pair for each tag that both sides have. */
  pairs: Pair[];
  /** The tags that only the new sample has. */
  unknown: string[];
}

const spellingOf = (tag: string) => wordsOf(tag).join('');

/** The pair split by the baseline's tag. Undefined where it has none, or the new records have none. */
export function byVariant({ before, after }: Pair): Variants | undefined {
  if (!before.tag) return undefined;
  const { field, variants: olds } = before.tag;
  const { tag } = after.tag?.field === field ? after : (after.relearn?.({ tag: field }) ?? {});
  if (!tag || (tag.variants.size === 1 && tag.variants.has(UNTAGGED))) return undefined;
  const respelt = new Map([...olds].map(([value, shape]) => [spellingOf(value), shape]));
  const variants: Variants = { pairs: [], unknown: [] };
  for (const [value, shape] of tag.variants) {
    const old = olds.get(value) ?? respelt.get(spellingOf(value));
    if (value === UNTAGGED) continue;
    if (old) variants.pairs.push({ before: old, after: shape, variant: `\`${field}\` is "${value}"` });
    else variants.unknown.push(value);
  }
  return variants;
}

export const withoutTags = (pair: Pair): Pair => ({
  ...pair,
  before: untagged(pair.before),
  after: pair.after.tag ? (pair.after.relearn?.({}) ?? untagged(pair.after)) : pair.after,
});
