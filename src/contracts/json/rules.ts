import type { Rule } from '../../model/change.ts';
import { fromTo, rule } from '../../schema/rules.ts';
import { plain } from '../../text/phrases.ts';

export const PROBE = {
  statusChanged: rule(
    'status-changed',
    'breaking',
    'The HTTP status of the response to a probe changed.',
    (d) => `changed its status ${fromTo(d)}`,
  ),
  pageShrank: rule(
    'page-size-lowered',
    'warning',
    'A paged list comes in smaller pages, so a client that stops at a short page misses the rest.',
    (d) => `has a smaller page size: it went ${fromTo(d)} records`,
  ),
  pageRepeated: rule(
    'page-parameter-ignored',
    'warning',
    'A paged list answers the request for its second page with the first.',
    'ignores the page parameter: the second page repeats the first',
  ),
  nextPageLost: rule(
    'next-page-lost',
    'warning',
    'A paged list has a full first page, and no longer a link or a cursor to the next.',
    'no longer leads to a next page, although its first page is full',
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
    "A live response contradicts the vendor's spec, and already did so when the baseline was approved.",
    (d) => `still contradicts the vendor's spec: it ${plain(d.after)}`,
  ),
} satisfies Record<string, Rule>;
