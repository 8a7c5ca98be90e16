import { allEntries, type Entry, inFull } from '../digest.ts';
import type { Render } from '../registry.ts';

/** GitHub shows this many annotations of each level for a step. */
const MOST_OF_A_LEVEL = 10;

const escapeData = (text: string) => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string) => text.replace(/[%\r\n:,]/g, encodeURIComponent);

/** What fails the run is an error, whatever its severity. */
const levelOf = ({ outcome, severity }: Entry) =>
  outcome !== 'passes' ? 'error' : severity === 'info' ? 'notice' : 'warning';

export const render: Render = (digest) => {
  const all = allEntries(digest);
  const lines = ['error', 'warning', 'notice'].flatMap((level) => {
    const entries = all.filter((entry) => levelOf(entry) === level);
    const shown = entries.length > MOST_OF_A_LEVEL ? entries.slice(0, MOST_OF_A_LEVEL - 1) : entries;
    const left = entries.length - shown.length;
    return [
      ...shown.map(
        (entry) =>
          `::${level} file=${escapeProperty(entry.file)},title=${escapeProperty(`${entry.section}: ${entry.rule}`)}::${escapeData(inFull(entry))}`,
      ),
      ...(left > 0 ? [`::${level} title=driftmend::${left} more did not fit in the annotations`] : []),
    ];
  });
  return `${[...lines, `driftmend: ${digest.headline}`].join('\n')}\n`;
};
