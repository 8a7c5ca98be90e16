import { getOrInsert } from '../collections/maps.ts';
import { InputError } from '../model/errors.ts';
import { matchesGlob } from '../text/glob.ts';
import { didYouMean } from '../text/similarity.ts';
import type { Instance } from './instance.ts';

/** The instances that the command line names, by id or by a pattern with `*`; all of them when it names none. */
export function selectInstances<T extends { id: string }>(instances: readonly T[], names: readonly string[]): T[] {
  if (instances.length === 0)
    throw new InputError('there is nothing to watch yet. Add a target with: driftmend add NAME URL');
  const chosen = names.flatMap((name) => {
    const matching = (...patterns: string[]) =>
      instances.filter(({ id }) => patterns.some((pattern) => matchesGlob(pattern, id)));
    // A target that is not watched itself stands for its environments and accounts.
    const found = [matching(name), matching(`${name}@*`, `${name}+*`)].find((list) => list.length > 0);
    if (found) return found;
    throw new InputError(
      `there is no target named "${name}".${didYouMean(
        name,
        instances.map(({ id }) => id),
      )}`,
    );
  });
  return names.length === 0 ? [...instances] : [...new Set(chosen)];
}

const indexes = new WeakMap<readonly Instance[], Map<string, Instance>>();

export function findInstance(instances: readonly Instance[], id: string): Instance | undefined {
  return getOrInsert(indexes, instances, () => new Map(instances.map((each) => [each.id, each]))).get(id);
}

export function selectOne<T extends { id: string }>(instances: readonly T[], name: string): T {
  const [instance, ...others] = selectInstances(instances, [name]);
  if (instance && others.length === 0) return instance;
  throw new InputError(`"${name}" stands for ${others.length + 1} instances; name one, such as ${instance?.id}`);
}
