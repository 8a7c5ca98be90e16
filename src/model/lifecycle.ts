/** What one HTTP response says about the end of what was called. */
export interface Lifecycle {
  deprecated: boolean;
  deprecatedAt?: string;
  sunsetAt?: string;
  successor?: string;
  links: string[];
  /** The headers, fields and statuses that said so, as they were sent. */
  evidence: string[];
}
