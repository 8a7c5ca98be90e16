import { placesText } from '../../text/places.ts';
import { shorten } from '../../text/visible.ts';
import { allEntries, type Entry, type Section, standingAlone, usageLinesOf } from '../digest.ts';
import type { Render } from '../registry.ts';

/** GitHub shows this many annotations of each level for a step. */
const MOST_OF_A_LEVEL = 10;
const LONGEST_MESSAGE = 4000;

const escapeData = (text: string) => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string) => text.replace(/[%\r\n:,]/g, encodeURIComponent);

/** What fails the run is an error, whatever its severity. */
const levelOf = ({ outcome, severity }: Entry) =>
  outcome !== 'passes' ? 'error' : severity === 'info' ? 'notice' : 'warning';

function annotationOf(entry: Entry & { section: string }): string {
  const [place, ...others] = entry.usedAt ?? [];
  const at = place ? `file=${escapeProperty(place.file)},line=${place.line}` : `file=${escapeProperty(entry.file)}`;
  const message = standingAlone(entry) + (others.length > 0 ? `\nAlso used at ${placesText(others)}` : '');
  return `::${levelOf(entry)} ${at},title=${escapeProperty(`${entry.section}: ${entry.rule}`)}::${escapeData(message)}`;
}

/** One annotation for all sections, as there is room for so few. */
function remarksOf(level: string, sections: readonly Section[], linesOf: (section: Section) => string[]): string[] {
  const text = sections.flatMap((section) => linesOf(section).map((line) => `${section.name}: ${line}`)).join('\n');
  return text ? [`::${level} title=driftmend::${escapeData(shorten(text, LONGEST_MESSAGE))}`] : [];
}

export const render: Render = (digest) => {
  const all = allEntries(digest);
  const remarksByLevel = {
    error: [],
    warning: remarksOf('warning', digest.sections, ({ usageNotes }) => usageNotes),
    notice: remarksOf('notice', digest.sections, usageLinesOf),
  };
  const lines = Object.entries(remarksByLevel).flatMap(([level, remarks]) => {
    const entries = all.filter((entry) => levelOf(entry) === level);
    const room = MOST_OF_A_LEVEL - remarks.length;
    const shown = entries.length > room ? entries.slice(0, room - 1) : entries;
    const left = entries.length - shown.length;
    return [
      ...remarks,
      ...shown.map(annotationOf),
      ...(left > 0 ? [`::${level} title=driftmend::${left} more did not fit in the annotations`] : []),
    ];
  });
  return `${[...lines, `driftmend: ${digest.headline}`].join('\n')}\n`;
};
