import type { Rule } from '../../model/change.ts';
import { fromTo, rule } from '../../schema/rules.ts';
import { plain } from '../../text/phrases.ts';

export const PROBE = {
  statusChanged: rule(
    'status-changed',
    'breaking',
    'A probe is answered with another status.',
    (d) => `changed its status ${fromTo(d)}`,
  ),
  contradicted: rule(
    'spec-contradicted',
    'warning',
    "A live response contradicts the vendor's own spec.",
    (d) => `contradicts the vendor's spec: it ${plain(d.after)}`,
  ),
  knownContradiction: rule(
    'spec-contradiction-known',
    'info',
    "A live response contradicts the vendor's spec as it did when it was approved.",
    (d) => `still contradicts the vendor's spec: it ${plain(d.after)}`,
  ),
} satisfies Record<string, Rule>;
