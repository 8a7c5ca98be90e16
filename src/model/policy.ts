import type { Severity } from './finding.ts';

export interface IgnoreEntry {
  id?: string;
  /** A finding's id, to ignore it everywhere. `rule`, `subject` and `path` then only tell a reader which one it is. */
  finding?: string;
  rule?: string;
  subject?: string;
  path?: string;
  reason: string;
  /** The last day (UTC) on which the entry holds, as YYYY-MM-DD. */
  until?: string;
}

/** What a team decided about which changes count. */
export interface Policy {
  ignore?: IgnoreEntry[];
  rules?: Record<string, Severity>;
}
