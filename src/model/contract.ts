import type { Json } from './json.ts';

export const KINDS = ['openapi', 'graphql', 'mcp', 'json-schema', 'json', 'document'] as const;
export type Kind = (typeof KINDS)[number];

export interface Contract {
  kind: Kind;
  /** The source contract, bundled. Both sides are normalised only when they are compared. */
  content: Json;
}

export interface Snapshot extends Contract {
  hash: string;
}

export interface Approval {
  by: string;
  at: string;
  note?: string;
}

export interface Baseline extends Snapshot {
  approval: Approval;
}

export interface SubjectSummary {
  name: string;
  deprecated?: boolean;
}
