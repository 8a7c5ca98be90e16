import type { Rule } from '../../model/change.ts';
import { rule } from '../../schema/rules.ts';
import { quote } from '../../text/phrases.ts';

export const VALUE = {
  removed: rule('value-removed', 'breaking', 'A key or an item of a document was removed.', 'was removed'),
  retyped: rule(
    'value-retyped',
    'breaking',
    'The JSON type of a value in a document changed.',
    (d) => `changed from ${quote(d.before)} to ${quote(d.after)}`,
  ),
  changed: rule(
    'value-changed',
    'warning',
    'A value of a document changed.',
    (d) => `changed from ${quote(d.before)} to ${quote(d.after)}`,
  ),
  reordered: rule(
    'value-reordered',
    'warning',
    'A list in a document has its items in another order.',
    'has its items in another order',
  ),
  structureAdded: rule(
    'structure-added',
    'warning',
    'Something was added to a contract that is compared as a document. It may be a new requirement.',
    'was added',
  ),
  added: rule('value-added', 'info', 'A key or an item was added to a document.', 'was added'),
} satisfies Record<string, Rule>;
