import type { Instance } from '../config/instance.ts';
import { findInstance } from '../config/select.ts';
import type { List } from '../contracts/mcp/catalog.ts';
import type { Scope } from '../model/access.ts';
import { InputError } from '../model/errors.ts';
import { asObject, own } from '../model/json.ts';
import { matchesGlob } from '../text/glob.ts';
import { didYouMean } from '../text/similarity.ts';
import type { Entry, Gated } from './backend.ts';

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

/** A mistyped scope would make a token that opens nothing. */
export function refuseUnknownScope(instances: readonly Instance[], { instance: id, tags = [] }: Scope): void {
  const instance = findInstance(instances, id);
  if (!instance)
    throw new InputError(
      `there is no target named "${id}".${didYouMean(
        id,
        instances.map((each) => each.id),
      )}`,
    );
  if ('problem' in instance) return;
  const { gateway } = instance.settings;
  if (!gateway)
    throw new InputError(`the gateway of ${id} is off. Turn it on with "gateway: { mode: enforce }" in its settings`);
  const unknown = tags.find((tag) => !own(gateway.tags, tag));
  if (unknown !== undefined)
    throw new InputError(`gateway.tags of ${id} has no "${unknown}".${didYouMean(unknown, Object.keys(gateway.tags))}`);
}
