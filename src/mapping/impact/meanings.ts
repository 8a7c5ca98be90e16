import { entriesOf, type Field, type Picks } from '../shape/field.ts';
import type { Filter } from './read.ts';
import type { Syntax } from './syntax.ts';

/** A part of the input, and how the mapping has narrowed it down. */
export interface Part {
  field: Field;
  /** It may be several records at once. */
  several?: boolean;
  picks?: Picks;
  filters?: readonly Filter[];
  /** It was reached by `**`. */
  anywhere?: boolean;
}

/** What an expression may evaluate to: parts of the input, objects that the mapping built, functions, or quoted text. */
export type Meaning = Part | { built: Map<string, Value> } | { lambda: Syntax; scope: Scope } | { text: Syntax };
export type Value = Meaning[];

export interface Scope {
  context: Value;
  variables: Map<string, Value>;
  output: string;
  choice?: Syntax;
  isInFilter?: boolean;
}

/** One for each field. A field that was reached in several ways is not narrowed by any of them. */
export function partsIn(value: Value): Part[] {
  const parts = new Map<Field, Part>();
  for (const meaning of value)
    if ('field' in meaning) parts.set(meaning.field, parts.has(meaning.field) ? { field: meaning.field } : meaning);
  return [...parts.values()];
}

export const fieldsIn = (value: Value): Field[] => partsIn(value).map(({ field }) => field);
export const isSeveral = (value: Value): boolean => value.some((meaning) => 'field' in meaning && meaning.several);
export const isBuilt = (meaning: Meaning) => 'built' in meaning;
export const counted = (value: Value, several: boolean): Value =>
  value.map((meaning) => ('field' in meaning ? { ...meaning, several } : meaning));

/** The values of dictionaries; undefined unless all the parts are dictionaries. */
export function entriesIn(value: Value): Value | undefined {
  const parts = partsIn(value);
  const entries = parts.flatMap((part) => {
    const field = entriesOf(part.field);
    return field ? { ...part, field, several: false } : [];
  });
  return entries.length > 0 && entries.length === parts.length && !value.some(isBuilt) ? entries : undefined;
}
