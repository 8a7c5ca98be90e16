import { diffLines } from 'diff/lib/diff/line.js';
import type { Json } from '../../model/json.ts';
import { isBroken, type MappingReport } from '../../model/mapping.ts';
import type { Break, Mend } from '../../model/mend.ts';
import { stringifyJson } from '../../text/stringify.ts';
import { shorten, visible } from '../../text/visible.ts';
import type { TextOptions } from './findings.ts';
import { indent, type Style } from './style.ts';

const LONGEST_OUTPUT = 200;

const EVIDENCE = {
  replayed: 'replayed: it gives the old output on records seen in both shapes',
  inferred: 'inferred from names, types and formats, so read it before you apply it',
};

function breakLine({ path, change, outputs, repaired, reason }: Break, style: Style): string {
  const feeds = outputs.filter((output) => output !== '$').join(', ');
  const text = `${path}: ${change}${repaired ? '' : `; ${reason}`}`;
  return `${repaired ? style.yellow('~') : style.red('✖')} ${visible(text)}${feeds ? style.dim(visible(`  (feeds ${feeds})`)) : ''}`;
}

function changeLines(before: string, after: string, style: Style): string[] {
  return diffLines(`${before.trimEnd()}\n`, `${after.trimEnd()}\n`).flatMap(({ value, added, removed }) => {
    const lines = value
      .trimEnd()
      .split(/\r?\n/)
      .map((line) => visible(line.replaceAll('\t', '  ')));
    return lines.map((line) =>
      added ? style.green(`+ ${line}`) : removed ? style.red(`- ${line}`) : style.dim(`  ${line}`),
    );
  });
}

function previewLines({ preview, edits }: Mend, all: boolean): string[] {
  if (!preview) return [];
  const shown = (output: Json | undefined) =>
    output === undefined ? 'nothing' : visible(shorten(stringifyJson(output), all ? Infinity : LONGEST_OUTPUT));
  return [
    '',
    `before the change  ${shown(preview.before)}`,
    `now                ${shown(preview.broken)}`,
    ...(edits.length > 0 ? [`with these edits   ${shown(preview.after)}`] : []),
  ];
}

/** A proposal in full: what broke, the diff, and the outputs before and after. */
export function mendLines(title: string, source: string, result: Mend, { style, all }: TextOptions): string[] {
  const { status, evidence = 'inferred', reason, breaks, edits, candidates, unknown, expression } = result;
  const verdict = {
    unaffected: style.green('unaffected'),
    repaired: `${style.yellow('can be repaired')}, ${EVIDENCE[evidence]}`,
    review: style.red('needs review'),
  }[status];
  return [
    `${style.bold(visible(title))}  ${verdict}`,
    ...indent([
      ...breaks.map((each) => breakLine(each, style)),
      ...(reason && breaks.every(({ repaired }) => repaired) ? [`${style.red('✖')} ${visible(reason)}`] : []),
      ...candidates.map(({ path, successor, reason: why }) => visible(`? ${path} may be ${successor}: ${why}`)),
      ...unknown.map((what) => style.dim(visible(`It reads ${what}; only its outputs could be checked there.`))),
      ...(edits.length > 0 ? ['', ...changeLines(source, expression, style)] : []),
      ...previewLines(result, all),
    ]),
  ];
}

/** The mappings of one instance, as `check` lists them. */
export function mappingLines(id: string, mappings: readonly MappingReport[], { style, all }: TextOptions): string[] {
  const lines = mappings.flatMap(({ name, status, error, reason = '', breaks = [] }) => {
    if (status === 'unaffected') return all ? [style.dim(`Mapping ${name} is unaffected`)] : [];
    if (status === 'error') return [style.red(`Mapping ${name} cannot be checked: ${error}`)];
    const details = breaks.length > 0 ? breaks.map((each) => breakLine(each, style)) : [visible(reason)];
    return [
      `${style.red(`Mapping ${name} is broken`)}, and ${status === 'review' ? 'needs review' : 'can be repaired'}`,
      ...indent(details),
    ];
  });
  const byShape = mappings
    .filter(({ checkedWith, direction }) => checkedWith === 'shapes' && direction === 'output')
    .map(({ name }) => name);
  return [
    ...lines,
    ...(byShape.length > 0 ? [style.dim(`Checked against shapes only, without samples: ${byShape.join(', ')}`)] : []),
    ...(mappings.some(isBroken) ? [style.dim(`To see the repairs: driftmend mend ${id}`)] : []),
  ];
}
