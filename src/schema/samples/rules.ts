import type { Rule } from '../../model/change.ts';
import { fromTo, rule } from '../rules.ts';

export const SAMPLE = {
  alwaysNull: rule(
    'sample-always-null',
    'warning',
    'A field that had values is now null, in too many records to be a coincidence.',
    'is now null in every record',
  ),
  unitChanged: rule(
    'sample-unit-changed',
    'breaking',
    'The unit of a timestamp changed, for example from seconds to milliseconds.',
    (d) => `changed ${fromTo(d)}`,
  ),
  alwaysEmpty: rule(
    'sample-always-empty',
    'warning',
    'A string or list that had content is now empty, in too many records to be a coincidence.',
    'is now empty in every record',
  ),
  caseChanged: rule(
    'sample-case-changed',
    'warning',
    'The values of an enum-like field changed letter case, so comparisons with the old values fail.',
    (d) => `changed the spelling of its values ${fromTo(d)}`,
  ),
  longInteger: rule(
    'sample-long-integer',
    'warning',
    'A number now holds integers past 2^53, which many JSON parsers round.',
    'now holds integers past 2^53, which many JSON parsers round',
  ),
  unclear: rule(
    'sample-unclear',
    'info',
    'A field that was always present is absent or null in some records, but too few to show that the API changed.',
    (d) => `was ${d.keyword} in some records for the first time; too few to call it drift`,
  ),
} satisfies Record<string, Rule>;

/** The same rule, with more said after its message. */
export const withRemark = (base: Rule, remark: string): Rule => ({
  ...base,
  say: (detail) => base.say(detail) + remark,
});

/** The same rule as a warning that gives the reason for doubt. Its id stays, and so do the ids of its findings. */
export const inDoubt = (base: Rule, doubt: string): Rule => ({
  ...withRemark(base, `; ${doubt}`),
  severity: 'warning',
});

export const TOO_FEW = 'too few records were sampled to tell drift from data';
