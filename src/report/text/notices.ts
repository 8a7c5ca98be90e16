import type { Deadline, Notice } from '../../model/notice.ts';
import { plural, visible } from '../../text/visible.ts';
import { type TextOptions, usedAtLines } from './findings.ts';
import { indent, type Style } from './style.ts';

const FEW_INSTANCES = 5;

function detailLines({ successor, links, snoozed, evidence }: Notice, { style, all }: TextOptions): string[] {
  return [
    ...(snoozed ? [`snoozed until ${snoozed.until}: ${snoozed.reason}`] : []),
    ...(successor === undefined ? [] : [`successor: ${successor}`]),
    ...links.slice(0, all ? undefined : 1).map((link) => `see: ${link}`),
    ...(all ? evidence.map(({ origin, text }) => `from the ${origin}: ${text}`) : []),
  ].map((line) => style.dim(visible(line)));
}

const idOf = ({ id }: Notice, style: Style) => style.dim(`(${id})`);

/** An instance's notices in a check: those that the team uses, and a count of the others. */
export function noticeLines(
  notices: readonly Notice[],
  isDue: (notice: Notice) => boolean,
  options: TextOptions,
): string[] {
  const { style, all } = options;
  const shown = notices.filter(({ used }) => used || all);
  const lines = shown.flatMap((notice) => [
    `${isDue(notice) ? style.red('✖') : style.yellow('◷')} ${notice.message}  ${idOf(notice, style)}`,
    ...indent([...usedAtLines(notice.usedAt, options), ...detailLines(notice, options)]),
  ]);
  const others = notices.length - shown.length;
  return others === 0
    ? lines
    : [
        ...lines,
        style.dim(`${plural(others, 'notice')} on subjects that you are not known to use; see: driftmend sunsets`),
      ];
}

export function deadlineLines(deadlines: readonly Deadline[], options: TextOptions): string[] {
  const { style, all } = options;
  // A big spec has hundreds of undated deprecations of fields.
  const shown = deadlines.filter(
    ({ used, sunsetAt, path }) => all || used || sunsetAt !== undefined || path === undefined,
  );
  const lines = shown.flatMap((deadline) => {
    const { sunsetAt, daysLeft, used, target, message, instances, mappings } = deadline;
    const colour = !used ? style.dim : daysLeft !== undefined && daysLeft <= 30 ? style.red : style.yellow;
    const named = instances.slice(0, all ? undefined : FEW_INSTANCES);
    const touched = [
      ...(instances.join() === target
        ? []
        : [
            `touches: ${named.join(', ')}${named.length < instances.length ? ` and ${instances.length - named.length} more` : ''}`,
          ]),
      ...(mappings.length > 0 ? [`mappings: ${mappings.join(', ')}`] : []),
    ];
    const details = [
      ...touched,
      ...usedAtLines(deadline.usedAt, options),
      ...(used || all ? detailLines(deadline, options) : []),
    ];
    return [
      `${colour(sunsetAt?.slice(0, 10) ?? 'no date   ')}  ${used ? 'used' : '    '}  ${style.bold(visible(target))}  ${message}  ${idOf(deadline, style)}`,
      ...details.map((line) => `${' '.repeat(18)}${line}`),
    ];
  });
  const hidden = deadlines.length - shown.length;
  const tally = `${plural(deadlines.length, 'notice')}, ${deadlines.filter(({ used }) => used).length} on subjects that you use`;
  return [
    ...lines,
    ...(lines.length > 0 ? [''] : []),
    hidden === 0 ? tally : `${tally}; --all also lists the ${hidden} undated ones on fields`,
  ];
}
