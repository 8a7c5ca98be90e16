import { type Comparison, countBySeverity, type Finding, type Severity } from '../model/finding.ts';
import type { InstanceReport } from '../model/instance.ts';
import type { MappingReport } from '../model/mapping.ts';
import type { Notice } from '../model/notice.ts';
import type { CodePlace } from '../model/usage.ts';
import { type UsageHeadline, usageHeadline } from '../text/usage-headline.ts';
import { isUsageNote } from '../text/usage-notes.ts';
import { plural, shorten, visible } from '../text/visible.ts';

/** One thing to tell: a finding, a broken mapping, a sunset, or a check that failed. Its text is one inert line. */
export interface Entry {
  /** The same from run to run. */
  id: string;
  rule: string;
  severity: Severity;
  message: string;
  /** The subjects, where the message does not name them. */
  where: string;
  /** The file to show it on, where it has no place in the team's code. */
  file: string;
  /** Where the team uses what it is about, from the repository's root. These names are not yet inert. */
  usedAt?: CodePlace[] | undefined;
  /** What it does to the exit code. */
  outcome: 'passes' | 'fails' | 'unchecked';
  finding?: Finding;
}

export interface Section {
  name: string;
  state: string;
  summary: string;
  /** The most severe first. */
  entries: Entry[];
  usage?: UsageHeadline | undefined;
  /** What keeps usage from being known. */
  usageNotes: string[];
  notes: string[];
}

/** What every format is made from. */
export interface Digest {
  headline: string;
  sections: Section[];
}

export interface Verdicts {
  failsOn: (severity: Severity) => boolean;
  isDue: (notice: Notice) => boolean;
  /** A workspace's file, as a path from the repository's root. */
  pathOf: (file: string) => string;
  configFile: string;
}

const MOST_NAMED = 3;
const LONGEST_LINE = 1000;
const MOST_USAGE_NOTES = 10;

/** The rules of entries that are not findings. */
export const OTHER_RULES = {
  'mapping-broken': 'A change breaks one of your mappings.',
  sunset: 'Something that you use is deprecated, or has a date on which it ends.',
  'not-checked': 'A target or a mapping could not be checked.',
};

const line = (text: string) => visible(shorten(text, LONGEST_LINE));
const ORDER: Severity[] = ['breaking', 'warning', 'info'];
const weightOf = ({ outcome, severity }: Entry) => (outcome === 'passes' ? ORDER.length : 0) + ORDER.indexOf(severity);

const mostUrgentFirst = <T extends Entry>(entries: readonly T[]): T[] =>
  entries.toSorted((a, b) => weightOf(a) - weightOf(b));

/** All entries of all sections, so that a cut list loses the least urgent ones. */
export const allEntries = ({ sections }: Digest) =>
  mostUrgentFirst(sections.flatMap(({ name, entries }) => entries.map((entry) => ({ ...entry, section: name }))));

export const inFull = ({ where, message }: Entry): string => (where ? `${where}: ${message}` : message);

/** A section's headline on usage, and how many findings dropped. */
export const usageLinesOf = ({ usage }: Section): string[] =>
  [usage?.headline, usage?.dropped].filter((text) => text !== undefined);

/** The entry's rule, and for a finding that dropped to info, what it would have been. */
export const tagOf = ({ rule, finding }: Entry): string =>
  finding?.severityIfUsed ? `${rule}, ${finding.severityIfUsed} if used` : rule;

/** For a format that shows an entry far from the headline, where a break at the level of info would puzzle. */
export const standingAlone = (entry: Entry): string =>
  inFull(entry) + (entry.finding?.severityIfUsed ? ` (${entry.finding.severityIfUsed} if used)` : '');

/** What a list of info entries is called. One that dropped to info is not harmless in itself. */
export const titleOfInfos = (infos: readonly Entry[]): string =>
  plural(
    infos.length,
    infos.some(({ finding }) => finding?.severityIfUsed) ? 'harmless or unused change' : 'harmless change',
  );

const inRepository = (places: readonly CodePlace[] | undefined, pathOf: Verdicts['pathOf']) =>
  places?.map((place) => ({ ...place, file: pathOf(place.file) }));

function remarksOf(comparison: Comparison): Pick<Section, 'usage' | 'usageNotes' | 'notes'> {
  const notes = comparison.notes.map(line);
  const onUsage = notes.filter(isUsageNote);
  const left = onUsage.length - MOST_USAGE_NOTES;
  return {
    usage: usageHeadline(comparison),
    usageNotes: [...onUsage.slice(0, MOST_USAGE_NOTES), ...(left > 0 ? [`${plural(left, 'more note')} on usage`] : [])],
    notes: notes.filter((note) => !isUsageNote(note)),
  };
}

