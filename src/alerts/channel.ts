import { z } from 'zod';
import { type Finding, SEVERITIES, type Severity, type SeverityCounts } from '../model/finding.ts';
import type { HttpClient } from '../net/client.ts';

export interface DriftAlert {
  type: 'target.drifted';
  timestamp: string;
  data: {
    target: string;
    severity: Severity;
    counts: SeverityCounts;
    snapshot: string;
    /** The most severe ones, without their `before` and `after`. */
    findings: Finding[];
    findingsLeftOut: number;
  };
}

export interface Delivery {
  /** The same on every attempt, so that a receiver can drop repeats. */
  id: string;
  alert: DriftAlert;
  http: HttpClient;
  signal: AbortSignal;
}

/** A configured channel. Each type's config schema turns its settings into one. */
export interface Channel {
  minSeverity: Severity;
  /** Throws unless the receiver has taken the alert. */
  send(delivery: Delivery): Promise<void>;
}

export const ROUTING = { minSeverity: z.enum(SEVERITIES).default('warning') };
