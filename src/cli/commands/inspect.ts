import { inspect as inspectSource } from '../../actions/inspect.ts';
import type { Lifecycle } from '../../model/lifecycle.ts';
import { noteLines } from '../../report/text/findings.ts';
import { indent, type Style } from '../../report/text/style.ts';
import { plural, visible } from '../../text/visible.ts';
import { type OneOffFlags, withOneOff } from '../one-off.ts';
import { EXIT, type GlobalOptions, print } from '../output.ts';

export interface InspectOptions extends GlobalOptions, OneOffFlags {
  all?: boolean;
}

const FEW_SUBJECTS = 50;

function lifecycleLines(
  { deprecated, deprecatedAt, sunsetAt, successor, links, evidence }: Lifecycle,
  style: Style,
): string[] {
  if (!deprecated) return ['The response has no deprecation signal.'];
  const facts = [
    deprecatedAt && `deprecated: ${deprecatedAt}`,
    sunsetAt && `sunset: ${sunsetAt}`,
    successor && `successor: ${successor}`,
  ];
  const lines = [
    ...facts.flatMap((fact) => fact ?? []),
    ...links.map((link) => `see: ${link}`),
    ...evidence.map((line) => `sent: ${line}`),
  ];
  return [style.yellow('This address is deprecated.'), ...indent(lines.map(visible))];
}

export async function inspect(source: string, options: InspectOptions): Promise<number> {
  const report = await withOneOff([source], options, ({ fetch, read, context }) =>
    inspectSource(source, fetch, read, context),
  );
  await print(options, report, (text) => {
    const { kind, subjects, snapshot, status, lifecycle, notes, error } = report;
    const { style, all } = text;
    const deprecated = subjects.filter((subject) => subject.deprecated);
    const shown =
      all || subjects.length <= FEW_SUBJECTS
        ? subjects
        : [...new Set([...deprecated, ...subjects])].slice(0, FEW_SUBJECTS);
    const tally = `${plural(subjects.length, 'subject')}${deprecated.length > 0 ? `, ${deprecated.length} deprecated` : ''}`;
    return [
      error === undefined ? `${style.bold(`${kind}`)}: ${tally}  ${style.dim(snapshot)}` : style.red(visible(error)),
      ...indent(
        shown.map((subject) => visible(subject.name) + (subject.deprecated ? style.yellow('  deprecated') : '')),
      ),
      ...(shown.length < subjects.length
        ? [style.dim(`  and ${subjects.length - shown.length} more; --all lists them`)]
        : []),
      ...(status === undefined ? [] : lifecycleLines(lifecycle, style)),
      ...noteLines(notes, text),
    ];
  });
  return report.error === undefined ? EXIT.clean : EXIT.failed;
}
