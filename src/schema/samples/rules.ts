import type { Rule } from '../../model/change.ts';
import { fromTo, rule } from '../rules.ts';

export const SAMPLE = {
  alwaysNull: rule(
    'sample-always-null',
    'warning',
    'A field that had values is null in too many records to be chance.',
    'is now null in every record',
  ),
  unitChanged: rule(
    'sample-unit-changed',
    'breaking',
    'A timestamp has another unit, as from seconds to milliseconds.',
    (d) => `changed ${fromTo(d)}`,
  ),
  alwaysEmpty: rule(
    'sample-always-empty',
    'warning',
    'A text or a list that was filled is empty in too many records to be chance.',
    'is now empty in every record',
  ),
  caseChanged: rule(
    'sample-case-changed',
    'warning',
    'The words of a small vocabulary are spelt in another case, so comparisons with them fail.',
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
    'A field that was always there is absent or null in some records, too few to tell drift from data.',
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
