import type { CodePlace, UsageReport, UsedField, UsedSubject } from '../../model/usage.ts';
import { plural, visible } from '../../text/visible.ts';
import { noteLines, type TextOptions } from './findings.ts';
import { indent } from './style.ts';

const FEW_PLACES = 2;
const FEW_FIELDS = 12;
const SOURCES = { code: '', uses: 'listed in "uses"', mappings: 'by a mapping' };

function placesOf(places: readonly CodePlace[], { style, all }: TextOptions): string {
  const shown = (all ? places : places.slice(0, FEW_PLACES)).map(({ file, line }) => `${visible(file)}:${line}`);
  return style.dim([...shown, ...(shown.length < places.length ? ['…'] : [])].join(', '));
}

function fieldLines(verb: string, fields: readonly UsedField[], options: TextOptions): string[] {
  const pathOf = ({ path }: UsedField) => (path === '*' ? 'everything' : visible(path));
  if (options.all) return fields.map((field) => `${verb} ${pathOf(field)}  ${placesOf(field.usedAt, options)}`);
  const rest = fields.length > FEW_FIELDS ? `, and ${fields.length - FEW_FIELDS} more` : '';
  return fields.length > 0 ? [`${verb} ${fields.slice(0, FEW_FIELDS).map(pathOf).join(', ')}${rest}`] : [];
}

function subjectLines({ subject, source, called, usedAt, reads, sends }: UsedSubject, options: TextOptions): string[] {
  const how = called ? SOURCES[source] : 'not called, but your code handles the data that it returns';
  return [
    [
      options.style.bold(visible(subject)),
      how && options.style.dim(`(${how})`),
      usedAt.length > 0 && placesOf(usedAt, options),
    ]
      .filter(Boolean)
      .join('  '),
    ...indent([...fieldLines('reads', reads, options), ...fieldLines('sends', sends, options)]),
  ];
}

export function usageLines(report: UsageReport & { id: string; error?: string }, options: TextOptions): string[] {
  const { id, error, narrowedBy, subjects, notes } = report;
  const { style, all } = options;
  if (error) return [`${style.bold(id)}  ${style.red(error)}`, ''];
  const count = plural(new Set(subjects.map(({ subject }) => subject)).size, 'subject');
  const advice =
    notes.length > 0 ? '' : '. To narrow that, name your code with --code PATH, or with "code" on the target';
  const hint = subjects.length > 0 && !all ? [style.dim('--all lists every field, and where it is used')] : [];
  return [
    `${style.bold(id)}  ${narrowedBy ? `${count} in use` : `every change counts${advice}`}`,
    ...indent([
      ...subjects.flatMap((subject) => subjectLines(subject, options)),
      ...noteLines(notes, options),
      ...hint,
    ]),
    '',
  ];
}
