import { z } from 'zod';
import type { NoticeEvent } from '../lifecycle/escalation.ts';
import { type Finding, SEVERITIES, type Severity, type SeverityCounts } from '../model/finding.ts';
import type { Proposal } from '../model/mapping.ts';
import type { HttpClient } from '../net/client.ts';

interface DriftAlert {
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

interface NoticeAlert {
  type: `notice.${NoticeEvent['type']}`;
  timestamp: string;
  data: { target: string; severity: Severity; notices: NoticeEvent['notices']; noticesLeftOut: number };
}

interface MappingAlert {
  type: 'mapping.broken' | 'mapping.repaired';
  timestamp: string;
  data: Pick<Proposal, 'target' | 'mapping' | 'file' | 'status' | 'evidence' | 'breaks'> & {
    severity: Severity;
    proposal: string;
    /** Of the file, after a repair was applied. */
    version?: number | undefined;
    breaksLeftOut: number;
  };
}

export type Alert = DriftAlert | NoticeAlert | MappingAlert;

const isAboutMapping = (alert: Alert): alert is MappingAlert => alert.type.startsWith('mapping.');

/** The same alert with one item fewer in its list; nothing once the list is empty. */
export function shortened(alert: Alert): Alert | undefined {
  if (alert.type === 'target.drifted') {
    const { findings, findingsLeftOut } = alert.data;
    return (
      findings[0] && {
        ...alert,
        data: { ...alert.data, findings: findings.slice(0, -1), findingsLeftOut: findingsLeftOut + 1 },
      }
    );
  }
  if (isAboutMapping(alert)) {
    const { breaks, breaksLeftOut } = alert.data;
    return (
      breaks[0] && { ...alert, data: { ...alert.data, breaks: breaks.slice(0, -1), breaksLeftOut: breaksLeftOut + 1 } }
    );
  }
  const { notices, noticesLeftOut } = alert.data;
  return (
    notices[0] && {
      ...alert,
      data: { ...alert.data, notices: notices.slice(0, -1), noticesLeftOut: noticesLeftOut + 1 },
    }
  );
}

export interface Delivery {
  /** The same on every attempt, so that a receiver can drop repeats. */
  id: string;
  alert: Alert;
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
