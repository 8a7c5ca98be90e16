import type { Field, Picks, Selector } from '../shape/field.ts';
import type { Span } from './syntax.ts';

/** What the mapping does with a value, where that makes some changes to it harmless or repairable in place. */
export type Use =
  | { as: 'value' | 'instant' | 'text' | 'number' | 'presence' | 'elements' | 'dictionary' }
  | { as: 'compared'; literals: (Span & { value: string })[]; withEachElement?: true };

/** Whether a list of one and its element come to the same. */
export const takesElements = (use: Use): boolean =>
  use.as === 'elements' || (use.as === 'compared' && use.withEachElement === true);

export interface Filter extends Selector {
  list: Field;
}

/** A run of names in a mapping, such as `owner.id` or `$deal.emails[0].value`. */
export interface Read extends Span {
  from: Field;
  field: Field;
  /** Its own, and those of the steps that led to where it starts. */
  picks: Picks;
  /** The tests that the elements of the lists around it have passed before it reads them. */
  filters: readonly Filter[];
  /** It is part of such a test. */
  isInFilter: boolean;
  /** `key`: the span is the quoted key of a `$lookup`. `anywhere`: the run follows `**`. */
  form?: 'key' | 'anywhere' | undefined;
  /** The variable that the run starts from, such as `$deal`; it is part of the span. */
  base: string | undefined;
  /** The run starts with `%`. */
  climbs: boolean;
  /** It starts from several records at once, as in a group or from a variable that holds a list. */
  several: boolean;
  /** An `@` follows, after which the mapping goes on from where the last step started. */
  focused: boolean;
  /** Shared by the reads of one conditional, of which each may be the fallback for another. */
  choice: object | undefined;
  use: Use;
  /** The output field that it feeds; empty for the whole output. */
  output: string;
}

export interface Reads {
  reads: Read[];
  /** Constructs whose reads depend on the data, and objects that are passed on whole. */
  unknown: string[];
  /** The objects of which every field reaches the output. */
  whole: Field[];
  /** Those, and the objects of which the data decides which fields are read. */
  passedOn: Field[];
  /** The objects that it reads as dictionaries, although the shape has them as records. */
  iterated: Field[];
  /** It calls `$eval`. */
  readsAnything: boolean;
}
