import type { Rule } from '../model/change.ts';
import { fromTo, removedOrRenamed, rule } from '../schema/rules.ts';

/** Rules that every kind with subjects shares. */
export const SUBJECT = {
  removed: rule(
    'subject-removed',
    'breaking',
    'An operation, webhook, tool, prompt, resource or probe was removed or renamed. For a resource it is a warning, and info where that fits a template.',
    removedOrRenamed,
  ),
  added: rule(
    'subject-added',
    'info',
    'An operation, webhook, tool, prompt, resource or probe was added.',
    'was added',
  ),
  metadataChanged: rule(
    'metadata-changed',
    'info',
    'A version string, an id or other metadata changed.',
    (d) => `changed its ${d.keyword} ${fromTo(d)}`,
  ),
} satisfies Record<string, Rule>;
