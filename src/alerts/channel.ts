import { z } from 'zod';
import type { NoticeEvent } from '../lifecycle/escalation.ts';
import { InputError } from '../model/errors.ts';
import { atLeast, type Finding, SEVERITIES, type Severity, type SeverityCounts } from '../model/finding.ts';
import type { Incident } from '../model/incident.ts';
import type { MappingReport } from '../model/mapping.ts';
import type { UsageSource } from '../model/usage.ts';
import type { HttpClient } from '../net/client.ts';
import { numeric } from '../net/settings.ts';
import { matchesGlob } from '../text/glob.ts';
import type { UsageHeadline } from '../text/usage-headline.ts';
import type { Message } from './message.ts';

interface AlertOf<Type, Data> {
  type: Type;
  timestamp: string;
  data: {
    target: string;
    severity: Severity;
    incident?: { id: string; group: string; url: string } | undefined;
    /** Set where an incident that people know of has become breaking, or has been opened again after they acknowledged it. */
    escalated?: true | undefined;
  } & Data;
}

export type MappingSummary = Pick<MappingReport, 'name' | 'status' | 'evidence' | 'proposal' | 'error'>;

type DriftAlert = AlertOf<
  'target.drifted',
  {
    counts: SeverityCounts;
    snapshot: string;
    mixed?: Incident['mixed'];
    /** The most severe ones, without their `before` and `after`. */
    findings: Finding[];
    findingsLeftOut: number;
    mappings: MappingSummary[];
    narrowedBy?: UsageSource[] | undefined;
    usage?: UsageHeadline | undefined;
    /** The first notes on what keeps usage from being known. */
    usageNotes?: string[] | undefined;
  }
>;

export type IncidentAlert = AlertOf<
  'target.unreachable' | 'incident.acknowledged' | 'incident.reminder' | 'incident.resolved',
  Pick<Incident, 'kind' | 'summary' | 'openedAt' | 'acknowledged' | 'resolution'>
>;

type NoticeAlert = AlertOf<
  `notice.${NoticeEvent['type']}`,
  { notices: NoticeEvent['notices']; noticesLeftOut: number }
>;

type MappingAlert = AlertOf<
  'mapping.broken' | 'mapping.repaired',
  Omit<MappingSummary, 'name'> &
    Required<Pick<MappingReport, 'file' | 'breaks'>> & {
      mapping: string;
      version?: number | undefined;
      breaksLeftOut: number;
    }
>;

type ContradictionAlert = AlertOf<'result.contradicted', { tool: string; fault: string }>;

export type Alert =
  | DriftAlert
  | ContradictionAlert
  | IncidentAlert
  | NoticeAlert
  | MappingAlert
  | AlertOf<'store.failed', { cause: string }>
  | AlertOf<'alert.failed', { channel: string; title: string; answer: string }>
  | AlertOf<'test', object>;

const EVENTS: readonly Alert['type'][] = [
  'target.drifted',
  'target.unreachable',
  'incident.acknowledged',
  'incident.reminder',
  'incident.resolved',
  'mapping.broken',
  'mapping.repaired',
  'result.contradicted',
  'store.failed',
  'alert.failed',
  'notice.digest',
  'notice.opened',
  'notice.escalated',
  'notice.moved',
  'notice.passed',
  'notice.closed',
];

export interface Delivery {
  /** The same on every attempt, so that a receiver can drop repeats. */
  id: string;
  alert: Alert;
  /** The alert in words, with any others that are grouped with it. */
  message: Message;
  http: HttpClient;
  signal: AbortSignal;
}

/** The receiver has refused an alert, and would refuse it again. */
export class PermanentRefusal extends InputError {}

/** For the channels that people read. */
export const GROUPING = { groupSeconds: numeric(z.number().min(0).max(3600)).default(300) };

export const ROUTING = {
  minSeverity: z.enum(SEVERITIES).default('warning'),
  events: z
    .array(
      z
        .string()
        .refine(
          (pattern) => EVENTS.some((event) => matchesGlob(pattern, event)),
          `names no event. They are: ${EVENTS.join(', ')}`,
        ),
    )
    .min(1)
    .optional(),
  tags: z.array(z.string().min(1)).min(1).optional(),
};

export type Routing = z.output<z.ZodObject<typeof ROUTING>>;

/** A configured channel. Each type's config schema turns its settings into one. */
export interface Channel extends Routing {
  type: string;
  /** The longest that an alert waits for others of its kind. Without it, each alert is sent by itself. */
  groupSeconds?: number;
  /** How long one attempt may take, where that is not the usual time. */
  timeoutSeconds?: number;
  /** Throws unless the receiver has taken the alert. */
  send(delivery: Delivery): Promise<void>;
}

export const wants = (
  { minSeverity, events, tags }: Routing,
  { type, data }: Alert,
  tagsOfTarget: readonly string[],
): boolean =>
  atLeast(data.severity, minSeverity) &&
  (events?.some((pattern) => matchesGlob(pattern, type)) ?? true) &&
  (tags?.some((tag) => tagsOfTarget.includes(tag)) ?? true);
