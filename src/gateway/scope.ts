import type { Scope } from '../model/access.ts';
import { asObject, own } from '../model/json.ts';
import { matchesGlob } from '../text/glob.ts';
import type { Entry, Gated, List } from './backend.ts';

export type Limit = Omit<Scope, 'instance'>;

/** A token for certain tools opens no prompt and no resource. */
export const isOnlyForTools = ({ tags, tools }: Limit): boolean => (tags ?? tools) !== undefined;

export const isLimited = (limit: Limit): boolean => limit.readOnly === true || isOnlyForTools(limit);

/** A server cannot talk its way into a read-only scope: the approved definition must say so too. */
export function reaches(
  limit: Limit,
  list: List,
  { name, approved, offered = approved }: Entry,
  { gateway }: Gated,
): boolean {
  if (list !== 'tools') return !isOnlyForTools(limit);
  const named = (patterns: readonly string[] = []) => patterns.some((pattern) => matchesGlob(pattern, name));
  return (
    (!limit.readOnly || [approved, offered].every((tool) => asObject(tool?.annotations).readOnlyHint === true)) &&
    (limit.tools === undefined || named(limit.tools)) &&
    (limit.tags?.some((tag) => named(own(gateway.tags, tag))) ?? true)
  );
}
