import { placesText } from '../../text/places.ts';
import { visible } from '../../text/visible.ts';
import { type Entry, inFull, type Section, usageLinesOf } from '../digest.ts';
import { escapeMarkup } from '../markup.ts';
import type { Render } from '../registry.ts';

/** CI systems refuse or cut reports of some tens of megabytes. */
const MOST_CASES = 5000;

const tally = (entries: readonly Entry[], cases: number) => {
  const count = (outcome: Entry['outcome']) => entries.filter((entry) => entry.outcome === outcome).length;
  return `tests="${cases}" failures="${count('fails')}" errors="${count('unchecked')}"`;
};

function caseOf(suite: string, entry: Entry): string {
  const [text, tag] = [escapeMarkup(inFull(entry)), entry.outcome === 'fails' ? 'failure' : 'error'];
  // The name must not change with a countdown, or a CI system sees a new test each day.
  const name = escapeMarkup(entry.finding ? `${inFull(entry)} (${entry.id})` : `${entry.rule}: ${entry.id}`);
  const { usedAt = [] } = entry;
  const [place] = usedAt;
  const at = place
    ? `file="${escapeMarkup(visible(place.file))}" line="${place.line}"`
    : `file="${escapeMarkup(entry.file)}"`;
  const places = place ? `\nused at ${placesText(usedAt, usedAt.length, escapeMarkup)}` : '';
  return `    <testcase classname="${suite}" name="${name}" ${at}><${tag} type="${entry.rule}" message="${text}">${entry.severity}: ${text}${places}</${tag}></testcase>\n`;
}

/** A target is a suite, and each thing that fails the run is a case. One where nothing fails has a single case, which passes. */
export const render: Render = ({ sections }) => {
  let room = MOST_CASES;
  const suiteOf = (section: Section) => {
    const { name, summary, entries, usageNotes } = section;
    const failing = entries.filter(({ outcome }) => outcome !== 'passes');
    const shown = failing.slice(0, Math.max(1, room));
    const [first] = failing;
    room -= shown.length;
    if (first && shown.length < failing.length)
      shown.push({
        ...first,
        id: 'the rest',
        rule: 'left-out',
        where: '',
        finding: undefined,
        usedAt: undefined,
        message: `${failing.length - shown.length} more did not fit in this report`,
      });
    const suite = escapeMarkup(name);
    const output = escapeMarkup([...usageLinesOf(section), ...usageNotes, summary].join('\n'));
    const cases =
      shown.map((entry) => caseOf(suite, entry)).join('') ||
      `    <testcase classname="${suite}" name="nothing fails"/>\n`;
    return {
      shown,
      text: `  <testsuite name="${suite}" ${tally(shown, shown.length || 1)}>\n${cases}    <system-out>${output}</system-out>\n  </testsuite>\n`,
    };
  };
  const suites = sections.map(suiteOf);
  const cases = suites.reduce((sum, { shown }) => sum + (shown.length || 1), 0);
  const total = tally(
    suites.flatMap(({ shown }) => shown),
    cases,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="driftmend" ${total}>\n${suites.map(({ text }) => text).join('')}</testsuites>\n`;
};
