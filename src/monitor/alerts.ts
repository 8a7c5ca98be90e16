import { randomUUID } from 'node:crypto';
import type { Alert, Channel } from '../alerts/channel.ts';
import type { NoticeEvent } from '../lifecycle/escalation.ts';
import { atLeast } from '../model/finding.ts';
import { own } from '../model/json.ts';
import type { Proposal } from '../model/mapping.ts';
import type { Alerted, Observation, OutboxItem } from '../store/store.ts';
import { stringifyJson } from '../text/stringify.ts';
import type { Entry } from './config/load.ts';

const MOST_LISTED = 20;
const MOST_SUBJECTS = 5;

const floorOf = (channel: Entry<Channel>) => ('settings' in channel ? channel.settings.minSeverity : 'warning');
const itemFor = ({ id }: Entry<Channel>, alert: Alert): OutboxItem => ({
  id: `msg_${randomUUID()}`,
  channel: id,
  body: stringifyJson(alert),
  attempts: 0,
});

/** The alerts that a check raises: one for each channel that has not yet been told of all its findings. */
export function driftAlerts({ check, report }: Observation, channels: readonly Entry<Channel>[], told: Alerted) {
  const alerted: Alerted = {};
  const items: OutboxItem[] = [];
  for (const channel of channels) {
    const findings = report.findings.filter(({ severity }) => atLeast(severity, floorOf(channel)));
    const known = new Set(own(told, channel.id));
    const fresh = findings.filter(({ id }) => !known.has(id));
    alerted[channel.id] = findings.map(({ id }) => id);
    const [worst] = findings;
    if (!worst || fresh.length === 0) continue;
    const shown = [...new Set([...fresh, ...findings])].slice(0, MOST_LISTED).map((finding) => ({
      ...finding,
      subjects: finding.subjects.slice(0, MOST_SUBJECTS),
      before: undefined,
      after: undefined,
    }));
    const data = { target: report.id, severity: worst.severity, counts: check.counts, snapshot: report.snapshot ?? '' };
    items.push(
      itemFor(channel, {
        type: 'target.drifted',
        timestamp: check.checkedAt,
        data: { ...data, findings: shown, findingsLeftOut: findings.length - shown.length },
      }),
    );
  }
  return { alerted, items };
}

export function noticeAlerts(
  target: string,
  events: readonly NoticeEvent[],
  channels: readonly Entry<Channel>[],
  now: Date,
): OutboxItem[] {
  return events.flatMap(({ type, severity, notices }) => {
    const shown = notices
      .slice(0, MOST_LISTED)
      .map((notice) => ({ ...notice, subjects: notice.subjects.slice(0, MOST_SUBJECTS) }));
    const data = { target, severity, notices: shown, noticesLeftOut: notices.length - shown.length };
    const alert: Alert = { type: `notice.${type}`, timestamp: now.toISOString(), data };
    return channels.filter((channel) => atLeast(severity, floorOf(channel))).map((channel) => itemFor(channel, alert));
  });
}

/** A new proposal, or one that `autoApply` has written. Every channel hears of both: either changes what customers get. */
export function mappingAlerts(
  proposal: Proposal,
  written: { file: string; version: number } | undefined,
  channels: readonly Entry<Channel>[],
  now: Date,
): OutboxItem[] {
  const { id, target, mapping, file, status, evidence } = proposal;
  const breaks = proposal.breaks.slice(0, MOST_LISTED);
  const alert: Alert = {
    type: written ? 'mapping.repaired' : 'mapping.broken',
    timestamp: now.toISOString(),
    data: {
      target,
      severity: 'breaking',
      mapping,
      proposal: id,
      file: written?.file ?? file,
      version: written?.version,
      status,
      evidence,
      breaks,
      breaksLeftOut: proposal.breaks.length - breaks.length,
    },
  };
  return channels.map((channel) => itemFor(channel, alert));
}
