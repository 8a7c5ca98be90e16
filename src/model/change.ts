import type { Direction, Severity } from './finding.ts';
import type { Json } from './json.ts';

export interface ChangeDetail {
  /** The keyword, status or media type that changed. */
  keyword?: string;
  before?: Json;
  after?: Json;
  renamedTo?: string;
  /** The path of the object that holds it, where that may be a dictionary and not a record. */
  keysAt?: string | undefined;
}

export interface Rule {
  readonly id: string;
  readonly severity: Severity;
  readonly purpose: string;
  /** The rest of a sentence that starts with the name of what changed. */
  readonly say: (detail: ChangeDetail) => string;
}

/** Every item of a list. */
export const ITEM = Symbol('item');
/** Every value of a map. */
export const ENTRY = Symbol('entry');
/** One move into a value: a field's name, a tuple's position, or one of the symbols above. */
export type Step = string | number | typeof ITEM | typeof ENTRY;

export interface Change extends ChangeDetail {
  rule: Rule;
  /** Names the declaration that changed. Changes with the same rule, site and detail are one finding. */
  site: string;
  step?: Step;
  /** The member of a GraphQL union or interface that it is about. */
  variant?: string;
}

/** Comparing two contracts gives a graph, as shared and cyclic schemas are compared once. */
export interface ChangeNode {
  readonly changes: readonly Change[];
  readonly edges: readonly Edge[];
}

export interface Edge {
  step?: Step;
  node: ChangeNode;
  /** Set where it leads into fields that the consumer sends or reads. A root without it concerns every caller of its subject. */
  side?: Direction | undefined;
  /** Set where it leads into one of a schema's alternatives: what that is in words, and how many there are. */
  branch?: { name: () => string; among: number } | undefined;
  /** Set where it leads to one member of a GraphQL union or interface. */
  variant?: string;
}

/** Where a subject's input or output enters the graph. */
export interface Root extends Edge {
  /** Absent when the change is to the contract as a whole. */
  subject?: string;
  location?: string;
  role?: 'result' | 'error';
}

export const leaf = (changes: readonly Change[]): ChangeNode => ({ changes, edges: [] });

const PLAIN_NAME = /^[^\s.[\]"*]+$/;

export function formatStep(step: Step): string {
  if (step === ITEM) return '[]';
  if (step === ENTRY) return '.*';
  if (typeof step === 'number') return `[${step}]`;
  return PLAIN_NAME.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`;
}

export function formatPath(steps: readonly Step[]): string {
  return steps.map(formatStep).join('').replace(/^\./, '');
}
