import type { Rule } from '../../model/change.ts';
import { rule } from '../../schema/rules.ts';
import { plain } from '../../text/phrases.ts';

export const GRAPHQL = {
  implementerAdded: rule(
    'implementer-added',
    'info',
    'A new type implements an interface.',
    (d) => `may now also be the new type ${plain(d.after)}`,
  ),
  directiveNarrowed: rule(
    'directive-narrowed',
    'breaking',
    'A directive is no longer allowed in one of its locations, or is no longer repeatable.',
    (d) => `is no longer allowed ${plain(d.before)}`,
  ),
} satisfies Record<string, Rule>;
