import type { Severity } from '../model/finding.ts';
import { MIXED_ANSWERS } from '../model/incident.ts';
import type { CodePlace } from '../model/usage.ts';
import { placeText } from '../text/places.ts';
import { shorten, visible } from '../text/visible.ts';
import type { Alert, MappingSummary } from './channel.ts';

/** An alert in words, for channels that people read. Its text is plain, one line each, and may be a vendor's. */
export interface Message {
  title: string;
  lines: string[];
  severity: Severity;
  link: string | undefined;
}

const LONGEST_TITLE = 150;
const LONGEST_LINE = 250;
const LONGEST_FILE = 90;
const MOST_ITEMS = 8;
const MOST_MAPPINGS = 4;
const MOST_GROUPED = 14;

const GROUP_TITLES: Partial<Record<Alert['type'], string>> = {
  'target.drifted': 'have drifted',
  'target.unreachable': 'cannot be checked',
  'incident.resolved': 'have their incident resolved',
  'incident.acknowledged': 'have their incident acknowledged',
  'incident.reminder': 'still have an open incident',
  'mapping.broken': 'have a broken mapping',
  'mapping.repaired': 'had a mapping repaired',
  'alert.failed': 'have an alert that was not delivered',
};

function listed(items: readonly string[], leftOut: number, most = MOST_ITEMS): string[] {
  const more = leftOut + Math.max(0, items.length - most);
  return [...items.slice(0, most), ...(more > 0 ? [`and ${more} more`] : [])];
}

/** Where the line is too long, the text is cut and the place is kept. */
function withPlace(text: string, [place, ...others]: readonly CodePlace[] = []): string {
  if (!place) return text;
  const ending = `, used at ${placeText(place, LONGEST_FILE)}${others.length > 0 ? ' and elsewhere' : ''}`;
  return shorten(visible(text), LONGEST_LINE - ending.length) + ending;
}

const mappingLine = ({ name, status, evidence, error }: MappingSummary) =>
  status === 'error'
    ? `Mapping ${name} cannot be checked: ${error}`
    : `Mapping ${name} is broken: ${status === 'repaired' ? `a repair is ready (${evidence})` : 'it needs review'}`;

function wordsOf({ type, data }: Alert): [title: string, ...lines: string[]] {
  const { target } = data;
  if ('findings' in data) {
    const findings = data.findings.map(({ severity, message, subjects: [subject], usedAt }) =>
      withPlace(`${severity}: ${subject && !message.startsWith(subject) ? `${subject}: ` : ''}${message}`, usedAt),
    );
    const { usage, usageNotes = [] } = data;
    const counts = `${data.counts.breaking} breaking, ${data.counts.warning} warning`;
    return [
      `${target} has drifted: ${usage ? `${usage.headline} (${counts})` : counts}`,
      ...[...(data.mixed ? [MIXED_ANSWERS] : []), ...usageNotes].slice(0, 1),
      ...listed(data.mappings.map(mappingLine), 0, MOST_MAPPINGS),
      ...listed(findings, data.findingsLeftOut),
      ...(usage?.dropped ? [usage.dropped] : []),
    ];
  }
  if ('notices' in data) {
    const notices = data.notices.map(({ message, sunsetAt, usedAt }) =>
      withPlace(`${message}${sunsetAt ? ` (sunset ${sunsetAt.slice(0, 10)})` : ''}`, usedAt),
    );
    return [`${target}: deprecation ${type.replace('.', ' ')}`, ...listed(notices, data.noticesLeftOut)];
  }
  if ('breaks' in data) {
    const title =
      type === 'mapping.repaired'
        ? `Mapping ${data.mapping} was repaired automatically`
        : mappingLine({ ...data, name: data.mapping });
    return [
      `${target}: ${title}`,
      ...listed(
        data.breaks.map(({ path, change }) => `${path}: ${change}`),
        data.breaksLeftOut,
      ),
    ];
  }
  if ('answer' in data) return [`${target}: an alert did not reach ${data.channel}`, data.title, data.answer];
  if ('cause' in data) return ['driftmend cannot record its checks', data.cause];
  if ('fault' in data) return [`${target}: a result of ${data.tool} contradicts its approved schema`, data.fault];
  if (!('summary' in data)) return ['A test alert from driftmend', 'This channel works.'];
  const problem = data.kind === 'drift' ? 'drift' : 'outage';
  const titles: Partial<Record<Alert['type'], string>> = {
    'incident.acknowledged': `${target}: ${data.acknowledged?.by} has acknowledged the ${problem}`,
    'incident.reminder': `${target}: the ${problem} is still open`,
    'incident.resolved': `${target}: the ${problem} is resolved (${data.resolution})`,
  };
  return [
    titles[type] ?? `${target} cannot be checked`,
    data.summary,
    ...(data.acknowledged?.note ? [data.acknowledged.note] : []),
  ];
}

/** A line for each alert of one type, and past that their targets' names. */
function wordsOfGroup(type: Alert['type'], alerts: readonly Alert[]): [title: string, ...lines: string[]] {
  const rest = alerts.slice(MOST_GROUPED).map(({ data }) => data.target);
  return [
    `${alerts.length} targets ${GROUP_TITLES[type] ?? `have the alert ${type}`}`,
    ...alerts.slice(0, MOST_GROUPED).map((alert) => wordsOf(alert).slice(0, 2).join(' – ')),
    ...(rest.length > 0 ? [`and ${rest.length} more: ${rest.join(', ')}`] : []),
  ];
}

/** At most 16 lines of 250 characters, which every channel has room for. `others` are of the same type and severity. */
export function messageFor(alert: Alert, others: readonly Alert[] = []): Message {
  const [title, ...lines] = others.length > 0 ? wordsOfGroup(alert.type, [alert, ...others]) : wordsOf(alert);
  const { severity, incident } = alert.data;
  return {
    title: shorten(visible(title), LONGEST_TITLE),
    lines: lines.map((line) => shorten(visible(line), LONGEST_LINE)),
    severity,
    link: others.length > 0 ? incident?.url.replace(/\/[^/]+$/, '') : incident?.url,
  };
}