function entryOfFinding(
  finding: Finding,
  file: string,
  { failsOn, pathOf }: Pick<Verdicts, 'failsOn' | 'pathOf'>,
): Entry {
  const { id, rule, severity, message, subjects, subjectCount } = finding;
  const [subject = '$'] = subjects;
  const named = subjects
    .slice(0, MOST_NAMED)
    .map((each) => line(each))
    .join(', ');
  const namesItself = subject === '$' || (subjectCount === 1 && message.startsWith(visible(subject)));
  const where = namesItself ? '' : named + (subjectCount > MOST_NAMED ? ` and ${subjectCount - MOST_NAMED} more` : '');
  return {
    id,
    rule,
    severity,
    message: line(message),
    where,
    file,
    usedAt: inRepository(finding.usedAt, pathOf),
    outcome: failsOn(severity) ? 'fails' : 'passes',
    finding,
  };
}

const unchecked = (id: string, message: string, file: string): Entry => ({
  id,
  rule: 'not-checked',
  severity: 'breaking',
  message: line(message),
  where: '',
  file,
  outcome: 'unchecked',
});

function entriesOfMapping({ name, status, error, reason, breaks = [] }: MappingReport, file: string): Entry[] {
  if (status === 'unaffected') return [];
  if (status === 'error')
    return [unchecked(`mapping ${name}`, `The mapping \`${name}\` cannot be checked: ${error}`, file)];
  const why = breaks.map(({ path, change }) => `\`${path}\`: ${change}`).join('; ') || reason;
  const message = line(
    `The mapping \`${name}\` is broken, and ${status === 'repaired' ? 'a repair is ready' : 'needs review'}. ${why}`,
  );
  return [
    { id: `mapping ${name}`, rule: 'mapping-broken', severity: 'breaking', message, where: '', file, outcome: 'fails' },
  ];
}

function summaryOf({ findings, ignored }: Comparison, more: string[] = []): string {
  const { breaking, warning, info } = countBySeverity(findings);
  const parts = [
    breaking && `${breaking} breaking`,
    warning && plural(warning, 'warning'),
    info && `${info} info`,
    ignored.length && `${ignored.length} ignored`,
  ];
  return [...parts.filter(Boolean), ...more].join(', ') || 'no changes';
}

function sectionOf(report: InstanceReport, { failsOn, isDue, pathOf, configFile }: Verdicts): Section {
  const { id, state, error, baseline, findings, mappings, notices } = report;
  const file = pathOf(baseline ? `baselines/${baseline.from}.json` : configFile);
  const sunsets = notices
    .filter(({ used, snoozed }) => used && !snoozed)
    .map(
      (notice): Entry => ({
        id: notice.id,
        rule: 'sunset',
        severity: isDue(notice) ? 'breaking' : 'warning',
        message: line(notice.message),
        where: '',
        file,
        usedAt: inRepository(notice.usedAt, pathOf),
        outcome: isDue(notice) ? 'fails' : 'passes',
      }),
    );
  const entries = mostUrgentFirst([
    ...(error === undefined ? [] : [unchecked('capture', error, file)]),
    ...mappings.flatMap((mapping) => entriesOfMapping(mapping, pathOf(mapping.file))),
    ...sunsets,
    ...findings.map((finding) => entryOfFinding(finding, file, { failsOn, pathOf })),
  ]);
  const counted = (rule: string, noun: string) => {
    const { length } = entries.filter((entry) => entry.rule === rule);
    return length > 0 ? [plural(length, noun)] : [];
  };
  const summary =
    error === undefined
      ? summaryOf(report, [...counted('mapping-broken', 'broken mapping'), ...counted('sunset', 'sunset')])
      : 'not checked';
  return { name: id, state, summary, entries, ...remarksOf(report) };
}

export function digestOfCheck(reports: readonly InstanceReport[], verdicts: Verdicts): Digest {
  const weigh = ({ entries: [first] }: Section) => (first ? weightOf(first) : 2 * ORDER.length);
  const sections = reports.map((report) => sectionOf(report, verdicts)).sort((a, b) => weigh(a) - weigh(b));
  const failing = sections.filter(({ entries }) => entries.some(({ outcome }) => outcome !== 'passes')).length;
  const all = plural(sections.length, 'target');
  return {
    headline:
      failing > 0
        ? `${failing} of ${all} ${failing === 1 ? 'needs' : 'need'} attention`
        : `${all} checked, and nothing fails`,
    sections,
  };
}

export function digestOfDiff(
  comparison: Comparison,
  { name, file, ...verdicts }: { name: string; file: string } & Pick<Verdicts, 'failsOn' | 'pathOf'>,
): Digest {
  const entries = mostUrgentFirst(comparison.findings.map((finding) => entryOfFinding(finding, file, verdicts)));
  const [summary, state] = [summaryOf(comparison), entries.length > 0 ? 'changed' : 'unchanged'];
  const remarks = remarksOf(comparison);
  return {
    headline: remarks.usage?.headline ?? summary,
    sections: [{ name: line(name), state, summary, entries, ...remarks }],
  };
}

/** A run that could not start must not leave an older report in place, or none. */
export const digestOfFailure = (message: string, file: string): Digest => ({
  headline: 'nothing could be checked',
  sections: [
    {
      name: 'driftmend',
      state: 'failed',
      summary: 'not checked',
      entries: [unchecked('run', message, file)],
      usageNotes: [],
      notes: [],
    },
  ],
});
