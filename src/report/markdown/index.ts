import { placesText } from '../../text/places.ts';
import { plural, shorten } from '../../text/visible.ts';
import { diffWords } from '../../text/word-diff.ts';
import { allEntries, type Digest, type Entry, type Section, tagOf, titleOfInfos } from '../digest.ts';
import { mapMessage } from '../markup.ts';
import type { Render } from '../registry.ts';

/** GitHub takes 65,536 characters in a comment. Some room is left for what a script puts around it. */
const COMMENT_BYTES = 65_000;
const CLOSING_BYTES = 200;
const MOST_ROWS = 50;
/** The share of a report that is kept for what is said of usage, even if entries must be cut. */
const USAGE_SHARE = 0.25;
const LONGEST_USAGE_NOTE = 300;
const LONGEST_WORD_DIFF = 1500;
const MARKS = { breaking: '🔴 **breaking**', warning: '🟡 **warning**', info: '⚪ info' };

/** Escapes alone do not stop a forge from making links and mentions, so a word joiner breaks those up. */
const inert = (text: string) =>
  text.replace(/[\\`*_[\]<>&|~$!]/g, '\\$&').replace(/[@#]|:(?=[/\w])|\.(?=[a-z])|(?<=\bGH)-/gi, '$&&#8288;');

function code(text: string): string {
  const fence = '`'.repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return fence.length > 1 ? `${fence} ${text} ${fence}` : fence + text + fence;
}

function itemOf(entry: Entry): string {
  const { severity, message, where, finding, outcome, usedAt } = entry;
  const places = usedAt?.length ? `<br>used at ${placesText(usedAt, undefined, code)}` : '';
  const mark = outcome === 'unchecked' ? '🟣 **not checked**' : MARKS[severity];
  const spans = finding && diffWords(finding);
  const words = spans
    ?.map(({ kind, text }) => (kind === 'same' ? text : kind === 'added' ? `{+${text}+}` : `[-${text}-]`))
    .join(' ');
  return `- ${mark} ${where && `${code(where)}: `}${mapMessage(message, inert, code)} <sub>${tagOf(entry)}</sub>${places}${words ? `<br>${code(shorten(words, LONGEST_WORD_DIFF))}` : ''}\n`;
}

function tableOf(sections: readonly Section[]): string {
  const rows = sections
    .slice(0, MOST_ROWS)
    .map(({ name, state, summary }) => `| ${code(name)} | ${state} | ${summary} |\n`);
  const more = sections.length > MOST_ROWS ? `| and ${sections.length - MOST_ROWS} more | | |\n` : '';
  return `| target | state | found |\n| --- | --- | --- |\n${rows.join('')}${more}`;
}

function leadOf({ usage, usageNotes }: Section, title: string): string {
  return [
    usage && usage.headline !== title && `**${usage.headline}**`,
    usage?.dropped && `${usage.dropped}.`,
    ...usageNotes.map((note) => `**Note:** ${inert(shorten(note, LONGEST_USAGE_NOTE))}`),
  ]
    .flatMap((paragraph) => (paragraph ? `${paragraph}\n\n` : []))
    .join('');
}

/** The first sections that say something of usage, as many as there is room for. */
function sectionsWithLead({ headline, sections }: Digest, room: number): Set<Section> {
  const chosen = new Set<Section>();
  let bytes = 0;
  for (const section of sections) {
    const lead = leadOf(section, headline);
    if (lead === '') continue;
    bytes += Buffer.byteLength(section.name + lead);
    if (bytes > room) break;
    chosen.add(section);
  }
  return chosen;
}

function sectionOf(section: Section, shown: readonly Entry[], title: string): string {
  const { name, notes } = section;
  const [harmless, others] = [
    shown.filter(({ severity }) => severity === 'info'),
    shown.filter(({ severity }) => severity !== 'info'),
  ];
  const folded =
    harmless.length > 0
      ? `\n<details><summary>${titleOfInfos(harmless)}</summary>\n\n${harmless.map(itemOf).join('')}\n</details>\n`
      : '';
  const noted =
    notes.length > 0
      ? `\n${plural(notes.length, 'note')} on what could not be compared, such as: ${inert(shorten(notes[0] ?? '', 200))}\n`
      : '';
  return `\n### ${code(name)}\n\n${leadOf(section, title)}${others.map(itemOf).join('')}${folded}${noted}`;
}

export const render: Render = (digest, { mostBytes = COMMENT_BYTES }) => {
  const { headline, sections } = digest;
  const head = `## driftmend: ${headline}\n${sections.length > 1 ? `\n${tableOf(sections)}` : ''}`;
  const entries = allEntries(digest);
  const alwaysShown = sectionsWithLead(digest, mostBytes * USAGE_SHARE);
  const withFirst = (count: number) => {
    const shown = entries.slice(0, count);
    const parts = sections.flatMap((section) => {
      const own = shown.filter((entry) => entry.section === section.name);
      const isShown =
        own.length > 0 || alwaysShown.has(section) || (section.notes.length > 0 && count === entries.length);
      return isShown ? sectionOf(section, own, headline) : [];
    });
    return head + parts.join('');
  };
  let [fits, tooMany] = [0, entries.length + 1];
  for (let count = entries.length; tooMany - fits > 1; count = (fits + tooMany) >> 1) {
    if (Buffer.byteLength(withFirst(count)) <= mostBytes - CLOSING_BYTES) fits = count;
    else tooMany = count;
  }
  const left = entries.length - fits;
  return (
    withFirst(fits) +
    (left > 0 ? `\n**${left} more did not fit here.** The html and json reports have all of them.\n` : '')
  );
};
