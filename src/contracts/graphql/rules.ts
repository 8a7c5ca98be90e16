import type { Rule } from '../../model/change.ts';
import { rule } from '../../schema/rules.ts';
import { plain } from '../../text/phrases.ts';

export const GRAPHQL = {
  directiveNarrowed: rule(
    'directive-narrowed',
    'breaking',
    'A directive can no longer be used in some place, or no longer repeated.',
    (d) => `is no longer allowed ${plain(d.before)}`,
  ),
} satisfies Record<string, Rule>;
