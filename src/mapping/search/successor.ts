import type { Json } from '../../model/json.ts';
import type { Read } from '../impact/read.ts';
import { descendants, type Field, type Item, isContainer, type Picks } from '../shape/field.ts';
import type { Conversion } from './conversions.ts';

/** A way to a value in the new shape. */
export interface Route {
  field: Field;
  picks: Picks;
  /** A second field: the other half of a text that was split, or where the value is in the records that lack the first. */
  partner?: { field: Field; picks: Picks; write(first: string, second: string): string };
  /** The value is in another list, in the element whose `id` equals this record's `key`. */
  join?: { key: Field; id: Field };
}

/** Where a value is in the new shape, and how to get the old value from it. */
export interface Successor extends Route {
  conversion: Conversion;
  /** How the old shape said "none", where the new one says it the other way. */
  none?: 'null' | 'absent' | { blank: Json } | undefined;
  /** It fits the samples, but they cannot show that it always will. */
  tentative?: boolean;
  /** A dictionary became this list, and its keys became this field in it. */
  keyedBy?: Field | undefined;
}

export interface Candidate extends Successor {
  /** The evidence for it, in bits. */
  score: number;
  why: string;
  /** How many old values it gives again. */
  agreed: number;
  /** It gave the old value on every paired record. */
  proven: boolean;
  /** Why it cannot be taken even if it ranks first. */
  doubt?: string | undefined;
}

/** What became of a value that a mapping reads. */
export interface Fate {
  /** Absent when nothing is certain. */
  successor?: Successor | undefined;
  /** What happened to it, unless it is as it was. */
  change?: string;
  /** Why the successor is right, or why there is none. */
  reason: string;
  /** Paired records confirm the successor. */
  proven: boolean;
  /** In some paired records the value has changed since, as data does. */
  isEdited?: boolean;
  candidates?: Candidate[];
}

export type Wanted = Pick<Read, 'field' | 'picks' | 'filters' | 'use'>;

/** What a field held in an old record, and the same record in the new shape. */
export interface Example {
  value: Json | undefined;
  before: Item;
  after: Item;
}

export const isNone = (value: Json | undefined): value is null | undefined => value === null || value === undefined;

/** What some APIs send where others send null or nothing. */
export const isBlank = (value: Json | undefined): value is Json =>
  value === '' || value === false || value === 0 || (Array.isArray(value) && value.length === 0);

export const leavesOf = (top: Field) => descendants(top).filter((field) => field.present > 0 && !isContainer(field));
