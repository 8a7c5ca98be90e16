import { RULES } from '../../contracts/rules.ts';
import { own } from '../../model/json.ts';
import type { CodePlace } from '../../model/usage.ts';
import { VERSION } from '../../model/version.ts';
import { sha256, stringifyJson } from '../../text/stringify.ts';
import { allEntries, type Entry, OTHER_RULES, type Section, standingAlone, usageLinesOf } from '../digest.ts';
import type { Render } from '../registry.ts';

/** What GitHub keeps of a run. */
const MOST_RESULTS = 5000;
const LEVELS = { breaking: 'error', warning: 'warning', info: 'note' };

/** In a SARIF message, square brackets can make a link. */
const inert = (text: string) => text.replace(/[\\[\]]/g, '\\$&');

const locationOf = ({ file, line }: CodePlace) => ({
  physicalLocation: {
    artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/') },
    region: { startLine: line },
  },
});

function locationsOf({ file, usedAt = [] }: Entry) {
  // A result without a file is not shown. The change is the vendor's, so only a use of it has a line.
  const [first = { file, line: 1 }, ...others] = usedAt;
  const related = others.map((place, index) => ({
    id: index + 1,
    ...locationOf(place),
    message: { text: 'Also used here' },
  }));
  return { locations: [locationOf(first)], relatedLocations: related.length > 0 ? related : undefined };
}

function notificationsOf(section: Section) {
  const at = (level: string) => (text: string) => ({ level, message: { text: inert(`${section.name}: ${text}`) } });
  return [...usageLinesOf(section).map(at('note')), ...section.usageNotes.map(at('warning'))];
}

export const render: Render = (digest) => {
  const all = allEntries(digest);
  const shown = all.slice(0, MOST_RESULTS);
  const ruleIds = [...new Set(shown.map(({ rule }) => rule))];
  const rules = ruleIds.map((id) => {
    const purpose = { text: RULES.find((rule) => rule.id === id)?.purpose ?? own(OTHER_RULES, id) ?? id };
    return {
      id,
      shortDescription: purpose,
      fullDescription: purpose,
      help: { text: `${purpose.text} To see the details, run: driftmend check` },
    };
  });
  const results = shown.map((entry) => ({
    ruleId: entry.rule,
    ruleIndex: ruleIds.indexOf(entry.rule),
    level: LEVELS[entry.severity],
    message: { text: inert(`${entry.section}: ${standingAlone(entry)}`) },
    ...locationsOf(entry),
    // Without the place of use, so that a result stays the same one when the code moves.
    partialFingerprints: { primaryLocationLineHash: sha256(`${entry.file} ${entry.section} ${entry.id}`).slice(0, 32) },
  }));
  const left = all.length - shown.length;
  const invocation = {
    // Code scanning drops every result of a run that has failed. A target that could not be checked is a result of its own.
    executionSuccessful: true,
    toolExecutionNotifications: [
      ...digest.sections.flatMap(notificationsOf),
      ...(left > 0 ? [{ level: 'warning', message: { text: `${left} more results did not fit in this report` } }] : []),
    ],
  };
  const run = { tool: { driver: { name: 'driftmend', version: VERSION, rules } }, invocations: [invocation], results };
  return `${stringifyJson({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] })}\n`;
};
