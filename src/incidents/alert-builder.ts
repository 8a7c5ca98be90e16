import { type Alert, type Channel, type IncidentAlert, type Routing, wants } from '../alerts/channel.ts';
import { messageFor } from '../alerts/message.ts';
import type { CheckResult } from '../check/result.ts';
import type { Entry } from '../config/instance.ts';
import type { NoticeEvent } from '../lifecycle/escalation.ts';
import { causeOf, severityOfMapping } from '../model/causes.ts';
import { atLeast, type Comparison } from '../model/finding.ts';
import type { Incident } from '../model/incident.ts';
import { targetOf } from '../model/instance.ts';
import { own } from '../model/json.ts';
import { isBroken, type MappingReport } from '../model/mapping.ts';
import type { OutboxItem } from '../store/deliveries.ts';
import type { Alerted } from '../store/store.ts';
import { stringifyJson } from '../text/stringify.ts';
import { usageHeadline } from '../text/usage-headline.ts';
import { isUsageNote } from '../text/usage-notes.ts';
import { shorten } from '../text/visible.ts';
import type { Clock } from './transitions.ts';

const MOST_LISTED = 20;
const MOST_SUBJECTS = 5;
const MOST_PLACES = 5;
const MOST_NOTES = 3;
const LONGEST_NOTE = 500;

export interface AlertContext extends Clock {
  channels: readonly Entry<Channel>[];
  /** Where people reach the daemon, for links. */
  baseUrl: string;
}

type AlertedIncident = Incident & Pick<Alert['data'], 'escalated'>;

/** Alerts are also queued for a channel whose variable is not set, so that it gets them once it is. */
const routingOf = (channel: Entry<Channel>): Routing =>
  'settings' in channel ? channel.settings : { minSeverity: 'warning' };

function usageOf(comparison: Comparison) {
  const notes = comparison.notes.filter(isUsageNote).slice(0, MOST_NOTES);
  return {
    narrowedBy: comparison.narrowedBy,
    usage: usageHeadline(comparison),
    usageNotes: notes.length > 0 ? notes.map((note) => shorten(note, LONGEST_NOTE)) : undefined,
  };
}

/** Turns what happened to one instance into outbox items for the channels that want it. */
export class AlertBuilder {
  readonly #context: AlertContext;
  readonly #instance: string;
  readonly #tags: readonly string[];
  readonly #timestamp: string;

  constructor(context: AlertContext, instance: string, tags: readonly string[]) {
    this.#context = context;
    this.#instance = instance;
    this.#tags = tags;
    this.#timestamp = context.now.toISOString();
  }

  /**
   * One alert for each channel for which some finding is new: it is neither in what the channel was `told` of this
   * instance, nor among the causes that are `known` from the incident's group.
   */
  drift(
    { check, report }: Pick<CheckResult, 'check' | 'report'>,
    told: Alerted,
    known: ReadonlySet<string>,
    incident: AlertedIncident | undefined,
  ) {
    const alerted: Alerted = {};
    const items = this.#context.channels.flatMap((channel) => {
      const findings = report.findings.filter(({ severity }) => atLeast(severity, routingOf(channel).minSeverity));
      const sent = new Set(own(told, channel.id));
      const fresh = findings.filter((finding) => !sent.has(causeOf(finding)) && !known.has(causeOf(finding)));
      alerted[channel.id] = findings.map(causeOf);
      const [worst] = findings;
      if (!worst || fresh.length === 0) return [];
      const shown = [...new Set([...fresh, ...findings])].slice(0, MOST_LISTED).map((finding) => ({
        ...finding,
        subjects: finding.subjects.slice(0, MOST_SUBJECTS),
        usedAt: finding.usedAt?.slice(0, MOST_PLACES),
        before: undefined,
        after: undefined,
      }));
      const mappings = report.mappings
        .filter(isBroken)
        .map(({ name, status, evidence, proposal }) => ({ name, status, evidence, proposal }));
      const data = {
        ...this.#common(incident),
        severity: worst.severity,
        counts: check.counts,
        snapshot: report.snapshot ?? '',
        mixed: incident?.mixed,
        mappings,
        ...usageOf(report),
      };
      return this.#route(
        {
          type: 'target.drifted',
          timestamp: this.#timestamp,
          data: { ...data, findings: shown, findingsLeftOut: findings.length - shown.length },
        },
        [channel],
      );
    });
    return { alerted, items };
  }

  incident(type: IncidentAlert['type'], incident: Incident): OutboxItem[] {
    const { severity, kind, summary, openedAt, acknowledged, resolution } = incident;
    return this.#route({
      type,
      timestamp: this.#timestamp,
      data: { ...this.#common(incident), severity, kind, summary, openedAt, acknowledged, resolution },
    });
  }

  notices(events: readonly NoticeEvent[]): OutboxItem[] {
    return events.flatMap(({ type, severity, notices }) => {
      const shown = notices.slice(0, MOST_LISTED).map((notice) => ({
        ...notice,
        subjects: notice.subjects.slice(0, MOST_SUBJECTS),
        usedAt: notice.usedAt?.slice(0, MOST_PLACES),
      }));
      const data = { target: this.#instance, severity, notices: shown, noticesLeftOut: notices.length - shown.length };
      return this.#route({ type: `notice.${type}`, timestamp: this.#timestamp, data });
    });
  }

  contradiction(tool: string, fault: string): OutboxItem[] {
    return this.#route({
      type: 'result.contradicted',
      timestamp: this.#timestamp,
      data: { target: this.#instance, severity: 'warning', tool, fault },
    });
  }

  /** Tells the other channels that one has not taken an alert. Such a report's own failure is only logged. */
  failure(channel: string, alert: Alert, answer: string): OutboxItem[] {
    if (alert.type === 'alert.failed') return [];
    const { target, severity, incident } = alert.data;
    const data = { target, severity, incident, channel, title: messageFor(alert).title, answer };
    return this.#route(
      { type: 'alert.failed', timestamp: this.#timestamp, data },
      this.#context.channels.filter(({ id }) => id !== channel),
    );
  }

  /** A mapping that has broken, or that `autoApply` has repaired. */
  mapping(
    report: MappingReport,
    written: { file: string; version: number } | undefined,
    incident: AlertedIncident | undefined,
  ): OutboxItem[] {
    const { name: mapping, proposal, status, evidence, breaks: all = [] } = report;
    const breaks = all.slice(0, MOST_LISTED);
    const data = {
      ...this.#common(incident),
      severity: severityOfMapping(report),
      error: report.error,
      mapping,
      proposal,
      file: written?.file ?? report.file,
      version: written?.version,
      status,
      evidence,
    };
    return this.#route({
      type: written ? 'mapping.repaired' : 'mapping.broken',
      timestamp: this.#timestamp,
      data: { ...data, breaks, breaksLeftOut: all.length - breaks.length },
    });
  }

  #common(incident: AlertedIncident | undefined) {
    const link = incident && {
      id: incident.id,
      group: incident.group,
      url: `${this.#context.baseUrl}/incidents/${incident.id}`,
    };
    return { target: this.#instance, incident: link, escalated: incident?.escalated };
  }

  #route(alert: Alert, channels = this.#context.channels): OutboxItem[] {
    return channels
      .filter((channel) => wants(routingOf(channel), alert, this.#tags))
      .map((channel) => ({
        id: `msg_${this.#context.newId()}`,
        channel: channel.id,
        stream: targetOf(this.#instance),
        body: stringifyJson(alert),
        attempts: 0,
      }));
  }
}
