/** What one HTTP response says about the end of what was called. */
export interface Lifecycle {
  deprecated: boolean;
  deprecatedAt?: string;
  sunsetAt?: string;
  /** The text of a sunset date that could not be read. */
  unreadableDate?: string;
  successor?: string;
  /** Its only sign is a permanent redirect, to `successor`. */
  hasMoved?: boolean | undefined;
  links: string[];
  /** The headers, fields and statuses that said so, as they were sent. */
  evidence: string[];
}
