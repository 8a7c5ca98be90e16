import { type Comparison, type Explanation, type Finding, SEVERITIES } from '../../model/finding.ts';
import type { CodePlace } from '../../model/usage.ts';
import { placesText } from '../../text/places.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { usageHeadline } from '../../text/usage-headline.ts';
import { isUsageNote } from '../../text/usage-notes.ts';
import { plural, shorten, visible } from '../../text/visible.ts';
import { diffWords } from '../../text/word-diff.ts';
import { indent, paint, type Style } from './style.ts';

export interface TextOptions {
  style: Style;
  /** Also lists info and ignored findings, and each finding's id. */
  all: boolean;
  /** The instance that the findings are of, for the commands that are offered. */
  target?: string;
}

interface FindingOptions extends TextOptions {
  showsIds: boolean;
  /** Why a finding dropped to info. */
  unused: string;
}

const HEADINGS = { breaking: 'Breaking', warning: 'Warnings', info: 'Info' };
const MARKS = { breaking: '✖', warning: '▲', info: '·' };
/** So few info findings are shown without being asked for. */
const FEW_INFOS = 10;
const FEW_NOTES = 10;

function subjectsOf({ subjects, subjectCount }: Finding): string {
  const shown = subjects
    .slice(0, subjectCount > 3 ? 2 : 3)
    .map(visible)
    .join(', ');
  return subjectCount > 3 ? `${shown} and ${subjectCount - 2} more` : shown || 'The whole contract';
}

function wordDiffLines(finding: Finding, style: Style): string[] {
  const paints = {
    same: style.dim,
    removed: (text: string) => style.red(`[-${text}-]`),
    added: (text: string) => style.green(`{+${text}+}`),
  };
  const spans = diffWords(finding);
  return spans ? [spans.map(({ kind, text }) => paints[kind](text)).join(' ')] : [];
}

function explanationLines({ example, acceptedBy, refusal, note, removedValues, addedValues }: Explanation): string[] {
  const json = (value: unknown) => shorten(stringifyJson(value), 600);
  const refuser = acceptedBy === 'old' ? 'new' : 'old';
  return [
    example === undefined ? note : `The ${acceptedBy} contract allows ${json(example)}`,
    refusal && `The ${refuser} contract does not: ${refusal}`,
    removedValues && `Values removed: ${json(removedValues)}`,
    addedValues && `Values added: ${json(addedValues)}`,
  ].flatMap((line) => (typeof line === 'string' ? visible(line) : []));
}

export function usedAtLines(places: readonly CodePlace[] | undefined, { style, all }: TextOptions): string[] {
  return places?.length ? [`used at ${placesText(places, all ? places.length : undefined, style.cyan)}`] : [];
}

function keysLines({ keysAt, severity }: Finding, { target }: TextOptions): string[] {
  if (keysAt === undefined || severity === 'info') return [];
  // The path has a vendor's keys in it, and the command is made to be pasted into a shell.
  const path = `'${visible(keysAt).replaceAll("'", "'\\''")}'`;
  const command = target
    ? `driftmend keys ${target} ${keysAt.startsWith('-') ? '-- ' : ''}${path}`
    : `add --map=${path}`;
  return [`If these keys are data (such as ids) and not fields: ${command}`];
}

function findingLines(finding: Finding, options: FindingOptions, remark = ''): string[] {
  const { style, showsIds, unused } = options;
  const { severity, severityIfUsed, message, rule, id, alsoAt, explanation } = finding;
  const tags = [rule, showsIds && id, severityIfUsed && `${severityIfUsed}, but ${unused}`, remark]
    .filter(Boolean)
    .join(', ');
  const details = [
    ...keysLines(finding, options),
    ...usedAtLines(finding.usedAt, options),
    ...(alsoAt ? [style.dim(`also at ${visible(alsoAt.join(', '))}`)] : []),
    ...wordDiffLines(finding, style),
    ...(explanation ? explanationLines(explanation) : []),
  ];
  return [`${paint(style, severity, MARKS[severity])} ${message}  ${style.dim(`(${tags})`)}`, ...indent(details)];
}

function groupedLines<T extends Finding>(
  findings: readonly T[],
  options: FindingOptions,
  remarkOf?: (finding: T) => string,
): string[] {
  const groups = new Map<string, string[]>();
  for (const finding of findings) {
    // A message about a subject itself starts with its name, and needs no heading.
    const [subject] = finding.subjects;
    const namesItself =
      finding.subjectCount <= 1 &&
      (subject === undefined || subject === '$' || finding.message.startsWith(visible(subject)));
    const heading = namesItself ? '' : subjectsOf(finding);
    const lines = groups.get(heading) ?? [];
    groups.set(heading, lines);
    lines.push(...findingLines(finding, options, remarkOf?.(finding)));
  }
  return [
    ...(groups.get('') ?? []),
    ...[...groups].flatMap(([heading, lines]) => (heading ? [options.style.bold(heading), ...indent(lines)] : [])),
  ];
}

export function noteLines(notes: readonly string[], { style, all }: TextOptions): string[] {
  const shown = all ? notes : notes.slice(0, FEW_NOTES);
  const rest =
    shown.length < notes.length ? [`${plural(notes.length - shown.length, 'more note')}; --all lists them`] : [];
  return [...shown, ...rest].map((note) => `${style.yellow('note:')} ${visible(note)}`);
}

/** How many changes touch what the team uses, how many dropped, and what keeps usage from being known. */
export function usageLeadLines(comparison: Comparison, options: TextOptions): string[] {
  const { style, all } = options;
  const { headline, dropped } = usageHeadline(comparison) ?? {};
  return [
    ...(headline ? [style.bold(headline)] : []),
    ...(dropped ? [style.dim(all ? dropped : `${dropped}; --all lists every change`)] : []),
    ...noteLines(comparison.notes.filter(isUsageNote), options),
  ];
}

/** What breaks comes first. Each section ends with an empty line. The notes on usage are left to `usageLeadLines`. */
export function comparisonLines(
  { findings, ignored, notes, narrowedBy = [] }: Comparison,
  text: TextOptions,
  showsIds = false,
): string[] {
  const { style, all } = text;
  const unused = narrowedBy.every((source) => source === 'uses') ? 'not in "uses"' : 'no use was found';
  const options = { ...text, showsIds: showsIds || all, unused };
  const sections = SEVERITIES.toReversed().map((severity) => {
    const ofSeverity = findings.filter((finding) => finding.severity === severity);
    if (ofSeverity.length === 0) return [];
    if (severity === 'info' && !all && ofSeverity.length > FEW_INFOS)
      return [style.dim(`${ofSeverity.length} info findings are not shown; --all lists them`)];
    return [style.bold(paint(style, severity, HEADINGS[severity])), ...indent(groupedLines(ofSeverity, options))];
  });
  if (all && ignored.length > 0)
    sections.push([style.bold('Ignored'), ...indent(groupedLines(ignored, options, ({ reason }) => visible(reason)))]);
  sections.push(
    noteLines(
      notes.filter((note) => !isUsageNote(note)),
      options,
    ),
  );
  return sections.flatMap((lines) => (lines.length > 0 ? [...lines, ''] : []));
}
