import type { DeclaredSighting, Sighting } from '../../model/notice.ts';
import { shorten } from '../../text/visible.ts';
import { datesInProse, linksInProse, successorInProse, tellingPart } from '../prose.ts';

type Place = Pick<DeclaredSighting, 'key' | 'subjects' | 'path' | 'declaration'>;

/** A deprecation that a contract declares, with what its text adds. `stated` wins over the text. */
export function declaredSighting(
  place: Place,
  mark: string,
  text: string,
  stated: Partial<Sighting> = {},
  names?: ReadonlySet<string>,
): DeclaredSighting {
  const telling = tellingPart(text) || (text.length < 300 ? text : '');
  const dates = datesInProse(telling);
  return {
    ...place,
    origin: 'contract',
    deprecatedAt: stated.deprecatedAt ?? dates.deprecatedAt,
    sunsetAt: stated.sunsetAt ?? dates.sunsetAt,
    unreadableDate: stated.unreadableDate,
    successor: stated.successor ?? successorInProse(telling, names),
    links: linksInProse(telling),
    evidence: [shorten([mark, telling].filter(Boolean).join(': '), 500)],
  };
}

/** The starting points from which each node can be reached, nearest first. `users` maps a node to those that refer to it. */
export function reachingRoots<T>(node: T, users: ReadonlyMap<T, Iterable<T>>, isRoot: (node: T) => boolean): T[] {
  const reached = new Set([node]);
  for (const each of reached) for (const user of users.get(each) ?? []) reached.add(user);
  return [...reached].filter(isRoot);
}
