import type { Json } from './json.ts';

/** One change to a mapping's text. */
export interface Edit {
  /** `path`, `literal`, or the conversion that was added: `cast`, `date`, `unit`, `negation` and so on. */
  kind: string;
  line: number;
  column: number;
  from: string;
  to: string;
  reason: string;
}

/** A field that a mapping reads, and that has changed. */
export interface Break {
  path: string;
  change: string;
  /** The output fields that it feeds; `$` is the whole output. */
  outputs: string[];
  repaired: boolean;
  reason: string;
}

/** A possible successor, for a person to judge. */
export interface Suggestion {
  path: string;
  successor: string;
  reason: string;
  /** The mapping with the certain edits and this one. */
  expression: string;
}

export interface Mend {
  status: 'unaffected' | 'repaired' | 'review';
  /** The repaired mapping; under review, with the edits that are certain. */
  expression: string;
  evidence?: 'replayed' | 'inferred' | undefined;
  /** Why it needs review. */
  reason?: string;
  edits: Edit[];
  candidates: Suggestion[];
  breaks: Break[];
  /** What is read in ways that only running the mapping shows. */
  unknown: string[];
  /** On one sample: the output as it was, as it is without the repair, and with it; and with each of the `candidates`. */
  preview?: { before?: Json; broken?: Json; after?: Json; candidates?: { output?: Json }[] };
}
