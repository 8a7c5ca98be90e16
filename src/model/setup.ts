import type { Json } from './json.ts';

export interface Option {
  value: Json;
  label: string;
}

/** A setup field as it stands with the answers so far. */
export interface FormField {
  name: string;
  label?: string | undefined;
  type: 'text' | 'secret' | 'checkbox' | 'select' | 'multiselect';
  required: boolean;
  /** The earlier fields that need a value before this one can be offered. */
  waitsFor?: string[];
  options?: Option[] | undefined;
  /** Why it has no acceptable value yet. */
  problem?: string | undefined;
}

export type Question = FormField & { problem: string };
