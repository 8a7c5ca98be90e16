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
    'A timestamp went from seconds to milliseconds, or back.',
    (d) => `changed ${fromTo(d)}`,
  ),
  unclear: rule(
    'sample-unclear',
    'info',
    'A field that was always there is absent or null in some records, too few to tell drift from data.',
    (d) => `was ${d.keyword} in some records for the first time; too few to call it drift`,
  ),
} satisfies Record<string, Rule>;
