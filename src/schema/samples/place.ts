import { ENTRY, ITEM, type Step } from '../../model/change.ts';
import type { Trail } from '../trail.ts';
import type { SampleShape } from './shape.ts';

/** What the baseline and the new sample saw at one place. Below a tag, a place has one pair for each of its values. */
export interface Pair {
  before: SampleShape;
  after: SampleShape;
  /** Says which records these are, such as "`type` is `upload`". */
  variant?: string | undefined;
}

export interface Place {
  trail: Trail;
  /** The step that leads here; none for a whole body. */
  step?: Step;
  /** In a list or a dictionary, each sample may hold other records. Outside, it holds the same thing again. */
  inCollection: boolean;
  /** The most values that the baseline saw here or at any place around this one. */
  records: number;
  /** The two sides have no tag in common, so only what all the old records had can be expected of the new ones. */
  hasOtherTags?: boolean;
  /** The baseline is of a version that did not count long integers or empty lists. */
  isFirstVersion: boolean;
  /** XML does not tell a list of one from its element, nor an empty list from a null. */
  isXml: boolean;
}

export const placeAt = (outer: Place, step: Step): Place => ({
  ...outer,
  trail: outer.trail.into(step),
  step,
  inCollection: outer.inCollection || step === ITEM || step === ENTRY,
});
