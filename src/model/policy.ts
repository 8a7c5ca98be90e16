import type { Severity } from './finding.ts';

export interface IgnoreEntry {
  id?: string;
  rule?: string;
  subject?: string;
  path?: string;
  reason: string;
  /** The last day (UTC) on which the entry holds, as YYYY-MM-DD. */
  until?: string;
}

/** What a team decided about which changes count. */
export interface Policy {
  uses?: string[];
  ignore?: IgnoreEntry[];
  rules?: Record<string, Severity>;
}
