import { countBySeverity, reaches } from '../../model/finding.ts';
import type { InstanceReport, InstanceState } from '../../model/instance.ts';
import { isBroken } from '../../model/mapping.ts';
import type { Notice } from '../../model/notice.ts';
import { plural } from '../../text/visible.ts';
import { comparisonLines, type TextOptions, usageLeadLines } from './findings.ts';
import { mappingLines } from './mend.ts';
import { noticeLines } from './notices.ts';
import { describeCounts, indent, type Style } from './style.ts';

const FEW_STEPS = 5;
const STATE_ORDER: readonly InstanceState[] = ['drifted', 'unreachable', 'unapproved', 'trusted'];

function headline(
  { id, state, findings, ignored, error, baseline, mappings }: InstanceReport,
  style: Style,
  width: number,
): string {
  const colour = { drifted: style.red, unreachable: style.magenta, unapproved: style.yellow, trusted: style.green }[
    state
  ];
  const broken = mappings.filter(isBroken).length;
  const counts = describeCounts(style, countBySeverity(findings), ignored.length);
  const summary =
    broken === 0 ? counts : `${findings.length > 0 ? `${counts}, ` : ''}${style.red(plural(broken, 'broken mapping'))}`;
  const inherited = baseline && baseline.from !== id ? style.dim(`  (against the baseline of ${baseline.from})`) : '';
  return `${style.bold(id.padEnd(width))}  ${colour(state.padEnd(11))}  ${error ?? summary}${inherited}`;
}

/** What a failed capture did last. With one step, the error has already said it. */
function stepLines({ steps = [] }: InstanceReport, { style, all }: TextOptions): string[] {
  const shown = all ? steps : steps.length > 1 ? steps.slice(-FEW_STEPS) : [];
  return shown.map(({ step, action, result, durationMs }) =>
    style.dim(`${step}: ${action}: ${result}, ${durationMs} ms`),
  );
}

export function checkLines(
  reports: readonly InstanceReport[],
  isDue: (notice: Notice) => boolean,
  options: TextOptions,
): string[] {
  const { style, all } = options;
  const width = Math.max(...reports.map(({ id }) => id.length));
  const breaks = ({ findings }: InstanceReport) => Number(findings[0]?.severity === 'breaking');
  const ordered = reports.toSorted(
    (a, b) => STATE_ORDER.indexOf(a.state) - STATE_ORDER.indexOf(b.state) || breaks(b) - breaks(a),
  );
  const lines = ordered.flatMap((report) => {
    const findings = report.state === 'drifted' || all ? report.findings : [];
    // What is left after narrowing is few enough to be decided one by one.
    const offersIgnore = report.narrowedBy !== undefined && reaches(findings, 'warning');
    const details = comparisonLines({ ...report, findings }, { ...options, target: report.id }, offersIgnore);
    const ignoring = offersIgnore
      ? [style.dim(`To ignore one finding: driftmend ignore ${report.id} ID --reason TEXT`)]
      : [];
    const next =
      report.state === 'drifted' && !report.mappings.some(isBroken)
        ? [style.dim(`To accept this: driftmend approve ${report.id} --expect ${report.snapshot?.slice(0, 15)}`), '']
        : [];
    return [
      headline(report, style, width),
      ...indent([
        ...stepLines(report, options),
        ...usageLeadLines(report, options),
        ...noticeLines(report.notices, isDue, options),
        ...details,
        ...mappingLines(report.id, report.mappings, options),
        ...ignoring,
        ...next,
      ]),
    ];
  });
  const tally = STATE_ORDER.flatMap((state) => {
    const count = reports.filter((report) => report.state === state).length;
    return count > 0 ? `${count} ${state}` : [];
  });
  const unchecked = reports.flatMap(({ mappings }) => mappings).filter(({ status }) => status === 'error').length;
  if (unchecked > 0) tally.push(style.red(`${plural(unchecked, 'mapping')} not checked`));
  const due = reports.flatMap(({ notices }) => notices).filter(isDue).length;
  if (due > 0) tally.push(style.red(`${plural(due, 'sunset')} due`));
  return [...lines, ...(lines.at(-1) === '' ? [] : ['']), `${plural(reports.length, 'target')}: ${tally.join(', ')}`];
}
